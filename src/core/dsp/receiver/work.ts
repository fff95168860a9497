/**
 * Long jobs, done a little in each frame of audio so that no tick of the control loop overruns.
 * The allowance is counted in work rather than time, so results never depend on the machine or on the block size.
 */

/** A job yields the cost of each step: the number of bits that it passed over. */
export type Work<Result> = Generator<number, Result, undefined>;

const BITS_PER_FRAME = 700;

export class WorkQueue {
  private readonly jobs: { from: number; work: Work<void> }[] = [];
  /** A step that overdraws this is followed by frames of rest. */
  private allowance = 0;

  get idle(): boolean {
    return this.jobs.length === 0;
  }

  /** The `from` of the oldest unfinished job. */
  get earliest(): number {
    return this.jobs.length > 0 ? this.jobs[0].from : Infinity;
  }

  add(from: number, work: Work<void>): void {
    this.jobs.push({ from, work });
  }

  runFrame(): void {
    this.allowance = Math.min(this.allowance, 0) + BITS_PER_FRAME;
    while (this.allowance > 0 && this.jobs.length > 0) {
      const step = this.jobs[0].work.next();
      if (step.done) this.jobs.shift();
      else this.allowance -= step.value;
    }
  }
}
