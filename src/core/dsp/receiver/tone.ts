/** One tone's matched-filter output in each bit of a burst. */
import type { Correlator } from "./baseband.js";

/** The band filter spreads about this much of a bit's neighbours into it, however hard it was blanked. */
const LEAST_WEIGHT = 0.05;

export class Tone {
  readonly re: Float64Array;
  readonly im: Float64Array;
  /** The share of the tone's amplitude that the blanker left. The values are scaled to keep the noise even. */
  readonly share: Float64Array;

  constructor(capacity: number) {
    this.re = new Float64Array(capacity);
    this.im = new Float64Array(capacity);
    this.share = new Float64Array(capacity);
  }

  store(bit: number, filter: Correlator): void {
    const share = Math.sqrt(Math.max(filter.weight, LEAST_WEIGHT));
    this.re[bit] = filter.re / share;
    this.im[bit] = filter.im / share;
    this.share[bit] = share;
  }

  power(bit: number): number {
    return this.re[bit] * this.re[bit] + this.im[bit] * this.im[bit];
  }
}
