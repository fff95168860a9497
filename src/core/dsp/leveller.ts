/**
 * Brings a message at MESSAGE_RATE to the station's level, with no delay.
 *
 * - A slow gain follows the loudest syllables. It rises only on sound that stands out of the background, so a pause
 *   or steady noise leaves it where it was, and it never gates.
 * - A limiter takes what is left by lowering the gain, not by clipping, so a crash of static ducks only a moment.
 */
import { MESSAGE_RATE } from "../same/signal.js";
import { keepCompiled } from "./keep-compiled.js";
import { amplitudeOf, toSample } from "./samples.js";

const ratio = (db: number): number => 10 ** (db / 20);

export const MAX_GAIN_DB = 40;
/** The gain moves in straight lines of 5 ms, and is reconsidered for each syllable of 100 ms. */
const STEP = MESSAGE_RATE / 200;
const SYLLABLE = MESSAGE_RATE / 10;
const PRIMING_SYLLABLES = 100;
const PRIMING_QUANTILE = 0.95;
/** For each syllable. */
const [ATTACK, RELEASE, BACKGROUND_RISE] = [ratio(2), ratio(-0.25), ratio(0.5)];
const STANDS_OUT = ratio(6);
/** For each step: 40 dB a second. */
const RECOVERY = ratio(0.2);

function peakOf(samples: Int16Array, start: number, length: number): number {
  const end = Math.min(start + length, samples.length);
  let peak = 0;
  for (let n = start; n < end; n++) peak = Math.max(peak, Math.abs(samples[n]));
  return peak;
}

export class Leveller {
  private readonly target: number;
  /** An input peak under this is not followed any further. */
  private readonly faintest: number;
  /** The input peak that is brought to the target; unknown until there has been sound. */
  private level: number | undefined;
  private background = Infinity;
  private gain = 1;
  private syllablePeak = 0;
  private syllableLength = 0;

  constructor(targetPeakDb: number) {
    this.target = Math.floor(amplitudeOf(Math.min(targetPeakDb, 0)));
    this.faintest = this.target / ratio(MAX_GAIN_DB);
    keepCompiled(this);
  }

  /** Sets the starting gain from the opening of the message, which is left as it is. */
  prime(samples: Int16Array): void {
    const peaks: number[] = [];
    for (let start = 0; start < samples.length && peaks.length < PRIMING_SYLLABLES; start += SYLLABLE) {
      const peak = peakOf(samples, start, SYLLABLE);
      if (peak > 0) peaks.push(peak);
    }
    if (peaks.length === 0) return;
    peaks.sort((a, b) => a - b);
    this.level = Math.max(peaks[Math.floor(PRIMING_QUANTILE * peaks.length)], this.faintest);
    this.gain = this.target / this.level;
  }

  /** In place. No sample leaves above the target. */
  process(samples: Int16Array): void {
    const { target } = this;
    let peak = peakOf(samples, 0, STEP);
    for (let start = 0; start < samples.length; start += STEP) {
      const length = Math.min(STEP, samples.length - start);
      const nextPeak = peakOf(samples, start + STEP, STEP);
      const from = Math.min(this.gain, target / peak);
      const wanted = target / Math.max(this.level ?? target, peak, nextPeak);
      this.gain = Math.min(from * RECOVERY ** (length / STEP), wanted);
      const slope = (this.gain - from) / length;
      for (let n = 0; n < length; n++) samples[start + n] = toSample(samples[start + n] * (from + slope * n));
      this.follow(peak, length);
      peak = nextPeak;
    }
  }

  private follow(stepPeak: number, length: number): void {
    this.syllablePeak = Math.max(this.syllablePeak, stepPeak);
    this.syllableLength += length;
    if (this.syllableLength < SYLLABLE) return;
    const peak = this.syllablePeak;
    this.syllablePeak = this.syllableLength = 0;
    this.background = Math.min(this.background * BACKGROUND_RISE, Math.max(peak, 1));
    if (this.level !== undefined && peak > this.level) {
      this.level = Math.min(peak, this.level * ATTACK);
    } else if (peak > this.background * STANDS_OUT && peak > this.faintest / 2) {
      this.level = Math.max((this.level ?? 0) * RELEASE, peak, this.faintest);
    }
  }
}
