/** Made-up applause and crowds, the program that is most like noise. Each has an RMS level of 1. */
import { between, narrowed } from "./message/damage.js";
import { unit } from "./message/recordings.js";
import type { Chance } from "./receiver/air.js";
import { RATE } from "./signals.js";

/** A gain that drifts to a new level within `db` either way every few seconds. */
function swell(chance: Chance, db) {
  let [gain, step, left] = [1, 1, 0];
  return () => {
    if (left-- === 0) {
      left = Math.round(RATE * between(chance, 2, 8));
      step = (10 ** (between(chance, -db, db) / 20) / gain) ** (1 / left);
    }
    gain *= step;
    return gain;
  };
}

export function crowd(length, chance: Chance) {
  const [samples, gain] = [new Float64Array(length), swell(chance, 4)];
  for (let n = 0; n < length; n++) samples[n] = gain() * (chance.next() - 0.5);
  return narrowed(samples);
}

export function applause(length, chance: Chance) {
  const [samples, gain, claps] = [new Float64Array(length), swell(chance, 3), between(chance, 60, 600) / RATE];
  for (let n = 0, size = 0; n < length; n++) {
    size = 0.99 * size + (chance.next() < claps ? chance.next() ** 3 : 0);
    samples[n] = gain() * size * (chance.next() - 0.5);
  }
  return unit(samples);
}
