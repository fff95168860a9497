import type { Duration } from "../base/time.js";

/** A switch or contact, believed only once it has read the same for `settleTime`. */
export class Debouncer {
  private differsSince: number | undefined;

  constructor(
    private readonly settleTime: Duration,
    private settled = false,
  ) {}

  get closed(): boolean {
    return this.settled;
  }

  /** The last reading differed, and is not believed yet. */
  get moving(): boolean {
    return this.differsSince !== undefined;
  }

  /** Takes a raw reading at a monotonic time. True when `closed` has just changed. */
  update(closed: boolean, mono: number): boolean {
    if (closed === this.settled) {
      this.differsSince = undefined;
      return false;
    }
    this.differsSince ??= mono;
    if (mono - this.differsSince < this.settleTime) return false;
    this.settled = closed;
    this.differsSince = undefined;
    return true;
  }
}
