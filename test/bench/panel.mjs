// What the front panel costs the control loop, and what the OLED driver costs the process.
// Usage: node --expose-gc test/bench/panel.mjs
import { setTimeout as sleep } from "node:timers/promises";
import { OledDisplay } from "../../dist/hal/linux/display.js";
import { SimulatedUnit } from "../../dist/src/loop/replay/simulated-unit.js";
import { TICK_MS } from "../../dist/src/loop/unit.js";

const TICKS = 180_000;
const RUNS = 5;
const FRAMES = 1000;

const cpuMicroseconds = (since) => Object.values(process.cpuUsage(since)).reduce((sum, part) => sum + part);

/** The panel alone is ticked, for an hour, against the real unit's status. */
async function tickCost(each = () => {}) {
  const station = { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087"] };
  const config = { station, panel: { saverMinutes: 0 } };
  const sim = await SimulatedUnit.start({ start: Date.parse("2026-03-10T15:00:00Z"), config });
  await sim.run(1);
  const { panel, unit } = sim.running;
  panel.onView = () => {};
  const start = process.cpuUsage();
  for (let tick = 0; tick < TICKS; tick++) {
    sim.board.clock.advance(TICK_MS);
    unit.world.now = sim.board.clock.now();
    each(panel, tick);
    panel.tick(unit.world.now);
  }
  const cost = cpuMicroseconds(start) / TICKS;
  await sim.stop();
  return cost;
}

function browsing(panel, tick) {
  if (tick % 25 === 0)
    panel.press({ button: tick === 0 ? "select" : "down", long: false, by: "bench", rights: "read" });
}

async function driverCost() {
  const openBus = async () => ({ i2cWrite: async (_, length) => ({ bytesWritten: length }), close: async () => {} });
  globalThis.gc();
  const before = process.memoryUsage().heapUsed;
  const display = new OledDisplay({ openBus });
  const start = process.cpuUsage();
  for (let frame = 0; frame < FRAMES; frame++) {
    display.show(new Uint8Array(1024).fill(frame), "bright");
    await sleep(5);
  }
  const cpu = cpuMicroseconds(start) / FRAMES;
  globalThis.gc();
  const heap = (process.memoryUsage().heapUsed - before) / 1e6;
  await display.close();
  return `${cpu.toFixed(0)} µs of CPU a frame, ${heap.toFixed(1)} MB of heap`;
}

console.log(`OLED driver: ${await driverCost()}`);
for (const [name, each] of [["at rest"], ["two presses a second", browsing]]) {
  const costs = [];
  for (let run = 0; run < RUNS; run++) costs.push(await tickCost(each));
  console.log(`Panel, ${name}: ${costs.sort((a, b) => a - b)[RUNS >> 1].toFixed(1)} µs of CPU a tick`);
}
