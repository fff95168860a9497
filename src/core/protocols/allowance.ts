import type { Duration } from "../base/time.js";

/** Lets `burst` things happen at once, and after that one for each `interval`. */
export class Allowance {
  #fullAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly burst: number,
    private readonly interval: Duration,
  ) {}

  take(mono: number): boolean {
    const fullAt = Math.max(this.#fullAt, mono) + this.interval;
    if (fullAt - mono > this.burst * this.interval) return false;
    this.#fullAt = fullAt;
    return true;
  }
}
