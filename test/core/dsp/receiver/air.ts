/**
 * A SAME signal generator with the habits of real encoders. It shares no code with the unit's modulator, so the two
 * cannot agree on a mistake. Samples run from -1 to 1.
 */
export const RATE = 22_050;
export const BAUD = 1 / 0.00192;
export const LEVEL = 0.1;
export const TORNADO = "ZCZC-WXR-TOR-026087-026099+0030-0691500-KDTX/NWS-";

export class Chance {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x2c1b3c6d);
  }

  /** From 0 up to 1. */
  next() {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  }

  below(limit: number) {
    return Math.floor(this.next() * limit);
  }

  pick<T>(choices: ArrayLike<T>) {
    return choices[this.below(choices.length)];
  }

  normal() {
    for (;;) {
      const x = 2 * this.next() - 1;
      const square = x * x + (2 * this.next() - 1) ** 2;
      if (square < 1 && square > 0) return x * Math.sqrt((-2 * Math.log(square)) / square);
    }
  }
}

/** A header with one to five counties. */
export function anyHeader(chance: Chance) {
  const digits = (value: number, width: number) => String(value).padStart(width, "0");
  const letter = () => chance.pick("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  const state = digits(1 + chance.below(56), 2);
  const counties = Array.from({ length: 1 + chance.below(5) }, () => `0${state}${digits(chance.below(200), 3)}`);
  const codes = `${chance.pick(["WXR", "CIV", "EAS", "PEP"])}-${chance.pick(["TOR", "SVR", "FFW", "RWT", "CAE", "EVI"])}`;
  const issued = digits(1 + chance.below(365), 3) + digits(chance.below(24), 2) + digits(chance.below(60), 2);
  const sender = `${chance.pick("KW")}${letter()}${letter()}${letter()}${chance.pick(["/NWS", "/FM ", "/TV ", "    "])}`;
  return `ZCZC-${codes}-${counties.join("-")}+${chance.pick(["0015", "0030", "0100", "0600"])}-${issued}-${sender}-`;
}

export interface Habits {
  rate?: number;
  /** Ratios to the rule's values. */
  baud?: number;
  tones?: number;
  /** `switched` is two free-running oscillators; `random` starts every bit at a new phase. */
  phase?: "continuous" | "switched" | "random";
  markDb?: number;
  preamble?: number;
  eighthBit?: boolean;
  trailer?: number[];
  gap?: number;
  /** The bits of one byte, in the order sent. */
  framing?: (bits: number[]) => number[];
}

export function keyed(bits: ArrayLike<number>, habits: Habits = {}, chance = new Chance(0)) {
  const { rate = RATE, baud = 1, tones = 1, phase = "continuous", markDb = 0 } = habits;
  const bitLength = rate / (BAUD * baud);
  const samples = new Float32Array(Math.ceil(bits.length * bitLength));
  const offsets = [chance.next(), chance.next()];
  let cycles = 0;
  for (let bit = 0; bit < bits.length; bit++) {
    const pace = ((bits[bit] ? 4 : 3) * BAUD * tones) / rate;
    const level = LEVEL * (bits[bit] ? 10 ** (markDb / 20) : 1);
    const start = bit * bitLength;
    if (phase === "switched") cycles = offsets[bits[bit]] + pace * start;
    if (phase === "random") cycles = chance.next();
    for (let n = Math.ceil(start); n < start + bitLength; n++) {
      samples[n] = level * Math.sin(2 * Math.PI * ((cycles + pace * (n - start)) % 1));
    }
    cycles += pace * bitLength;
  }
  return samples;
}

export function burst(text: string, habits: Habits = {}, chance?: Chance) {
  const { preamble = 16, eighthBit, trailer = [], framing = (bits) => bits } = habits;
  const characters = [...text].map((character) => character.charCodeAt(0) | (eighthBit ? 0x80 : 0));
  const bytes = [...Array(preamble).fill(0xab), ...characters, ...trailer];
  const bits = bytes.flatMap((byte) => framing([0, 1, 2, 3, 4, 5, 6, 7].map((bit) => (byte >> bit) & 1)));
  return keyed(bits, habits, chance);
}

export const quiet = (seconds: number, rate = RATE) => new Float32Array(Math.round(seconds * rate));

export function inTurn(...parts: Float32Array[]) {
  const whole = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** A burst for each text, each after a gap, and a last gap. */
export function bursts(texts: string[], habits: Habits = {}, chance?: Chance) {
  const gap = () => quiet((habits.gap ?? 1) + (chance?.next() ?? 0) / 100, habits.rate);
  return inTurn(...texts.flatMap((text) => [gap(), burst(text, habits, chance)]), gap());
}

export const thrice = (text: string) => [text, text, text];

export const alert = (header: string, habits?: Habits, chance?: Chance) =>
  bursts([...thrice(header), ...thrice("NNNN")], habits, chance);

/** Adds white noise in place, such that a burst at LEVEL has this Eb/N0. */
export function withHiss(samples: Float32Array, ebN0Db: number, chance: Chance, rate = RATE) {
  const size = (LEVEL / 2) * Math.sqrt(rate / BAUD / 10 ** (ebN0Db / 10));
  for (let n = 0; n < samples.length; n++) samples[n] += size * chance.normal();
  return samples;
}

export function pcm(samples: Float32Array) {
  const rounded = new Int16Array(samples.length);
  for (let n = 0; n < samples.length; n++) rounded[n] = Math.round(32_767 * Math.max(Math.min(samples[n], 1), -1));
  return rounded;
}
