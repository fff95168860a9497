/** Sound with no alert in it, chosen to look as much like SAME as programme can. */
import { execFileSync } from "node:child_process";
import { type Chance, inTurn, keyed, LEVEL, quiet, RATE, withHiss } from "./air.js";

const SCRIPT =
  "The council meets on Tuesday to settle the route of the new ring road. In sport, the home side won by three. " +
  "Stay with us for an hour of easy music, and your calls on the evening line.";
const voices = new Map<number, Float32Array>();

/** About ten seconds of espeak-ng, as loud as a burst. */
export function talk(pitch = 50) {
  let samples = voices.get(pitch);
  if (!samples) {
    const wav = execFileSync("espeak-ng", ["--stdout", "-p", String(pitch), SCRIPT]);
    const raw = Float32Array.from({ length: (wav.length - 44) >> 1 }, (_, n) => wav.readInt16LE(44 + 2 * n));
    const scale = LEVEL / Math.sqrt((2 * raw.reduce((sum, value) => sum + value * value, 0)) / raw.length);
    samples = raw.map((value) => value * scale);
    voices.set(pitch, samples);
  }
  return samples;
}

/** Bright chords on C and G, whose harmonics fall on mark and space and beat at half the baud rate. */
export function music(seconds: number, chance: Chance) {
  const samples = quiet(seconds);
  for (let start = 0; start < samples.length; ) {
    const length = Math.min(Math.round(RATE * chance.pick([0.06, 0.13, 0.25, 0.5])), samples.length - start);
    for (let voice = 0; voice < 2; voice++) {
      const hertz = chance.pick([65.4, 130.8, 196, 261.6, 392, 523.3, 784, 1568, 2093]);
      const fade = 2 / length;
      for (let n = 0; n < length; n++) {
        const sawtooth = (((n * hertz) / RATE) % 1) - 0.5;
        samples[start + n] += 0.3 * sawtooth * (1 - (fade * n) / 3);
      }
    }
    start += length;
  }
  return samples;
}

/** Random bits on SAME's own tones and at its own speed. */
export const data = (seconds: number, chance: Chance) =>
  keyed(Array.from({ length: seconds * 520 }, () => chance.below(2)));

/** About a minute of all of these, and hiss. */
export function programme(chance: Chance) {
  const voice = () => talk(10 + 10 * chance.below(9));
  const parts = [voice(), music(20, chance), voice(), data(3, chance), withHiss(quiet(10), 8, chance)];
  return withHiss(inTurn(...parts), 45, chance);
}
