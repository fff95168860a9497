/** The unit at the pace that it asks of a loop in real time. */
import { expect, test } from "vitest";
import { alert, Bench, ours, TOR } from "../support/station.js";

/** Returns the paces that it asked for. `before` is called ahead of each tick, with that tick's time. */
async function runAtOwnPace({ sim }, seconds, before = (_mono) => {}) {
  const paces = new Set();
  for (const end = sim.seconds + seconds; sim.seconds < end; ) {
    const { pace } = sim.running.unit;
    paces.add(pace);
    before(sim.board.clock.now().mono + pace);
    await sim.run(pace / 1000, pace);
  }
  return [...paces];
}

const closure = (bench, name, from, length) => (mono) =>
  bench.board.pins.setSwitch(name, mono >= from && mono < from + length);

test("it rests between alerts, and quickens from the first burst until the EOM has gone out", async () => {
  const bench = await Bench.start();
  expect(await runAtOwnPace(bench, 2)).toEqual([40]);
  bench.hears(alert(TOR));
  await runAtOwnPace(bench, 0.6);
  expect(bench.verdicts).toEqual([]);
  expect(bench.sim.running.unit.pace).toBe(20);
  await runAtOwnPace(bench, 4);
  expect(await runAtOwnPace(bench, 25)).toEqual([20]);
  await runAtOwnPace(bench, 30);
  expect([bench.started, bench.outcomes]).toEqual([[ours(TOR)], ["complete"]]);
  expect(await runAtOwnPace(bench, 2)).toEqual([40]);
});

test.each([1, 11, 21, 31, 40])("at rest it misses no short closure that begins %d ms after a tick", async (late) => {
  const bench = await Bench.start({ gpi: { 1: "weekly-test" } });
  await bench.until(4);
  await runAtOwnPace(bench, 1, closure(bench, "gpi1", 4000 + late, 85));
  await runAtOwnPace(bench, 3);
  expect(bench.started).toEqual([expect.stringContaining("-RWT-")]);

  const other = await Bench.start();
  await other.until(4);
  const lines = () => other.sim.running.panel.view().lines.slice(1);
  const home = lines();
  await runAtOwnPace(other, 0.5, closure(other, "select", 4000 + late, 60));
  expect(lines()).not.toEqual(home);
  expect(other.sim.running.unit.pace).toBe(20);
});
