/** A buffer as a levelled sound at the output's rate. While a live source has nothing new, it gives silence. */
import { Leveller } from "../../core/dsp/leveller.js";
import { Resampler } from "../../core/dsp/resampler.js";
import type { Sound } from "../../core/dsp/sound.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { Steering } from "../../core/station/effects.js";
import { type MessageBuffer, MessageReader } from "../message-buffer.js";

const STEP = MESSAGE_RATE / 50;
/** After running dry it waits for this much, so that a late source makes one pause and not a stutter. */
const CUSHION = MESSAGE_RATE / 2;
const PRIMING = 5 * MESSAGE_RATE;
/** A flash that hangs must not hold the relay on silence. */
const LONGEST_WAIT_FOR_FLASH = 5 * MESSAGE_RATE;

export class MessageSound implements Sound {
  steering: Steering = "play";
  private reader: MessageReader;
  private readonly leveller: Leveller;
  private readonly resampler: Resampler;
  private readonly step = new Int16Array(STEP);
  private ready: Int16Array = new Int16Array(0);
  private flowing = false;
  private flushed = false;
  private waitedForFlash = 0;

  constructor(
    private buffer: MessageBuffer,
    rate: number,
    levelDb: number,
  ) {
    this.reader = new MessageReader(buffer);
    this.leveller = new Leveller(levelDb);
    this.resampler = new Resampler(MESSAGE_RATE, rate);
  }

  /** False only when it is known that there is nothing. */
  get mayHoldSound(): boolean {
    if (this.steering === "stop") return false;
    return this.steering !== "play" || !this.buffer.closed || this.buffer.length > 0;
  }

  /** Seconds into the message. */
  get place(): number {
    return this.reader.position / MESSAGE_RATE;
  }

  get isWhole(): boolean {
    return this.buffer.closed && this.steering === "play";
  }

  get gaveUp(): boolean {
    return this.waitedForFlash >= LONGEST_WAIT_FOR_FLASH;
  }

  /** Storage should have had it, and gave none or only part. */
  get lost(): boolean {
    const { path, closed, length } = this.buffer;
    return this.gaveUp || (path !== undefined && closed && length === 0 && !this.buffer.wasRecorded);
  }

  /** Fetches the opening from flash, so that it is there when its turn comes. */
  prepare(): void {
    if (!this.reader.started) this.reader.has(0);
  }

  /** Goes on `from` seconds into another copy. */
  replace(buffer: MessageBuffer, from: number): void {
    this.buffer = buffer;
    this.reader = new MessageReader(buffer, Math.round(from * MESSAGE_RATE));
    this.flowing = false;
  }

  read(into: Int16Array): number {
    let count = 0;
    while (count < into.length && (this.ready.length > 0 || this.refill())) {
      const part = this.ready.subarray(0, into.length - count);
      into.set(part, count);
      count += part.length;
      this.ready = this.ready.subarray(part.length);
    }
    return count;
  }

  private refill(): boolean {
    const { reader, step, steering } = this;
    if ((reader.ended && steering === "play") || steering === "stop" || this.gaveUp) {
      if (this.flushed) return false;
      this.flushed = true;
      this.ready = this.resampler.flush();
      return true;
    }
    const rests = reader.ended || steering === "pause" || steering === "await-tone";
    this.flowing = !rests && reader.has(this.flowing ? STEP : CUSHION);
    this.waitedForFlash = rests || this.flowing || reader.awaitsSource(CUSHION) ? 0 : this.waitedForFlash + STEP;
    if (this.flowing && !reader.started) this.leveller.prime(reader.peek(PRIMING));
    const samples = this.flowing ? step.subarray(0, reader.read(step)) : step.fill(0);
    if (this.flowing) this.leveller.process(samples);
    this.ready = this.resampler.push(samples);
    return true;
  }
}
