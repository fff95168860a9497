/**
 * The idle detector. It watches for the end of a preamble followed by ZCZC or NNNN, at a few additions for each
 * baseband sample. It compares the two tones and ignores their level, so it needs no gain control.
 *
 * A notch, a whistle or a ringing filter can spoil one tone, so each tone is also viewed alone, as if keyed on and off.
 */
import { BASEBAND_MASK, type Baseband, SAMPLES_PER_BIT } from "./baseband.js";
import {
  CLOCK_RANGE,
  examine,
  LEANINGS_MASK,
  LONGEST_PREAMBLE,
  leaningAt,
  type Opening,
  PREAMBLE_SIGNS,
  type Sync,
  WORD_BITS,
  WORD_SIGNS,
} from "./sync-pattern.js";

const BYTE = 8 * SAMPLES_PER_BIT;
const PERIODS = [0, -0.012, 0.012, -0.024, 0.024].map((error) => SAMPLES_PER_BIT * (1 + error));
/** From the end of a preamble to the end of the slowest word. */
const WORD_SAMPLES = Math.ceil(WORD_BITS * SAMPLES_PER_BIT * (1 + CLOCK_RANGE)) + 2;
/** NNNN also matches fairly well a byte early, so a match waits this long for a better one. */
const PATIENCE = BYTE + 6;
/** Three bytes of preamble give 22.5 when clean, and 0 ± 2.7 in noise. */
const GATE = 6.5;
/** Shares of the leaning that must be on the expected side, from -1 to 1. */
const LIKELY_SHARE = 0.66;
const ONE_TONE_SHARE = 0.8;
const PREAMBLE_ONLY_SHARE = 0.85;
/** When one clock falls this far short of the share, the others are not tried. */
const HOPELESS = 0.3;
/** The least mean leaning, which keeps a few stray samples in silence from matching. */
const FAINTEST = 0.28;
const LEVEL_MEMORY_SAMPLES = 2 * BYTE;
/** Far below the rounding noise of 16-bit audio. */
const NO_POWER = 1e-4;

/** No burst that the search has yet to report starts more than this many baseband samples ago. */
export const SEARCH_LAG = WORD_SAMPLES + 2 * PATIENCE + Math.ceil(LONGEST_PREAMBLE * BYTE * (1 + CLOCK_RANGE)) + BYTE;

/** Math.min without a branch, which noise would make the processor guess wrong half the time. */
const lesser = (a: number, b: number): number => (a + b - Math.abs(a - b)) / 2;

/** One way of looking at the tones, and the best match that it holds at present. */
class View {
  readonly leanings = new Float32Array(LEANINGS_MASK + 1);
  score = 0;
  anchor = 0;
  opening: Opening = "other";

  constructor(readonly share: number) {}
}

export class SyncSearch {
  private readonly both = new View(LIKELY_SHARE);
  private readonly markAlone = new View(ONE_TONE_SHARE);
  private readonly spaceAlone = new View(ONE_TONE_SHARE);
  private markLevel = 0.5;
  private spaceLevel = 0.5;
  /** How well the byte that ends at each sample matches the preamble's. */
  private readonly byteScores = new Float32Array(LEANINGS_MASK + 1);
  private scanned = 0;
  /** The sample at which the matches so far have waited long enough. */
  private due = Infinity;
  private preambleAt = -Infinity;

  constructor(private readonly baseband: Baseband) {}

  /** A plain preamble is coming in. */
  get expecting(): boolean {
    return this.scanned - this.preambleAt < PATIENCE;
  }

  /** Takes in the new samples, which must be fewer than PATIENCE. */
  scan(): Sync | undefined {
    const { byteScores } = this;
    const { leanings } = this.both;
    const markAlone = this.markAlone.leanings;
    const spaceAlone = this.spaceAlone.leanings;
    const markScale = 2 / this.markLevel;
    const spaceScale = 2 / this.spaceLevel;
    let markSum = 0;
    let spaceSum = 0;
    const { re, im, count } = this.baseband;
    let found: Sync | undefined;
    for (let n = this.scanned; n < count; n++) {
      const d = n & BASEBAND_MASK;
      const c = (d - 1) & BASEBAND_MASK;
      const b = (d - 2) & BASEBAND_MASK;
      const a = (d - 3) & BASEBAND_MASK;
      // The tones turn by ±45° a sample, so their correlations are the sum and the difference of two parts.
      const evenRe = re[b] + Math.SQRT1_2 * (re[a] + re[c]);
      const evenIm = im[b] + Math.SQRT1_2 * (im[a] + im[c]);
      const oddRe = im[d] + Math.SQRT1_2 * (im[c] - im[a]);
      const oddIm = Math.SQRT1_2 * (re[a] - re[c]) - re[d];
      const power = evenRe * evenRe + evenIm * evenIm + oddRe * oddRe + oddIm * oddIm;
      const at = d & LEANINGS_MASK;
      const difference = 2 * (evenRe * oddRe + evenIm * oddIm);
      leanings[at] = difference / (power + NO_POWER);
      markAlone[at] = lesser((power + difference) * markScale, 2) - 1;
      spaceAlone[at] = 1 - lesser((power - difference) * spaceScale, 2);
      markSum += power + difference;
      spaceSum += power - difference;
      // 0xAB from its last bit to its first, weighted so that a steady tone scores nothing.
      const marks =
        leanings[at] +
        leanings[(at - 8) & LEANINGS_MASK] +
        leanings[(at - 16) & LEANINGS_MASK] +
        leanings[(at - 24) & LEANINGS_MASK] +
        leanings[(at - 28) & LEANINGS_MASK];
      const spaces =
        leanings[(at - 4) & LEANINGS_MASK] + leanings[(at - 12) & LEANINGS_MASK] + leanings[(at - 20) & LEANINGS_MASK];
      byteScores[at] = 0.75 * marks - 1.25 * spaces;
      const anchor = at - WORD_SAMPLES;
      const preamble =
        byteScores[anchor & LEANINGS_MASK] +
        byteScores[(anchor - BYTE) & LEANINGS_MASK] +
        byteScores[(anchor - 2 * BYTE) & LEANINGS_MASK];
      if (preamble > GATE) {
        if (preamble > 2 * GATE) this.preambleAt = n;
        this.consider(n - WORD_SAMPLES, this.both);
        this.consider(n - WORD_SAMPLES, this.markAlone);
        this.consider(n - WORD_SAMPLES, this.spaceAlone);
      }
      if (n >= this.due) found = this.choose();
    }
    const fresh = count - this.scanned;
    this.markLevel += (markSum + NO_POWER - fresh * this.markLevel) / LEVEL_MEMORY_SAMPLES;
    this.spaceLevel += (spaceSum + NO_POWER - fresh * this.spaceLevel) / LEVEL_MEMORY_SAMPLES;
    this.scanned = count;
    return found;
  }

  private consider(anchor: number, view: View): void {
    const { leanings, share } = view;
    const at = anchor & LEANINGS_MASK;
    for (const period of PERIODS) {
      let preamble = 0;
      let size = 0;
      for (let bit = -WORD_BITS; bit < 0; bit++) {
        const leaning = leaningAt(leanings, at, period, bit);
        preamble += PREAMBLE_SIGNS[bit & 7] * leaning;
        size += Math.abs(leaning);
      }
      if (preamble < (share - HOPELESS) * size) return;
      if (view === this.both && preamble > Math.max(PREAMBLE_ONLY_SHARE * size, FAINTEST * WORD_BITS)) {
        if (this.stopsAt(at, preamble / 4)) this.offer(view, anchor, "other", preamble / 4);
      }
      let header = preamble;
      let eom = preamble;
      for (let bit = 0; bit < WORD_BITS; bit++) {
        const leaning = leaningAt(leanings, at, period, bit);
        header += WORD_SIGNS.header[bit] * leaning;
        eom += WORD_SIGNS.eom[bit] * leaning;
        size += Math.abs(WORD_SIGNS.eom[bit] * leaning);
      }
      const score = Math.max(header, eom);
      if (score < (share - HOPELESS) * size) return;
      if (score > Math.max(share * size, FAINTEST * 2 * WORD_BITS)) {
        this.offer(view, anchor, header > eom ? "header" : "eom", score);
      }
    }
  }

  private stopsAt(anchor: number, usualScore: number): boolean {
    const first = this.byteScores[(anchor + BYTE) & LEANINGS_MASK];
    const second = this.byteScores[(anchor + 2 * BYTE) & LEANINGS_MASK];
    return first < 0.8 * usualScore && first + second < usualScore;
  }

  private offer(view: View, anchor: number, opening: Opening, score: number): void {
    if (score <= view.score) return;
    view.score = score;
    view.anchor = anchor;
    view.opening = opening;
    this.due = anchor + WORD_SAMPLES + PATIENCE;
  }

  /** The first view that is certain, or else the one with the most evidence. */
  private choose(): Sync | undefined {
    const wordMatched = this.both.score > 0 && this.both.opening !== "other";
    let best: Sync | undefined;
    for (const view of [this.both, this.markAlone, this.spaceAlone]) {
      const settled = best?.certain && best.opening !== "other";
      if (view.score > 0 && !settled) {
        const sync = examine(view.leanings, view.anchor, view.opening);
        if (!best || sync.certain || (!best.certain && sync.evidence > best.evidence)) best = sync;
      }
      view.score = 0;
    }
    this.due = Infinity;
    // Text that only resembles ZCZC or NNNN is still a burst.
    if (wordMatched && !best?.likely) {
      return examine(this.both.leanings, this.both.anchor, "other");
    }
    return best;
  }
}
