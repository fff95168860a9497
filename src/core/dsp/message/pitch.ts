/**
 * Finds the pitch of whatever stands out of the background. It goes by shape, not by level, so that quiet speech
 * counts and loud noise does not. No one line can make a pitch, so a whistle has none, however it wanders.
 */
import { strongestOf } from "../spectrum.js";
import { type Background, LOW_BINS } from "./background.js";
import { BIN_HZ, binOf } from "./frames.js";

const [LOWEST_HZ, HIGHEST_HZ, STEP] = [66, 400, 1.012];
/** Harmonics count in full up to the first formant, and less from there to the top. */
const [FIRST_HZ, FORMANT_HZ, TOP_HZ] = [140, 800, 1500];
/** In steps, how far a voice's pitch moves from one frame to the next. */
const DRIFT = 3;
/** The most that one harmonic can add or take away, as the logarithm of its contrast. */
const CAP = 2.2;
const ENVELOPE_REACH = binOf(140);
/** Under the bursts' power, in one bin. */
const FAINTEST = 10 ** -7.5;
/** The verdict is for the frame before the background's middle one. */
export const PITCH_DELAY = 1;

export interface Pitch {
  readonly hertz: number;
  /** Under 1 for noise, and 3 to 7 for a clear vowel. */
  readonly strength: number;
  /** Of its harmonics, less the background. */
  readonly power: number;
}

/** The contrast is looked up at this many places in a bin. */
const FINE = 4;

/** The frequencies of the harmonics that count. */
export function harmonicsOf(hertz: number): Float64Array {
  const first = Math.ceil(FIRST_HZ / hertz);
  return new Float64Array(Math.floor(TOP_HZ / hertz) - first + 1).map((_, n) => (first + n) * hertz);
}

function combOf(hertz: number): { hertz: number; places: Int32Array; weights: Float64Array; half: number } {
  const harmonics = harmonicsOf(hertz);
  const weights = harmonics.map((at) => Math.min(1 - (0.6 * (at - FORMANT_HZ)) / (TOP_HZ - FORMANT_HZ), 1));
  const norm = Math.hypot(...weights);
  const placeOf = (at: number): number => Math.round((FINE * at) / BIN_HZ);
  return {
    hertz,
    places: Int32Array.from(harmonics, placeOf),
    weights: weights.map((weight) => weight / norm),
    half: placeOf(hertz / 2),
  };
}

const COMBS = Array.from({ length: Math.ceil(Math.log(HIGHEST_HZ / LOWEST_HZ) / Math.log(STEP)) }, (_, n) =>
  combOf(LOWEST_HZ * STEP ** n),
);

/** The mean of the values within reach of each. */
function envelope(values: Float64Array, into: Float64Array): void {
  let [sum, from, to] = [0, 0, 0];
  for (let bin = 0; bin < LOW_BINS; bin++) {
    for (; to < LOW_BINS && to <= bin + ENVELOPE_REACH; to++) sum += values[to];
    for (; from < bin - ENVELOPE_REACH; from++) sum -= values[from];
    into[bin] = sum / (to - from);
  }
}

class View {
  readonly power = new Float64Array(LOW_BINS);
  readonly steady = new Float64Array(LOW_BINS);
  readonly fits = new Float64Array(COMBS.length);
}

export class PitchFinder {
  private readonly views = [new View(), new View(), new View()];
  private readonly logs = new Float64Array(LOW_BINS);
  private readonly ratios = new Float64Array(LOW_BINS);
  private readonly around = new Float64Array(LOW_BINS);
  private readonly contrast = new Float64Array(FINE * LOW_BINS);
  private count = 0;

  constructor(private readonly burstPower: number) {}

  /** Undefined unless the pitch is stronger than `least`. */
  next(background: Background, least: number): Pitch | undefined {
    const [after, before, middle] = [0, 1, 2].map((n) => this.views[(this.count + n) % 3]);
    this.count++;
    this.whiten(background, after);
    this.fitCombs(after.fits);
    let [best, strength] = [-1, least];
    for (let comb = 0; comb < COMBS.length; comb++) {
      if (middle.fits[comb] < least / 2) continue;
      const from = Math.max(comb - DRIFT, 0);
      const to = Math.min(comb + DRIFT, COMBS.length - 1);
      const beside = before.fits[strongestOf(before.fits, from, to)] + after.fits[strongestOf(after.fits, from, to)];
      const fit = middle.fits[comb] / 2 + beside / 4;
      if (fit > strength) [best, strength] = [comb, fit];
    }
    return best < 0 ? undefined : { strength, ...measured(middle, best) };
  }

  /** Divides out the background's lines, and then the frame's own envelope, so that all noise looks alike. */
  private whiten(background: Background, view: View): void {
    const { logs, ratios, around, contrast } = this;
    const faintest = FAINTEST * this.burstPower;
    view.power.set(background.spectrum(0));
    for (let bin = 0; bin < LOW_BINS; bin++) {
      view.steady[bin] = background.quantile(bin, 0.5) + faintest;
      logs[bin] = Math.log(view.steady[bin]);
    }
    envelope(logs, around);
    for (let bin = 0; bin < LOW_BINS; bin++) {
      // The gaps between the background's lines are filled, or they would make a comb of their own.
      const level = logs[bin] > around[bin] ? view.steady[bin] : Math.exp(around[bin]);
      ratios[bin] = (view.power[bin] + faintest + level - view.steady[bin]) / level;
      logs[bin] = Math.log(ratios[bin]);
    }
    envelope(logs, around);
    for (let bin = 0; bin < LOW_BINS; bin++)
      logs[bin] = Math.log(1 + (around[bin] > 0 ? ratios[bin] * Math.exp(-around[bin]) : ratios[bin]));
    for (let bin = 0; bin < LOW_BINS - 1; bin++) {
      for (let n = 0; n < FINE; n++) contrast[FINE * bin + n] = logs[bin] + ((logs[bin + 1] - logs[bin]) * n) / FINE;
    }
  }

  private fitCombs(fits: Float64Array): void {
    const { contrast } = this;
    for (let comb = 0; comb < COMBS.length; comb++) {
      const { places, weights, half } = COMBS[comb];
      let sum = 0;
      let most = 0;
      for (let n = 0; n < places.length; n++) {
        const at = places[n];
        const stands = contrast[at] - (contrast[at - half] + contrast[at + half]) / 2;
        // The cap and the maximum are made without branches, which noise would make the processor guess wrong.
        const part = (weights[n] * (Math.abs(stands + CAP) - Math.abs(stands - CAP))) / 2;
        sum += part;
        most = (most + part + Math.abs(most - part)) / 2;
      }
      fits[comb] = sum - most;
    }
  }
}

/** The pitch from the harmonics' own peaks, which is finer than the combs' steps. */
function measured({ power, steady }: View, comb: number): { hertz: number; power: number } {
  const { hertz, places } = COMBS[comb];
  let [moment, weights, total] = [0, 0, 0];
  for (const place of places) {
    const near = Math.round(place / FINE);
    const peak = strongestOf(power, near - 1, near + 1);
    const [below, top, above] = [Math.sqrt(power[peak - 1]), Math.sqrt(power[peak]), Math.sqrt(power[peak + 1])];
    if (top < below || top < above || power[peak] < 3 * steady[peak]) continue;
    const harmonic = Math.round(((place / FINE) * BIN_HZ) / hertz);
    const weight = harmonic * top;
    moment += weight * (peak + (2 * (above - below)) / (below + 2 * top + above)) * BIN_HZ;
    weights += weight * harmonic;
    for (let bin = peak - 1; bin <= peak + 1; bin++) total += power[bin] - steady[bin];
  }
  return { hertz: weights > 0 ? moment / weights : hertz, power: total };
}
