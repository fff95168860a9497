/**
 * A streaming polyphase resampler. Output sample n is at time n / to: the filter's delay is taken up by waiting for
 * input, which `flush` supplies at the end. Positions are whole numbers, so the block size changes nothing.
 */
import { kaiser, lowPass } from "./kaiser.js";
import { keepCompiled } from "./keep-compiled.js";
import { toSample } from "./samples.js";

/** In samples of the lower rate. The response is flat to 0.38 of that rate, and 80 dB down from 0.54. */
const REACH = 16;
const CUTOFF = 0.46;
/** Rates with no small common ratio blend the two nearest phases. */
const MAX_PHASES = 320;

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

function phaseTable(phases: number, reach: number, scale: number): Float32Array {
  const window = kaiser(8);
  const table = new Float32Array((phases + 1) * 2 * reach);
  for (let phase = 0; phase <= phases; phase++) {
    for (let tap = 0; tap < 2 * reach; tap++) {
      const time = tap - (reach - 1) - phase / phases;
      table[phase * 2 * reach + tap] = window(time / reach) * lowPass(CUTOFF * scale, time);
    }
  }
  return table;
}

export class Resampler {
  /** An input sample is `up` steps long, and an output sample `down` steps. */
  private readonly up: number;
  private readonly down: number;
  private readonly reach: number;
  private readonly phases: number;
  private readonly table: Float32Array;
  private held: Float32Array;
  private heldCount: number;
  /** Steps from the start of `held` to the first tap of the next output sample. */
  private position = 0;

  constructor(from: number, to: number) {
    if (!(from >= 1 && to >= 1 && Number.isFinite(from + to))) {
      throw new RangeError(`cannot resample from ${from} Hz to ${to} Hz`);
    }
    const divisor = commonDivisor(Math.round(from), Math.round(to));
    const scale = Math.min(to / from, 1);
    this.up = Math.round(to) / divisor;
    this.down = Math.round(from) / divisor;
    this.reach = Math.ceil(REACH / scale);
    this.phases = Math.min(this.up, MAX_PHASES);
    this.table = phaseTable(this.phases, this.reach, scale);
    this.held = new Float32Array(this.reach);
    this.heldCount = this.reach - 1;
    keepCompiled(this);
  }

  /** Returns a new array. */
  push(samples: Int16Array): Int16Array {
    if (this.up === this.down) return samples.slice();
    this.hold(samples);
    const { up, down, phases } = this;
    const starts = this.heldCount - 2 * this.reach + 1;
    const output = new Int16Array(Math.max(Math.ceil((starts * up - this.position) / down), 0));
    for (let n = 0; n < output.length; n++) {
      const position = this.position + n * down;
      const start = Math.floor(position / up);
      const place = ((position - start * up) * phases) / up;
      const phase = Math.floor(place);
      const value = this.filter(start, phase);
      output[n] = toSample(place === phase ? value : value + (this.filter(start, phase + 1) - value) * (place - phase));
    }
    this.position += output.length * down;
    const used = Math.floor(this.position / up);
    this.held.copyWithin(0, used, this.heldCount);
    this.heldCount -= used;
    this.position -= used * up;
    return output;
  }

  /** The samples still owed for the input so far. The next push starts a new stream. */
  flush(): Int16Array {
    if (this.up === this.down) return new Int16Array(0);
    const rest = this.push(new Int16Array(this.reach));
    this.held.fill(0);
    this.heldCount = this.reach - 1;
    this.position = 0;
    return rest;
  }

  private hold(samples: Int16Array): void {
    if (this.heldCount + samples.length > this.held.length) {
      const larger = new Float32Array(2 * this.reach + samples.length);
      larger.set(this.held.subarray(0, this.heldCount));
      this.held = larger;
    }
    this.held.set(samples, this.heldCount);
    this.heldCount += samples.length;
  }

  private filter(start: number, phase: number): number {
    const { held, table } = this;
    const taps = 2 * this.reach;
    const row = phase * taps;
    let even = 0;
    let odd = 0;
    for (let tap = 0; tap < taps; tap += 2) {
      even += held[start + tap] * table[row + tap];
      odd += held[start + tap + 1] * table[row + tap + 1];
    }
    return even + odd;
  }
}
