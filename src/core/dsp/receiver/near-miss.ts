/**
 * Finds signals that were meant to be SAME and are not, and says what is wrong with them.
 *
 * They come from faulty software and mislabelled files, so they are clean, but may be at any speed. Timing each cycle
 * between zero crossings suits that. This is a diagnosis for people: nothing that it finds is ever an alert.
 */
import { BAUD, PREAMBLE_BYTE } from "../../same/signal.js";
import { CLOCK_RANGE } from "./sync-pattern.js";

export type Fault = "speed" | "start-and-stop-bits" | "reversed-bits" | "swapped-tones" | "no-preamble";

export interface NearMiss {
  /** In input samples. */
  readonly start: number;
  readonly word: string;
  /** The ratio of the signal's bit rate to the rule's. */
  readonly speed: number;
  readonly faults: readonly Fault[];
}

/** Enough cycles for four characters, and for a whole preamble before them. */
const [FEWEST_CYCLES, MOST_CYCLES] = [100, 2000];
const CARRIED_CYCLES = 400;
/** A cycle further than this factor from the recent mean ends the run. */
const CYCLE_SPREAD = 1.45;
const HYSTERESIS = 0.4;

const bitsOf = (code: number, count: number): string =>
  Array.from({ length: count }, (_, bit) => (code >> bit) & 1).join("");
const reversed = (bits: string): string => [...bits].reverse().join("");
const swapped = (bits: string): string => bits.replace(/[01]/g, (bit) => (bit === "0" ? "1" : "0"));

/** How one byte might have been sent. A dot stands for the eighth bit. */
const FRAMINGS: readonly [faults: Fault[], frame: (bits: string) => string][] = [
  [[], (bits) => bits],
  [["start-and-stop-bits"], (bits) => `0${bits}11?`],
  [["reversed-bits"], reversed],
  [["swapped-tones"], swapped],
];

/**
 * Repeated bytes look the same under several framings, so each opening is matched with the preamble before it,
 * or else with the dash after it.
 */
const OPENINGS = FRAMINGS.flatMap(([faults, frame]) => {
  const framed = (text: string): string => [...text].map((c) => frame(`${bitsOf(c.charCodeAt(0), 7)}.`)).join("");
  const preamble = frame(bitsOf(PREAMBLE_BYTE, 8)).repeat(2);
  return [
    { word: "ZCZC", faults, pattern: new RegExp(preamble + framed("ZCZC")) },
    { word: "NNNN", faults, pattern: new RegExp(preamble + framed("NNN")) },
    { word: "ZCZC", faults: [...faults, "no-preamble" as const], pattern: new RegExp(framed("ZCZC-")) },
  ];
});

/** The bits, if the cycles are of two lengths in the ratio of 3 to 4. */
function slice(cycles: Float64Array): { bits: string; bitLength: number } | undefined {
  let boundary = cycles.reduce((sum, cycle) => sum + cycle) / cycles.length;
  let [short, long] = [0, 0];
  const median = (values: Float64Array): number => values.sort()[values.length >> 1];
  for (let round = 0; round < 2; round++) {
    short = median(cycles.filter((cycle) => cycle < boundary));
    long = median(cycles.filter((cycle) => cycle >= boundary));
    boundary = (short + long) / 2;
    if (!(long / short > 1.15 && long / short < 1.5)) return undefined;
  }
  const bitLength = (4 * short + 3 * long) / 2;
  let [bits, run, total] = ["", 0, 0];
  for (const [n, cycle] of cycles.entries()) {
    run += cycle;
    if (n + 1 < cycles.length && cycle < boundary === cycles[n + 1] < boundary) continue;
    bits += (cycle < boundary ? "1" : "0").repeat(Math.round(run / bitLength));
    total += run;
    run = 0;
  }
  return { bits, bitLength: total / bits.length };
}

export class NearMissFinder {
  private readonly cycles = new Float64Array(MOST_CYCLES);
  private count = 0;
  private position = 0;
  private lastCrossing = 0;
  private meanCycle = 0;
  private offset = 0.5;
  private size = 0.5;
  private last = 0.5;
  private armed = false;
  private found: NearMiss[] = [];

  constructor(private readonly rate: number) {}

  push(samples: Int16Array): NearMiss[] {
    let { offset, size, last, armed } = this;
    for (let n = 0; n < samples.length; n++) {
      // The small constant keeps silence from decaying into denormal numbers, which are slow.
      const value = samples[n] - offset + 1e-6;
      offset += value / 256;
      size += (Math.abs(value) + 1e-6 - size) / 64;
      if (value < -HYSTERESIS * size) armed = true;
      else if (armed && value > 0) {
        armed = false;
        this.cross(this.position + n - value / (value - last));
      }
      last = value;
    }
    this.offset = offset;
    this.size = size;
    this.last = last;
    this.armed = armed;
    this.position += samples.length;
    if (this.position - this.lastCrossing > 2 * this.meanCycle) this.endRun();
    return this.found.splice(0);
  }

  flush(): NearMiss[] {
    this.endRun();
    return this.found.splice(0);
  }

  private cross(time: number): void {
    const cycle = time - this.lastCrossing;
    if (cycle > this.meanCycle * CYCLE_SPREAD || cycle < this.meanCycle / CYCLE_SPREAD) {
      this.endRun();
      this.meanCycle = cycle;
    } else {
      this.cycles[this.count++] = cycle;
      this.meanCycle += (cycle - this.meanCycle) / 8;
    }
    this.lastCrossing = time;
    if (this.count < MOST_CYCLES) return;
    const carried = this.diagnose() ? 0 : CARRIED_CYCLES;
    this.cycles.copyWithin(0, MOST_CYCLES - carried);
    this.count = carried;
  }

  private endRun(): void {
    if (this.count >= FEWEST_CYCLES) this.diagnose();
    this.count = 0;
  }

  /** Returns whether the run holds an opening, faulty or not. */
  private diagnose(): boolean {
    const sliced = slice(this.cycles.subarray(0, this.count));
    const opening = sliced && OPENINGS.find(({ pattern }) => pattern.test(sliced.bits));
    if (!opening) return false;
    const speed = this.rate / BAUD / sliced.bitLength;
    const faults: Fault[] = Math.abs(speed - 1) > CLOCK_RANGE ? ["speed", ...opening.faults] : [...opening.faults];
    const start = Math.max(Math.round(this.lastCrossing - sliced.bits.length * sliced.bitLength), 0);
    if (faults.length > 0) this.found.push({ start, word: opening.word, speed, faults });
    return true;
  }
}
