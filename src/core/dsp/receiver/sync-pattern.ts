/** The bits that open every burst, and how well a stretch of audio agrees with them. */
import { PREAMBLE_BYTE, PREAMBLE_LENGTH } from "../../same/signal.js";
import { SAMPLES_PER_BIT } from "./baseband.js";

/** What follows the preamble: ZCZC, NNNN or something else. */
export type Opening = "header" | "eom" | "other";

/** A leaning is (mark - space) / (mark + space), in power, over the bit that ends at a baseband sample. */
export const LEANINGS_MASK = 1023;
export const WORD_BITS = 32;
/** Some encoders send a byte or two more than the rule's sixteen. */
export const LONGEST_PREAMBLE = PREAMBLE_LENGTH + 2;
/** The bit clock may be this far from the rule's. */
export const CLOCK_RANGE = 0.03;

const signOf = (byte: number, bit: number): number => ((byte >> (bit & 7)) & 1 ? 1 : -1);
/** The eighth bit of a character may be 0 or 1, so it counts for nothing. */
const signsOf = (word: string): Float64Array =>
  Float64Array.from({ length: WORD_BITS }, (_, bit) => (bit % 8 === 7 ? 0 : signOf(word.charCodeAt(bit >> 3), bit)));

export const PREAMBLE_SIGNS = Float64Array.from({ length: 8 }, (_, bit) => signOf(PREAMBLE_BYTE, bit));
export const WORD_SIGNS: Record<Opening, Float64Array> = {
  header: signsOf("ZCZC"),
  eom: signsOf("NNNN"),
  other: new Float64Array(WORD_BITS),
};

export interface Sync {
  readonly opening: Opening;
  /** The baseband time at which the preamble ends. */
  readonly textStart: number;
  /** Baseband samples in a bit. */
  readonly period: number;
  readonly preambleBytes: number;
  /** Noise or random data reaches this with a probability under exp(-evidence) at each try. */
  readonly evidence: number;
  /** Enough to follow a header, whose grammar will confirm it or not. */
  readonly likely: boolean;
  /** Enough to report a burst on its opening alone, as an end of message must be. */
  readonly certain: boolean;
}

/** Bit 0 is the first of the text; the preamble's are negative. */
export const expectedSign = (opening: Opening, bit: number): number =>
  bit < 0 ? PREAMBLE_SIGNS[bit & 7] : bit < WORD_BITS ? WORD_SIGNS[opening][bit] : 0;

const CLOCK_STEP = 0.0025;
const SHORTEST_PREAMBLE = 2;
/** The least evidence from the whole opening, and from its four characters. */
const LIKELY = { opening: 18, word: 3 };
const CERTAIN = { opening: 31, word: 9 };
/** No bit position may agree less than this share of the mean. */
const WEAKEST_PREAMBLE_BIT = 0.3;
const WEAKEST_WORD_BIT = 0.05;

/** `anchor` is the sample that ends the preamble. */
export const leaningAt = (leanings: Float32Array, anchor: number, period: number, bit: number): number =>
  leanings[(anchor + Math.round((bit + 1) * period)) & LEANINGS_MASK];

/** The agreement over the word and as much preamble as there seems to be. */
function agreement(leanings: Float32Array, anchor: number, period: number, opening: Opening): number {
  const word = WORD_SIGNS[opening];
  let sum = 0;
  for (let bit = 0; bit < WORD_BITS; bit++) sum += word[bit] * leaningAt(leanings, anchor, period, bit);
  let best = sum;
  for (let bit = -1; bit >= -8 * PREAMBLE_LENGTH && sum > best - 6; bit--) {
    sum += PREAMBLE_SIGNS[bit & 7] * leaningAt(leanings, anchor, period, bit) - 0.2;
    if (sum > best) best = sum;
  }
  return best;
}

/** The clock and timing that agree best. A clean signal agrees over a range of them, so this takes its middle. */
function bestTiming(leanings: Float32Array, near: number, opening: Opening): { anchor: number; period: number } {
  const tries: { anchor: number; period: number; score: number }[] = [];
  for (let error = -CLOCK_RANGE; error < CLOCK_RANGE + CLOCK_STEP / 2; error += CLOCK_STEP) {
    const period = SAMPLES_PER_BIT * (1 + error);
    for (let shift = -1; shift <= 1; shift++) {
      tries.push({
        anchor: shift,
        period,
        score: agreement(leanings, (near & LEANINGS_MASK) + shift, period, opening),
      });
    }
  }
  const best = Math.max(...tries.map(({ score }) => score));
  let [total, anchor, period] = [0, 0, 0];
  for (const attempt of tries) {
    const weight = Math.exp(attempt.score - best);
    total += weight;
    anchor += weight * attempt.anchor;
    period += weight * attempt.period;
  }
  return { anchor: near + anchor / total, period: period / total };
}

/** Looks closely at a place where the search saw a likely opening. */
export function examine(leanings: Float32Array, near: number, opening: Opening): Sync {
  const { anchor, period } = bestTiming(leanings, near, opening);
  const leaning = (bit: number): number => leanings[Math.round(anchor + (bit + 1) * period) & LEANINGS_MASK];
  const agreed = (bit: number): number => expectedSign(opening, bit) * leaning(bit);
  const sum = (from: number, to: number, step: number, term: (bit: number) => number): number => {
    let total = 0;
    for (let bit = from; bit < to; bit += step) total += term(bit);
    return total;
  };
  // The cleaner the signal, the more a wrong bit counts against it.
  const clarity = sum(-16, WORD_BITS, 1, (bit) => Math.abs(leaning(bit))) / (16 + WORD_BITS);
  const steepness = Math.min(1.8 / (1.001 - clarity), 16);
  const evidenceOf = (bit: number): number => Math.log(2 / (1 + Math.exp(-steepness * agreed(bit))));

  let [preambleBytes, preambleEvidence, running] = [0, -Infinity, 0];
  for (let bytes = 1; bytes <= LONGEST_PREAMBLE; bytes++) {
    running += sum(-8 * bytes, 8 - 8 * bytes, 1, evidenceOf);
    const bar = bytes > PREAMBLE_LENGTH ? 4 : 1;
    if (bytes <= SHORTEST_PREAMBLE || running > preambleEvidence + bar * (bytes - preambleBytes)) {
      [preambleBytes, preambleEvidence] = [bytes, running];
    }
  }
  const wordEvidence = sum(0, WORD_BITS, 1, evidenceOf);
  const evidence = preambleEvidence + wordEvidence;
  // A musical beat can match seven bits of every byte for as long as the note lasts, but not all eight.
  const everyBitAgrees = (from: number, to: number, share: number): boolean => {
    const least = (share * sum(from, to, 1, agreed)) / 8;
    return PREAMBLE_SIGNS.every(
      (_, bit) => !expectedSign(opening, from + bit) || sum(from + bit, to, 8, agreed) > least,
    );
  };
  const certain =
    evidence > CERTAIN.opening &&
    (opening === "other" || wordEvidence > CERTAIN.word) &&
    everyBitAgrees(-8 * preambleBytes, 0, WEAKEST_PREAMBLE_BIT) &&
    everyBitAgrees(0, WORD_BITS, WEAKEST_WORD_BIT);
  const likely = certain || (opening === "header" && evidence > LIKELY.opening && wordEvidence > LIKELY.word);
  return { opening, textStart: anchor + 0.5, period, preambleBytes, evidence, likely, certain };
}
