import { expect, test } from "vitest";
import { NoiseWatch } from "../../../src/core/dsp/noise-watch.js";
import { applause, crowd } from "./crowds.js";
import { NOISES } from "./message/damage.js";
import { TUNING } from "./message/recordings.js";
import { leveled } from "./message/trials.js";
import { Chance } from "./receiver/air.js";
import { at, mixed, pcm, RATE } from "./signals.js";

/** Its length is no whole number of seconds, so no two looks at it are the same. */
const LOOP = at(19.37);
const HISS = leveled(NOISES.hiss(LOOP, new Chance(1)), -5);

/** Whether it was steady after each second, with the sound repeated for as long as it takes. */
function watched(sound, seconds, rate = RATE, watch = new NoiseWatch(rate)) {
  const samples = pcm(sound);
  const steady = [];
  for (let pushed = 0; steady.length < seconds; ) {
    const block = samples.subarray(pushed % samples.length).subarray(0, 997);
    watch.push(block);
    pushed += block.length;
    if (pushed >= (steady.length + 1) * rate) steady.push(watch.steady);
  }
  return steady;
}

const longestRun = (steady) =>
  Math.max(
    ...steady
      .map(Number)
      .join("")
      .split("0")
      .map((run) => run.length),
  );

test.each([8000, 22_050, 48_000, 96_000])("hiss at %i Hz is steady within 40 s, and stays so", (rate) => {
  expect(watched(HISS, 200, rate).slice(40)).not.toContain(false);
});

test.each(["buzz", "crackle", "lightning crashes"])("so is hiss with some %s", (kind) => {
  const sound = mixed(HISS, leveled(NOISES[kind](LOOP, new Chance(2)), -15));
  expect(watched(sound, 200).slice(50)).not.toContain(false);
});

test.each([
  ["talk no louder than the hiss", (chance) => mixed(leveled(TUNING.talkers[4].say(chance), -5), HISS)],
  ["music", (chance) => leveled(TUNING.tunes[2](LOOP, chance), -5)],
  ["applause", (chance) => leveled(applause(2 * LOOP, chance), -5)],
  ["a crowd", (chance) => leveled(crowd(3 * LOOP, chance), -5)],
])("%s is never steady for a minute", (_, make) => {
  expect(longestRun(watched(make(new Chance(3)), 600))).toBeLessThan(60);
});

test("a station that goes off the air is noticed within a minute, and its return within 15 s", () => {
  const watch = new NoiseWatch(RATE);
  const talk = leveled(TUNING.talkers[4].say(new Chance(1)), -15);
  const after = (sound, seconds) => watched(sound, seconds, RATE, watch).at(-1);
  expect([after(talk, 60), after(HISS, 60), after(talk, 15)]).toEqual([false, true, false]);
});
