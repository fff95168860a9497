/**
 * A quick sign of a voice, by which speech over a tone or a burst is kept, and a vowel is not taken for FSK.
 * A voice makes lines that stand above the spectrum beside them, as noise and static do not, and above what was there
 * a moment ago, as hum does not.
 */
import { binOf, framesIn, type Lines } from "./frames.js";
import { fskBandPower } from "./fsk-detector.js";

const FIRST = binOf(110);
const BAND = 26;
const BANDS = 3;
const BINS = BANDS * BAND;
const LOW_END = binOf(620) - FIRST;
const STANDS_OUT = Math.log(9);
const MEMORY = framesIn(0.5);
/** Under the bursts' power. */
const FAINTEST = 10 ** -5.5;
/** FSK spills lines this far under its own power. */
const FSK_SPILL = 10 ** -1.7;
const SMOOTHING = 3;
/** The verdict is for the middle of the smoothed frames. */
export const LINES_DELAY = 1;

export class LineDetector {
  private readonly recent = Array.from({ length: SMOOTHING }, () => new Float64Array(BINS + 1));
  private readonly logs = new Float64Array(BINS);
  private readonly usual = new Float64Array(BINS);
  private count = 0;

  constructor(private readonly burstPower: number) {}

  /** Takes the present sound as the background, such as a tone with the products of its distortion. */
  settle(): void {
    this.usual.set(this.logs);
  }

  next(power: Float64Array): Lines {
    const { logs, usual } = this;
    const [a, b, c] = this.recent;
    const newest = this.recent[this.count++ % SMOOTHING];
    newest.set(power.subarray(FIRST, FIRST + BINS));
    newest[BINS] = fskBandPower(power);
    const faintest = Math.max(FAINTEST * this.burstPower, (FSK_SPILL * (a[BINS] + b[BINS] + c[BINS])) / SMOOTHING);
    const least = Math.log(faintest);
    const weight = 1 / Math.min(Math.max(this.count - SMOOTHING, 1), MEMORY);
    let [low, any] = [false, false];
    for (let start = 0; start < BINS; start += BAND) {
      let beside = 0;
      for (let k = start; k < start + BAND; k++) {
        logs[k] = Math.log((a[k] + b[k] + c[k]) / SMOOTHING + 1e-3);
        beside += logs[k] / BAND;
      }
      for (let k = start; k < start + BAND; k++) {
        const isLine = logs[k] > beside + STANDS_OUT && logs[k] > least;
        const isNew = isLine && logs[k] > usual[k] + STANDS_OUT;
        low ||= isNew && k < LOW_END;
        any ||= isNew;
        usual[k] += (logs[k] - usual[k]) * weight;
      }
    }
    return low ? "low" : any ? "high" : "none";
  }
}
