/**
 * A whisper or a very rough voice has no pitch to find, but has a mouth's resonances: humps in the spectrum with a
 * valley between them, in a sound that swells and dies away like a syllable. Static has one hump, and a tone has none.
 */
import { strongestOf, sumOf } from "../spectrum.js";
import { BACKGROUND_DELAY, type Background, LOW_BINS } from "./background.js";
import { binOf } from "./frames.js";

const [FIRST, BAND, BANDS] = [binOf(200), binOf(220), 15];
/** The humps' power over the valley's, and a syllable's over that of the quietest moment before it and after it. */
const [STANDS, SWELLS] = [6, 10];
/** A line has more than this share of its band in its three strongest bins. */
const LINE_SHARE = 0.75;
/** Less of the whole than this may be only the distortion of a tone. */
const HUMP_SHARE = 0.005;

const humps = new Float64Array(BANDS);
const powers = new Float64Array(BANDS);

export function hasFormants(power: Float64Array): boolean {
  for (let band = 0, first = FIRST; band < BANDS; band++, first += BAND) {
    const peak = strongestOf(power, first, first + BAND - 1);
    powers[band] = sumOf(power, first, first + BAND - 1);
    humps[band] = sumOf(power, peak - 1, peak + 1) > LINE_SHARE * powers[band] ? 0 : powers[band];
  }
  const least = HUMP_SHARE * sumOf(powers, 0, BANDS - 1);
  for (let band = 1; band < BANDS - 1; band++) {
    const [below, above] = [strongestOf(humps, 0, band - 1), strongestOf(humps, band + 1, BANDS - 1)];
    if (Math.min(humps[below], humps[above]) > Math.max(STANDS * powers[band], least)) return true;
  }
  return false;
}

/** Whether the frame `offset` after the background's middle one has far quieter ones on both sides. */
export function swells(background: Background, offset: number): boolean {
  const powerAt = (at: number): number => sumOf(background.spectrum(at), FIRST, LOW_BINS - 1);
  const dip = powerAt(offset) / SWELLS;
  const dips = (from: number, to: number): boolean => {
    for (let at = from; at <= to; at++) if (powerAt(at) < dip) return true;
    return false;
  };
  return dips(-BACKGROUND_DELAY, offset) && dips(offset, BACKGROUND_DELAY);
}
