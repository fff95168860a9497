/** The likelihood of each character at each place in a text, from the soft bits of one burst or of several. */
import { keepCompiled } from "../keep-compiled.js";

export interface SoftText {
  /** The log odds of a one in each bit, eight for each character. */
  readonly odds: Float64Array;
  /** For each character, the log odds that no signal was there. */
  readonly absence: Float64Array;
}

/** The 7-bit codes expected at one kind of place, with their probabilities, and the probability of any other. */
export interface Alphabet {
  readonly codes: Uint8Array;
  readonly shares: Float64Array;
  readonly strayShare: number;
}

/** One place read under one alphabet: the log likelihood of all its codes together, and of the best. */
export interface Choice {
  readonly all: number;
  readonly best: number;
  readonly code: number;
}

/** A code takes the weight of the first group that holds it. */
export function alphabet(strayShare: number, ...groups: [members: RegExp, weight: number][]): Alphabet {
  const weightOf = (code: number): number =>
    groups.find(([members]) => members.test(String.fromCharCode(code)))?.[1] ?? 0;
  const codes = Uint8Array.from({ length: 128 }, (_, code) => code).filter(weightOf);
  const weights = Float64Array.from(codes, weightOf);
  const total = weights.reduce((sum, weight) => sum + weight);
  return { codes, shares: weights.map((weight) => weight / total), strayShare };
}

/** A code's likelihood is a factor for its low four bits times one for its high three. */
const [LOW_FACTORS, FACTORS] = [16, 24];

/** Likelihoods are relative to that of random bits. The eighth bit may be anything, so it is passed over. */
export class Characters {
  readonly length: number;
  readonly absence: Float64Array;
  private readonly factors: Float64Array;
  /** For each place: the likeliest code whatever the alphabet, and the sum over all codes. */
  private readonly likeliest: Uint8Array;
  private readonly totals: Float64Array;

  constructor(texts: readonly SoftText[]) {
    this.length = Math.max(...texts.map(({ absence }) => absence.length));
    this.absence = new Float64Array(this.length);
    this.factors = new Float64Array(FACTORS * this.length).fill(1);
    this.likeliest = new Uint8Array(this.length);
    this.totals = new Float64Array(this.length).fill(1);
    for (let place = 0; place < this.length; place++) {
      const present = texts.filter(({ absence }) => place < absence.length);
      for (const { absence } of present) this.absence[place] += absence[place];
      for (let bit = 0; bit < 7; bit++) this.addBit(present, place, bit);
    }
    keepCompiled(this);
  }

  choose(place: number, { codes, shares, strayShare }: Alphabet): Choice {
    let code = this.likeliest[place];
    let best = strayShare * this.likelihood(place, code);
    let all = strayShare * this.totals[place];
    for (let n = 0; n < codes.length; n++) {
      const likelihood = (shares[n] + strayShare) * this.likelihood(place, codes[n]);
      all += shares[n] * this.likelihood(place, codes[n]);
      if (likelihood < best) continue;
      best = likelihood;
      code = codes[n];
    }
    return { all: Math.log(all), best: Math.log(best), code };
  }

  private likelihood(place: number, code: number): number {
    return this.factors[FACTORS * place + (code & 15)] * this.factors[FACTORS * place + LOW_FACTORS + (code >> 4)];
  }

  private addBit(texts: readonly SoftText[], place: number, bit: number): void {
    let one = 1;
    let zero = 1;
    for (const { odds } of texts) {
      const against = Math.exp(-odds[8 * place + bit]);
      one *= 2 / (1 + against);
      zero *= (2 * against) / (1 + against);
    }
    if (one > zero) this.likeliest[place] |= 1 << bit;
    this.totals[place] *= one + zero;
    // Each bit doubles the table that the bits before it made.
    const first = FACTORS * place + (bit < 4 ? 0 : LOW_FACTORS);
    const half = 1 << (bit & 3);
    for (let at = first; at < first + half; at++) {
      this.factors[at + half] = this.factors[at] * one;
      this.factors[at] *= zero;
    }
  }
}
