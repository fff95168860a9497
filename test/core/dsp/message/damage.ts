/** Sounds that are no voice, each with an RMS level of 1, and what a path does to any sound. */
import type { Chance } from "../receiver/air.js";
import { RATE, rms } from "../signals.js";
import { unit } from "./recordings.js";

export const between = (chance: Chance, from, to) => from + (to - from) * chance.next();
const TURN = (2 * Math.PI) / RATE;
/** Under the test runner each use of an import is a call, which is too slow for every sample. */
const SAMPLE = 1 / RATE;

function made(length, sample) {
  const samples = new Float64Array(length);
  for (let n = 0; n < length; n++) samples[n] = sample(n);
  return samples;
}

function lowPassed(samples, hertz) {
  const pace = 1 - Math.exp(-TURN * hertz);
  let level = 0;
  return made(samples.length, (n) => (level += pace * (samples[n] - level)));
}

function highPassed(samples, hertz) {
  const low = lowPassed(samples, hertz);
  return made(samples.length, (n) => samples[n] - low[n]);
}

/** As a receiver passes it: about 300 to 3000 Hz. */
export const narrowed = (samples) => unit(lowPassed(lowPassed(highPassed(highPassed(samples, 250), 250), 3500), 3500));

const white = (length, chance) => made(length, () => chance.normal());

/** One period of a wave, played at a pitch that may change. */
function wave(length, harmonics: number[], hertzAt) {
  const period = made(2048, (n) =>
    harmonics.reduce((sum, size, h) => sum + size * Math.sin(((h + 1) * n * Math.PI) / 1024 + h * h), 0),
  );
  let phase = 0;
  return unit(
    made(length, (n) => {
      phase = (phase + 2048 * hertzAt(n) * SAMPLE) % 2048;
      const at = Math.floor(phase);
      return period[at] + (phase - at) * (period[(at + 1) % 2048] - period[at]);
    }),
  );
}

function wandering(chance, hertz, depth) {
  const [slow, fast] = [between(chance, 0.05, 0.6), between(chance, 0.6, 3)];
  return (n) => hertz * (1 + depth * (0.8 * Math.sin(TURN * slow * n) + 0.2 * Math.sin(TURN * fast * n)));
}

function crashes(length, chance, perSecond, seconds) {
  const decay = Math.exp(-1 / (seconds * RATE));
  let size = 0;
  return made(length, (n) => {
    size = decay * size + (n === 10_000 || chance.next() < perSecond * SAMPLE ? between(chance, 0.3, 1) : 0);
    return (size + 0.005) * chance.normal();
  });
}

const falling = (count, slope) => Array.from({ length: count }, (_, h) => (h + 1) ** -slope);

export const NOISES = {
  "white noise": white,
  hiss: (length, chance) => narrowed(white(length, chance)),
  "pink noise"(length, chance) {
    const source = white(length, chance);
    const [a, b, c] = [60, 400, 2600].map((hertz) => lowPassed(source, hertz));
    return unit(made(length, (n) => 6.6 * a[n] + 2.6 * b[n] + c[n]));
  },
  crackle: (length, chance) => unit(crashes(length, chance, between(chance, 5, 80), 0.0007)),
  "lightning crashes": (length, chance) =>
    narrowed(crashes(length, chance, between(chance, 1, 5), between(chance, 0.02, 0.2))),
  hum(length, chance) {
    const hertz = chance.pick([50, 60]) + between(chance, -0.1, 0.1);
    return wave(length, [1, chance.next(), chance.next(), chance.next() / 4, chance.next() / 4], () => hertz);
  },
  buzz(length, chance) {
    const hertz = chance.pick([59.94, 60, 100, 120, 180, 217]);
    return wave(length, falling(Math.floor(3500 / hertz), chance.next()), () => hertz);
  },
  "wandering buzz"(length, chance) {
    const pitch = wandering(chance, between(chance, 80, 250), between(chance, 0.01, 0.15));
    return wave(length, falling(14, chance.next()), pitch);
  },
  "a steady tone"(length, chance) {
    const hertz = chance.pick([400, 440, 1000, between(chance, 150, 3000)]);
    return wave(length, falling(chance.pick([1, 3]), 2), () => hertz);
  },
  "a wandering tone"(length, chance) {
    const pitch = wandering(chance, 200 * 12 ** chance.next(), between(chance, 0.01, 0.3));
    return wave(length, falling(chance.pick([1, 3]), 2), pitch);
  },
};

export const PATHS = {
  direct: (samples) => samples,
  fading(samples, chance) {
    const [pace, depth, from] = [TURN * between(chance, 0.1, 1), between(chance, 2, 6) / 8.7, between(chance, 0, 6)];
    return made(samples.length, (n) => samples[n] * Math.exp(depth * Math.sin(from + pace * n)));
  },
  dropouts(samples, chance) {
    const holed = samples.slice();
    for (let from = 0; from < holed.length; from += Math.round(RATE * between(chance, 0.6, 2))) {
      if (from > 0) holed.fill(0, from, from + Math.round(RATE * between(chance, 0.03, 0.25)));
    }
    return holed;
  },
  clipping(samples, chance) {
    const limit = rms(samples) * between(chance, 0.5, 1.5);
    return made(samples.length, (n) => Math.max(-limit, Math.min(limit, samples[n])));
  },
};
