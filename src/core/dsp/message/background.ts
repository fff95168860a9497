/**
 * What stays in each bin of the spectrum while a syllable comes and goes. It is ranked over time, on both sides of a
 * frame, because a rank keeps edges sharp: hum that has just begun is background from its first frame.
 */
import { binOf, framesIn } from "./frames.js";

/** The frame in the middle is this many before the newest. */
export const BACKGROUND_DELAY = framesIn(0.3);
const SPAN = 2 * BACKGROUND_DELAY + 1;
/** The harmonics of a voice that noise hides last all lie under this. */
export const LOW_BINS = binOf(1750);

export class Background {
  private readonly spectra = Array.from({ length: SPAN }, () => new Float64Array(LOW_BINS));
  /** For each bin, its SPAN powers in rising order. */
  private readonly ranked = new Float64Array(LOW_BINS * SPAN);
  private count = 0;

  /** Of the frame this many after the middle one. */
  spectrum(offset: number): Float64Array {
    return this.spectra[(this.count + BACKGROUND_DELAY + offset) % SPAN];
  }

  /** The power that a bin stays under for this share of the time. */
  quantile(bin: number, share: number): number {
    return this.ranked[bin * SPAN + Math.floor(share * SPAN)];
  }

  push(power: Float64Array): void {
    const { ranked } = this;
    const oldest = this.spectra[this.count++ % SPAN];
    for (let bin = 0, first = 0; bin < LOW_BINS; bin++, first += SPAN) {
      const value = power[bin];
      let at = first;
      while (ranked[at] < oldest[bin]) at++;
      for (; at < first + SPAN - 1 && ranked[at + 1] < value; at++) ranked[at] = ranked[at + 1];
      for (; at > first && ranked[at - 1] > value; at--) ranked[at] = ranked[at - 1];
      ranked[at] = oldest[bin] = value;
    }
  }
}
