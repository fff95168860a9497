/**
 * Turns the two tones' models into odds for each bit.
 *
 * The odds decide whether a header is reported, so they must be true odds on real noise. Speech under a burst comes
 * and goes, and hits one tone more than the other, so each bit's noise is taken from its neighbours as far as that
 * predicts better. Crashes give heavy tails, so the errors follow Student's t with a tail that fits the burst.
 */
import { sumAround } from "./smoothing.js";
import type { ToneModel } from "./tone-model.js";

/** No one burst is trusted beyond these log odds, so two clean bursts always outvote a third. */
export const SUREST = 30;
const NOISE_MEMORY_BITS = 4;
const LOCAL_SHARES = [0, 0.3, 0.6, 0.85, 0.96];
/** Degrees of freedom, from all but Gaussian to very heavy. */
const TAILS = [150, 30, 10, 4];
/** Nats by which a more elaborate account of the noise must fit better. */
const CLEARLY_BETTER = 2;
/** The log odds that the signal drops out in any one bit. */
const DROPOUT = -10;
/** The band filter takes some noise from each tone, but hardly any from their difference, which decides the bit. */
const NOISE_ALLOWANCE = 1.08;

export class SoftBits {
  /** The log odds of mark against space. */
  readonly odds: Float64Array;
  /** The log odds that there is no signal, against a signal with either bit. */
  readonly absence: Float64Array;
  private readonly markNoise: Float64Array;
  private readonly spaceNoise: Float64Array;
  private readonly scratch: Float64Array;
  private readonly totals: Float64Array;
  private tail = TAILS[1];

  constructor(
    private readonly count: number,
    private readonly mark: ToneModel,
    private readonly space: ToneModel,
  ) {
    this.odds = new Float64Array(count);
    this.absence = new Float64Array(count);
    this.markNoise = new Float64Array(count);
    this.spaceNoise = new Float64Array(count);
    this.scratch = new Float64Array(count);
    this.totals = sumAround(this.scratch.fill(1), count, NOISE_MEMORY_BITS, new Float64Array(count));
  }

  assumeSteadyNoise(): void {
    this.markNoise.fill(this.mark.noise);
    this.spaceNoise.fill(this.space.noise);
  }

  /** Finds the noise in each bit from its neighbours. */
  fitNoise(extent: number): void {
    const { count, mark, space, markNoise, spaceNoise, totals } = this;
    sumAround(mark.residue, count, NOISE_MEMORY_BITS, markNoise);
    sumAround(space.residue, count, NOISE_MEMORY_BITS, spaceNoise);
    for (let n = 0; n < count; n++) {
      const nearMark = markNoise[n] / totals[n] / mark.noise;
      const nearSpace = spaceNoise[n] / totals[n] / space.noise;
      markNoise[n] = 0.75 * nearMark + 0.25 * nearSpace - 1;
      spaceNoise[n] = 0.25 * nearMark + 0.75 * nearSpace - 1;
    }
    const share = bestOf(LOCAL_SHARES, (local) => {
      let fit = 0;
      for (let n = 0; n < extent; n++) {
        const forMark = mark.noise * (1 + local * markNoise[n]);
        const forSpace = space.noise * (1 + local * spaceNoise[n]);
        fit -= Math.log(forMark * forSpace) + mark.residue[n] / forMark + space.residue[n] / forSpace;
      }
      return fit;
    });
    for (let n = 0; n < count; n++) {
      markNoise[n] = mark.noise * (1 + share * markNoise[n]);
      spaceNoise[n] = space.noise * (1 + share * spaceNoise[n]);
      mark.trust[n] = mark.noise / markNoise[n];
      space.trust[n] = space.noise / spaceNoise[n];
    }
  }

  fitTail(extent: number): void {
    const { mark, space, scratch } = this;
    for (let n = 0; n < extent; n++) {
      scratch[n] = mark.residue[n] / this.markNoise[n] + space.residue[n] / this.spaceNoise[n];
    }
    this.tail = bestOf(TAILS, (tail) => {
      let fit = extent * Math.log((tail * (tail + 1)) / (tail - 1) ** 2);
      for (let n = 0; n < extent; n++) fit -= (tail + 2) * Math.log(1 + scratch[n] / (tail - 1));
      return fit;
    });
  }

  weigh(): void {
    const { count, mark, space, tail, odds, absence } = this;
    const scale = 1 / (tail - 1);
    for (let n = 0; n < count; n++) {
      const markNoise = this.markNoise[n] * NOISE_ALLOWANCE;
      const spaceNoise = this.spaceNoise[n] * NOISE_ALLOWANCE;
      const markOff = mark.missOff[n] / markNoise;
      const spaceOff = space.missOff[n] / spaceNoise;
      const neither = 1 + (markOff + spaceOff) * scale;
      const asMark = 1 + (mark.missOn[n] / (markNoise + mark.jitter) + spaceOff) * scale;
      const asSpace = 1 + (space.missOn[n] / (spaceNoise + space.jitter) + markOff) * scale;
      const ifMark = likelihood(neither / asMark, tail) / spread(mark, n, markNoise) + DROPOUT_SHARE;
      const ifSpace = likelihood(neither / asSpace, tail) / spread(space, n, spaceNoise) + DROPOUT_SHARE;
      odds[n] = Math.min(Math.max(Math.log(ifMark / ifSpace), -SUREST), SUREST);
      absence[n] = -Math.log((ifMark + ifSpace) / 2);
    }
  }
}

const DROPOUT_SHARE = Math.exp(DROPOUT);

const likelihood = (ratio: number, tail: number): number => Math.exp(Math.min((tail + 2) * Math.log(ratio), 600));

/** How much more widely the output can fall with the tone on than off: round a ring, when its phase is unknown. */
function spread(model: ToneModel, bit: number, noise: number): number {
  if (model.coherent) return 1 + model.jitter / noise;
  return Math.sqrt(1 + (4 * Math.PI * model.gainRe[bit] * Math.sqrt(model.missOff[bit])) / noise);
}

/** The choices run from plain to elaborate. */
function bestOf(choices: readonly number[], fitOf: (choice: number) => number): number {
  let best = choices[0];
  let bar = fitOf(best) + CLEARLY_BETTER;
  for (const choice of choices.slice(1)) {
    const fit = fitOf(choice);
    if (fit < bar - 2 * CLEARLY_BETTER) break;
    if (fit > bar) [best, bar] = [choice, fit];
  }
  return best;
}
