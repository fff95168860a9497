import { expect, test } from "vitest";
import { Recordings } from "../../../src/io/store/recordings.js";
import { alert, Bench, codesOnly, EAN, header, ours, RATE, TOR, voice } from "../../support/station.js";

/** The log takes the header, and the power fails before the station's memory follows. */
async function cutJustAfter(text, { offFor = 5000, config = {} } = {}) {
  const bench = (await Bench.start(config)).hears(codesOnly(text).subarray(0, 4 * RATE));
  await bench.until(1);
  const { flash } = bench.sim;
  const replace = flash.replace.bind(flash);
  flash.replace = (path, bytes) => (path === "station.json" ? new Promise(() => {}) : replace(path, bytes));
  await bench.untilTrue(() => bench.verdicts.length > 0);
  await bench.sim.run(0.1);
  bench.sim.cutPower(offFor);
  flash.replace = replace;
  await bench.sim.run(offFor / 1000 - 1, 10_000);
  await bench.settle();
  return bench;
}

async function restart(bench) {
  bench.sim.cutPower();
  await bench.settle();
}

test("a warning that was logged but not yet queued when the power failed airs after the restart, once", async () => {
  const bench = await cutJustAfter(TOR);
  await restart(bench);
  bench.expectAired(TOR);
  expect(await bench.log("received")).toHaveLength(1);
});

test("such an alert still waits if the mode held it, and stays dropped", async () => {
  const bench = await cutJustAfter(TOR, { config: { mode: "manual" } });
  expect(bench.command({ type: "drop" }).ok).toBe(true);
  await bench.sim.run(0.1);
  bench.sim.cutPower();
  for (const file of ["station.json", "station.json.copy"]) await bench.sim.flash.remove(file);
  await bench.settle();
  expect([bench.started, bench.status.queue]).toEqual([[], []]);
});

test("such an alert that has expired meanwhile is reported as not sent, once", async () => {
  const bench = await cutJustAfter(header({ lasts: "0015" }), { offFor: 20 * 60_000 });
  await restart(bench);
  bench.expectAired();
  expect((await bench.log("decision")).filter(({ state }) => state === "expired")).toHaveLength(1);
  expect(bench.alarms).toContain("alert-missed");
});

test("an EAN that had only begun its lead-in gets an end in the log, and airs", async () => {
  const bench = await cutJustAfter(EAN);
  expect(bench.outcomes).toEqual(["interrupted", "complete"]);
  expect(bench.burstsOnAir()).toContain(ours(EAN));
});

test("audio that a power cut broke off is named in the log, once, for a duplicate too", async () => {
  const logged = header({ event: "SPS" });
  const bench = (await Bench.start()).hears(codesOnly(logged), { input: 2 });
  bench.hears(alert(logged, { message: voice(14) }), { at: 1 });
  await bench.until(20, 100);
  await restart(bench);
  await restart(bench);
  const [, broken, ...others] = await bench.log("recorded");
  expect([broken.brokenOff, broken.source.id, others]).toEqual([true, "1", []]);
  const recordings = new Recordings(bench.sim.flash);
  expect(broken.seconds).toBeGreaterThan(5);
  expect((await recordings.length(broken.audio)) / RATE).toBeCloseTo(broken.seconds, 0);
  expect(await recordings.length(broken.heard)).toBeGreaterThan(broken.seconds * RATE);
});
