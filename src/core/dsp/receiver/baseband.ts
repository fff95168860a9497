/** The last few seconds of an input, as complex samples centred between the two tones. */

export const SAMPLES_PER_BIT = 4;
/** Radians a sample of a true mark tone. Space turns as fast the other way. */
export const MARK_TURN = Math.PI / SAMPLES_PER_BIT;
/** 7.9 s: the longest burst, and the time taken to read it. */
const LENGTH = 1 << 14;
export const BASEBAND_MASK = LENGTH - 1;

export class Baseband {
  readonly re = new Float32Array(LENGTH);
  readonly im = new Float32Array(LENGTH);
  /** The blanker's weight, which the samples already carry. */
  readonly weight = new Float32Array(LENGTH);
  /** Sample n is at index n & BASEBAND_MASK. */
  count = 0;
}

/**
 * The matched filter for one tone: it correlates a bit that starts and ends between samples.
 * The reference is an oscillator that runs freely from `origin`, so an error in timing does not turn the phase.
 */
export class Correlator {
  re = 0;
  im = 0;
  /** The mean weight over the bit. */
  weight = 0;
  private readonly stepRe: number;
  private readonly stepIm: number;

  constructor(
    private readonly baseband: Baseband,
    private readonly turn: number,
    private readonly origin: number,
  ) {
    this.stepRe = Math.cos(turn);
    this.stepIm = -Math.sin(turn);
  }

  /** Returns the power, and leaves the rest in the fields. A steady tone of amplitude 1 gives 1. */
  measure(start: number, length: number): number {
    const { baseband, stepRe, stepIm } = this;
    const end = start + length;
    let n = Math.round(start);
    let turnRe = Math.cos(this.turn * (n - this.origin));
    let turnIm = -Math.sin(this.turn * (n - this.origin));
    let re = 0;
    let im = 0;
    let weight = 0;
    for (; n - 0.5 < end; n++) {
      const share = (Math.min(n + 0.5, end) - Math.max(n - 0.5, start)) / length;
      const at = n & BASEBAND_MASK;
      re += share * (baseband.re[at] * turnRe - baseband.im[at] * turnIm);
      im += share * (baseband.re[at] * turnIm + baseband.im[at] * turnRe);
      weight += share * baseband.weight[at];
      const nextRe = turnRe * stepRe - turnIm * stepIm;
      turnIm = turnRe * stepIm + turnIm * stepRe;
      turnRe = nextRe;
    }
    this.re = re;
    this.im = im;
    this.weight = weight;
    return re * re + im * im;
  }
}
