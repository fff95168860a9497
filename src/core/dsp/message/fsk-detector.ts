/**
 * Finds bursts that the receiver has missed or not yet reported. It reads no bits: FSK keeps its power between
 * 1300 and 2350 Hz, half of it in a line at each tone, and stays level.
 */
import { MARK_HZ, SPACE_HZ } from "../../same/signal.js";
import { sumOf } from "../spectrum.js";
import { binOf, framesIn, type Lines } from "./frames.js";

const [BAND_START, BAND_END] = [binOf(1300), binOf(2350)];
const [BELOW_START, BELOW_END] = [binOf(220), binOf(1150)];
const [ABOVE_START, ABOVE_END] = [binOf(2500), binOf(3400)];
const [SPACE, MARK, LINE_REACH] = [binOf(SPACE_HZ), binOf(MARK_HZ), binOf(65)];
/** An end-of-message burst with a quarter of its preamble lasts 0.12 s. */
const PROOF = framesIn(0.12);
/** Amid speech a false find would cost a syllable, so nearly all of a whole burst must be heard. */
const PROOF_AMID_SPEECH = framesIn(0.26);
const SPEECH_MEMORY = framesIn(0.5);
const AMID_SPEECH = 3;
const LONGEST_GAP = framesIn(0.1);
const OVER_NEIGHBOURS = 2;
const [BOTH_LINES_SHARE, EACH_LINE_SHARE] = [0.38, 0.025];
/** Under the power of the header's bursts, and under the run's own. */
const [FAINTEST, FADED, LAST_TRACE] = [10 ** -1.8, 1 / 3, 1 / 40];

export const fskBandPower = (power: Float64Array): number => sumOf(power, BAND_START, BAND_END);

export class FskDetector {
  private age = 0;
  private clear = 0;
  private missed = 0;
  private level = 0;
  private proof = PROOF;
  /** About how many of the latest frames were voiced. */
  private speech = 0;

  constructor(private readonly burstPower: number) {}

  /** How many frames, ending with this one, are known to be FSK. A bright vowel can look keyed, but has a voice under it. */
  next(power: Float64Array, lines: Lines): number {
    this.speech += (lines === "none" ? 0 : 1) - this.speech / SPEECH_MEMORY;
    if (this.clear === 0) this.proof = this.speech > AMID_SPEECH ? PROOF_AMID_SPEECH : PROOF;
    const band = fskBandPower(power);
    const beside = Math.max(sumOf(power, BELOW_START, BELOW_END), sumOf(power, ABOVE_START, ABOVE_END));
    const space = sumOf(power, SPACE - LINE_REACH, SPACE + LINE_REACH) / band;
    const mark = sumOf(power, MARK - LINE_REACH, MARK + LINE_REACH) / band;
    const fills = band > OVER_NEIGHBOURS * beside && band > FAINTEST * this.burstPower && band > FADED * this.level;
    const keyed = space + mark > BOTH_LINES_SHARE && Math.min(space, mark) > EACH_LINE_SHARE;
    if (fills && ((keyed && lines !== "low") || this.clear >= this.proof)) {
      this.missed = 0;
      this.clear++;
      this.age++;
      this.level += (band - this.level) / Math.min(this.clear, PROOF);
      // The frame before the first clear one holds the burst's start.
      return this.clear >= this.proof ? this.age + 1 : 0;
    }
    const trailing = this.clear >= this.proof && this.missed === 0 && band > LAST_TRACE * this.level;
    this.age++;
    if (++this.missed > Math.min(this.clear / 2, LONGEST_GAP)) this.age = this.clear = this.level = 0;
    return trailing ? 1 : 0;
  }
}
