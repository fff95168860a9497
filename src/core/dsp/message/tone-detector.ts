/**
 * Finds 853 Hz, 960 Hz and 1050 Hz. A harmonic of a voice passes through those too, so a tone must hold its pitch
 * and outweigh the rest of the low band for longer than any vowel does.
 */
import { ATTENTION_HZ, WEATHER_ALARM_HZ } from "../../same/signal.js";
import { strongestOf, sumOf } from "../spectrum.js";
import { BIN_HZ, binOf, framesIn } from "./frames.js";

export const OFF_FREQUENCY = 0.03;
const WANDER_HZ = 6;
const PROOF = framesIn(0.36);
/** Static and drop-outs may hide a tone for this long. */
const LONGEST_GAP = framesIn(0.12);
/** Under the bursts' power, and under the tone's own. */
const [FAINTEST, FADED, LAST_TRACE] = [10 ** -3, 1 / 6, 1 / 40];
const [LOW_BAND_START, LOW_BAND_END] = [binOf(220), binOf(1250)];
const [LINE_SHARE, TONES_SHARE] = [0.1, 0.5];

class Line {
  /** Of this frame. */
  power = 0;
  /** Frames since the run began. */
  age = 0;
  private readonly first: number;
  private readonly last: number;
  private hertz = 0;
  private level = 0;
  private missed = 0;
  private dominant = 0;

  constructor(nominal: number) {
    this.first = binOf(nominal * (1 - OFF_FREQUENCY));
    this.last = binOf(nominal * (1 + OFF_FREQUENCY));
  }

  get proven(): boolean {
    return this.dominant >= PROOF;
  }

  get heard(): boolean {
    return this.age > 0 && this.missed === 0;
  }

  /** The window of the frame after the last strong one may still hold the end of the tone. */
  get trailing(): boolean {
    return this.missed === 1 && this.power > this.level * LAST_TRACE;
  }

  follow(power: Float64Array, faintest: number, lowBand: number): void {
    const peak = strongestOf(power, this.first, this.last);
    this.power = sumOf(power, peak - 1, peak + 1);
    const [below, top, above] = [power[peak - 1], power[peak], power[peak + 1]].map(Math.sqrt);
    const hertz = (peak + (2 * (above - below)) / (below + 2 * top + above)) * BIN_HZ;
    const stands = this.power > faintest && (this.proven || this.power > LINE_SHARE * lowBand);
    if (this.age > 0 && stands && Math.abs(hertz - this.hertz) < WANDER_HZ && this.power > this.level * FADED) {
      this.age++;
      this.missed = 0;
      this.hertz += (hertz - this.hertz) / Math.min(this.age, PROOF);
      this.level += (this.power - this.level) / Math.min(this.age, LONGEST_GAP);
    } else if (this.age > 0 && this.missed < Math.min(this.dominant / 2, LONGEST_GAP)) {
      this.age++;
      this.missed++;
    } else {
      this.age = this.power > faintest && this.power > LINE_SHARE * lowBand ? 1 : 0;
      this.missed = this.dominant = 0;
      this.hertz = hertz;
      this.level = this.power;
    }
  }

  credit(): void {
    if (this.heard) this.dominant++;
  }
}

export class ToneDetector {
  private readonly lines = [...ATTENTION_HZ, WEATHER_ALARM_HZ].map((hertz) => new Line(hertz));

  constructor(private readonly burstPower: number) {}

  get inTone(): boolean {
    return this.lines.some((line) => line.proven);
  }

  /** How many frames, ending with this one, are known to be tone. */
  next(power: Float64Array): number {
    const lowBand = sumOf(power, LOW_BAND_START, LOW_BAND_END);
    let together = 0;
    for (const line of this.lines) {
      line.follow(power, this.burstPower * FAINTEST, lowBand);
      if (line.heard) together += line.power;
    }
    let length = 0;
    for (const line of this.lines) {
      if (together > TONES_SHARE * lowBand) line.credit();
      if (line.proven && (line.heard || line.trailing)) length = Math.max(length, line.age);
    }
    return length;
  }
}
