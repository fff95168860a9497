// Days of ordinary life on a small flash: alerts, duplicates, CAP, weekly tests, and old audio making way for new.
import assert from "node:assert/strict";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { seededRandom } from "../../dist/hal/sim/board.js";
import { MemoryFlash } from "../../dist/hal/sim/flash.js";
import { sampleCapAlert } from "../../dist/src/io/cap/sample.js";
import { STATION } from "./alerts.js";
import { watchedRig } from "./simulated-unit.js";
import { keyOf } from "./witness.js";

const DAY = 86_400;
const FLASH_BYTES = 32 * 2 ** 20;
/** Quiet time passes in long ticks; whenever anything happens they are short. */
const TICK_MS = { quiet: 60_000, busy: 100 };
const FORWARDED = ["TOR", "SVR", "FFW", "TOR", "SVR", "FFW", "RMT", "EAN"];
const NOT_FORWARDED = ["TOA", "RWT"];
/** From the middle third of the run, when every bounded list has filled, to the last. */
const MOST_GROWTH_MB = { heap: 1.5, buffers: 3 };

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

/** The simulated flash is memory too, and is not the unit's. */
async function memoryMb(flash) {
  for (let pass = 0; pass < 3; pass++) {
    collectGarbage();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { heap: heapUsed / 2 ** 20, buffers: (arrayBuffers - flash.memoryBytes) / 2 ** 20 };
}

export async function month({ days, alertsPerDay, seed }) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const flash = new MemoryFlash({ capacity: FLASH_BYTES });
  const inputs = { 1: { silenceSeconds: 0 }, 2: { silenceSeconds: 0 }, 3: { enabled: false }, 4: { enabled: false } };
  const watched = await watchedRig({ seed, flash, config: { inputs, weeklyTest: { skipWhenCovered: false } } });
  const { sim } = watched;
  const owed = [];
  let capAlerts = 0;

  async function passQuietly(until) {
    while (sim.seconds < until) {
      await sim.run(TICK_MS.quiet / 1000, TICK_MS.quiet);
      if (watched.relayClosed()) await watched.runUntilQuiet(TICK_MS.busy);
    }
  }

  async function alert() {
    const now = sim.board.clock.now().utc;
    if (random() < 0.1) {
      sim.feed.publish(sampleCapAlert({ now, locations: STATION.locations }), now);
      capAlerts++;
      await sim.run(35, TICK_MS.busy);
    } else {
      const event = pick([...FORWARDED, ...NOT_FORWARDED]);
      const header = watched.newHeader(event);
      if (FORWARDED.includes(event)) owed.push(keyOf(header));
      watched.play(1, header, event === "RWT" ? 0 : 3);
      await sim.run(1 + 10 * random(), TICK_MS.busy);
      if (random() < 0.3) watched.play(2, header.replace("KDTX/NWS", "WAAA/FM "), 3);
    }
    await watched.runUntilQuiet(TICK_MS.busy);
  }

  const memory = [];
  for (let day = 0; day < days; day++) {
    for (let n = 0; n < alertsPerDay; n++) {
      await passQuietly(DAY * (day + (n + random()) / alertsPerDay));
      await alert();
    }
    await passQuietly(DAY * (day + 1));
    memory.push(await memoryMb(flash));
  }

  const { entries, transmissions } = await watched.judge();
  const aired = transmissions.map(({ key }) => key);
  assert.deepEqual(
    owed.filter((key) => !aired.includes(key)),
    [],
    "alerts did not air",
  );
  const sent = (event) => aired.filter((key) => key.includes(`-${event}-`)).length;
  assert.equal(sent("CEM"), capAlerts, "alerts from CAP did not air");
  assert.equal(aired.length, owed.length + capAlerts + sent("RWT"), "something else aired");
  assert.ok([Math.floor(days / 7), Math.ceil(days / 7)].includes(sent("RWT")), `${sent("RWT")} weekly tests aired`);
  assert.deepEqual(
    entries.filter(({ code }) => code === "flash-failed"),
    [],
    "old audio did not make way in time",
  );

  // What the unit holds depends on its last few alerts, so the least of each stretch is compared.
  const third = Math.floor(days / 3);
  const least = (from, kind) => Math.min(...memory.slice(from, from + third).map((sample) => sample[kind]));
  const result = { days, alerts: days * alertsPerDay, aired: aired.length, weeklyTests: sent("RWT") };
  for (const [kind, limit] of third > 0 ? Object.entries(MOST_GROWTH_MB) : []) {
    const [early, late] = [least(third, kind), least(days - third, kind)];
    result[`${kind}Mb`] = `${early.toFixed(1)} to ${late.toFixed(1)}`;
    assert.ok(late - early < limit, `the ${kind} grew from ${result[`${kind}Mb`]} MB`);
  }
  return result;
}
