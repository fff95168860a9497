import { expect, test } from "vitest";
import { babble } from "../../../src/core/dsp/babble.js";
import { noise, pcm, RATE } from "../../core/dsp/signals.js";
import { Bench } from "../../support/station.js";

test("an input that carries only noise raises an alarm until its program is back, unless its silence alarm is off", async () => {
  const off = { enabled: false };
  const bench = await Bench.start({ inputs: { 1: { silenceSeconds: 60 }, 2: { silenceSeconds: 0 }, 3: off, 4: off } });
  const hiss = pcm(noise(125 * RATE, 2000));
  await bench.hears(hiss).hears(hiss, { input: 2 }).until(90);
  expect(bench.alarms).toEqual([]);
  await bench.until(125);
  expect(bench.alarms).toEqual(["input-noise:1"]);
  expect(bench.status.inputs.map(({ state }) => state)).toEqual(["noise", "ok"]);
  await bench.hears(babble(15)).until(140);
  expect(bench.alarms).toEqual([]);
});
