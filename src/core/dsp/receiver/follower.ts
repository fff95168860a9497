/**
 * Follows one burst as it arrives: it keeps the bit clock, measures both tones in each bit, and notices the end.
 * Its own decisions are by energy alone, and serve only these ends.
 */
import { SENDER_LENGTH } from "../../same/header.js";
import { type Baseband, Correlator, MARK_TURN } from "./baseband.js";
import { Eye } from "./eye.js";
import { LONGEST_SENDER, LONGEST_TEXT } from "./grammar.js";
import { expectedSign, type Sync, WORD_BITS } from "./sync-pattern.js";
import { Tone } from "./tone.js";

/** Bits without a carrier that end a burst: few once the sender has begun, and enough to bridge a dropout before. */
const QUIET_AFTER_SENDER = 6;
const QUIET_ELSEWHERE = 70;
/** The clock compares each bit measured this much of a bit early and late. */
const NUDGE = 0.2;
/** The clock's Kalman filter works in bits. These are variances. */
const FIRST_TIME_DOUBT = 0.2 ** 2;
const FIRST_PERIOD_DOUBT = 0.004 ** 2;
const TIME_WANDER = 0.004 ** 2;
const PERIOD_WANDER = 0.00003 ** 2;
const BEFORE_SENDER = /\+\d{4}-\d{7}-$/;

export class Follower {
  readonly mark: Tone;
  readonly space: Tone;
  /** When each bit starts, in baseband time. */
  readonly starts: Float64Array;
  /** When each bit seemed to start on its own evidence, which is noisy; NaN without a carrier. */
  readonly edges: Float64Array;
  /** 1 for a mark. */
  readonly decisions: Uint8Array;
  /** The index of the text's first bit. */
  readonly textFrom: number;
  /** Bits measured so far, and how many of them came before the carrier seemed to stop. */
  count = 0;
  carrierBits = 0;
  ended = false;
  private readonly markFilter: Correlator;
  private readonly spaceFilter: Correlator;
  private time: number;
  private period: number;
  private timeDoubt = FIRST_TIME_DOUBT;
  private periodDoubt = FIRST_PERIOD_DOUBT;
  private sharedDoubt = 0;
  private readonly markEye = new Eye();
  private readonly spaceEye = new Eye();
  private quiet = 0;
  private text = "";
  private senderFrom = -1;

  constructor(
    readonly baseband: Baseband,
    readonly sync: Sync,
  ) {
    this.textFrom = 8 * sync.preambleBytes;
    const capacity = this.textFrom + (sync.opening === "eom" ? WORD_BITS : 8 * LONGEST_TEXT);
    this.mark = new Tone(capacity);
    this.space = new Tone(capacity);
    this.starts = new Float64Array(capacity);
    this.edges = new Float64Array(capacity).fill(Number.NaN);
    this.decisions = new Uint8Array(capacity);
    this.period = sync.period;
    this.time = this.start;
    this.markFilter = new Correlator(baseband, MARK_TURN, this.start);
    this.spaceFilter = new Correlator(baseband, -MARK_TURN, this.start);
    this.measureOpening();
  }

  get start(): number {
    return this.sync.textStart - this.textFrom * this.sync.period;
  }

  /** Takes in up to `limit` of the bits that have arrived. */
  advance(limit: number): void {
    for (let n = 0; n < limit && !this.ended && this.time + this.period + 2 < this.baseband.count; n++) this.step();
  }

  /** The first levels come from the bits around the end of the preamble, which are known. */
  private measureOpening(): void {
    const { textStart, period, opening } = this.sync;
    for (let bit = -Math.min(this.textFrom, WORD_BITS); bit < WORD_BITS; bit++) {
      const known = expectedSign(opening, bit);
      if (known === 0) continue;
      this.markEye.learn(known > 0 ? 1 : 0, this.markFilter.measure(textStart + bit * period, period));
      this.spaceEye.learn(known > 0 ? 0 : 1, this.spaceFilter.measure(textStart + bit * period, period));
    }
  }

  private step(): void {
    const { markEye, spaceEye } = this;
    const index = this.count++;
    const mark = this.markFilter.measure(this.time, this.period);
    const space = this.spaceFilter.measure(this.time, this.period);
    this.mark.store(index, this.markFilter);
    this.space.store(index, this.spaceFilter);
    this.starts[index] = this.time;

    const known = expectedSign(this.sync.opening, index - this.textFrom);
    const bit = (known || markEye.vote(mark) - spaceEye.vote(space)) > 0 ? 1 : 0;
    this.decisions[index] = bit;
    this.watchCarrier(known ? Infinity : mark / markEye.offPower + space / spaceEye.offPower);
    if (this.quiet < 4) {
      markEye.learn(bit, mark);
      spaceEye.learn(1 - bit, space);
      this.correctClock(index, bit);
    }
    this.time += this.period;
    this.timeDoubt += 2 * this.sharedDoubt + this.periodDoubt + TIME_WANDER;
    this.sharedDoubt += this.periodDoubt;
    this.periodDoubt += PERIOD_WANDER;
    if (this.count > this.textFrom && this.count % 8 === 0) this.endCharacter();
    if (this.count === this.starts.length) this.ended = true;
  }

  /** A cumulative sum of the evidence that the carrier has stopped. `power` is 2 for noise alone. */
  private watchCarrier(power: number): void {
    const { markEye, spaceEye } = this;
    const weaker = Math.min(markEye.onPower / markEye.offPower, spaceEye.onPower / spaceEye.offPower);
    const evidence = 1 - (2 * Math.log(power / 2 + 0.1)) / Math.log(Math.max(weaker + 1, 4) / 2);
    this.quiet = Math.max(this.quiet + Math.min(Math.max(evidence - 0.2, -1.5), 1), 0);
    if (this.quiet === 0) this.carrierBits = this.count;
    if (this.quiet > (this.senderFrom < 0 ? QUIET_ELSEWHERE : QUIET_AFTER_SENDER) && this.count % 8 === 0) {
      this.ended = true;
    }
  }

  /**
   * Moves towards the widest eye. Gardner's detector is quieter, but it really measures the phase between the tones,
   * and an encoder with two free-running oscillators drags it away.
   */
  private correctClock(index: number, bit: number): void {
    const { markEye, spaceEye, period } = this;
    const early = this.time - NUDGE * period;
    const late = this.time + NUDGE * period;
    const markRise = this.markFilter.measure(late, period) - this.markFilter.measure(early, period);
    const spaceRise = this.spaceFilter.measure(late, period) - this.spaceFilter.measure(early, period);
    const markWeight = markEye.powerWeight;
    const spaceWeight = spaceEye.powerWeight;
    const opening = markWeight * markEye.onPower + spaceWeight * spaceEye.onPower + 1e-9;
    const gain = ((bit ? 1 : -1) * (markWeight * markRise - spaceWeight * spaceRise)) / opening;
    const error = period * Math.min(Math.max(gain, -0.6), 0.6);
    this.edges[index] = this.time + error;
    const total = this.timeDoubt + 0.01 + 0.5 / opening;
    const timeGain = this.timeDoubt / total;
    const periodGain = this.sharedDoubt / total;
    this.time += timeGain * error;
    this.period += periodGain * error;
    this.periodDoubt -= periodGain * this.sharedDoubt;
    this.sharedDoubt *= 1 - timeGain;
    this.timeDoubt *= 1 - timeGain;
  }

  /** A header that reads cleanly to its last dash needs no wait for the carrier to stop. */
  private endCharacter(): void {
    let code = 0;
    for (let bit = 0; bit < 7; bit++) code |= this.decisions[this.count - 8 + bit] << bit;
    this.text += String.fromCharCode(code);
    if (this.senderFrom < 0) {
      if (BEFORE_SENDER.test(this.text.slice(-14))) this.senderFrom = this.text.length;
      return;
    }
    const sender = this.text.slice(this.senderFrom);
    if (sender.length > LONGEST_SENDER || (sender.length > SENDER_LENGTH && sender.endsWith("-"))) this.ended = true;
  }
}
