// Cuts the power of the whole unit while alerts come and go and a client changes settings and adds to the log.
import assert from "node:assert/strict";
import { seededRandom } from "../../dist/hal/sim/board.js";
import { MemoryFlash } from "../../dist/hal/sim/flash.js";
import { sampleCapAlert } from "../../dist/src/io/cap/sample.js";
import { STATION } from "./alerts.js";
import { watchedRig } from "./simulated-unit.js";

const TICK_SECONDS = 0.02;
/** Each unit starts with an empty flash, so that a failure is quick to repeat. */
const CUTS_PER_UNIT = 25;
const EVENTS = ["TOR", "TOR", "SVR", "FFW", "RMT", "TOA", "RWT", "EAN"];

/** Every third unit serves these too: one with a source and an output of its own, and two that share an output. */
const SISTERS = {
  am: { station: { callSign: "WABC/AM" }, sources: [2] },
  hd2: { station: { callSign: "WXYZ/HD2" }, output: { alsa: "shared" } },
  hd3: { station: { callSign: "WXYZ/HD3" }, output: { alsa: "shared" } },
};

/** Writes take a random number of ticks, and those to different files finish in any order. */
class LaggingFlash extends MemoryFlash {
  constructor(random) {
    super({ delayed: true });
    this.random = random;
  }

  advance() {
    super.advance(this.random);
  }
}

/** Keeps one change of settings and one log entry under way, and remembers what it was told is stored. */
class Client {
  acknowledged = [];
  setting = { sent: 0, stored: 0, acknowledged: 0 };
  #notes = 0;
  #busy = new Set();

  act({ unit, controls }, random) {
    this.#sometimes("settings", random, async () => {
      const value = ++this.setting.sent;
      const { ok, text } = await controls.changeSettings({ patch: { inputs: { 1: { name: `${value}` } } } }, "client");
      assert.ok(ok, text);
      this.setting.stored = value;
      this.setting.acknowledged++;
    });
    this.#sometimes("log", random, async () => {
      const text = `note ${++this.#notes}`;
      unit.record({ kind: "note", by: "client", topic: "remark", text });
      await unit.storage.log.synced();
      this.acknowledged.push(text);
    });
  }

  restarted({ unit }) {
    this.#busy.clear();
    const found = Number(unit.settings().inputs[1].name);
    assert.ok(found >= this.setting.stored, `setting ${this.setting.stored} was acknowledged, and ${found} came back`);
    const { settings, memory } = unit.storage;
    assert.equal(settings.recovered ?? memory.recovered, undefined, "a power cut damaged a document");
  }

  #sometimes(name, random, work) {
    if (this.#busy.has(name) || random() > 0.02) return;
    this.#busy.add(name);
    void work().then(() => this.#busy.delete(name));
  }
}

async function oneUnit(seed, cuts, totals) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const withCap = seed % 4 === 0;
  const inputs = { 1: { name: "0" }, 3: { enabled: false }, 4: { enabled: false } };
  const stations = seed % 3 === 0 ? SISTERS : {};
  const flash = new LaggingFlash(random);
  const watched = await watchedRig({ seed, flash, config: { inputs, stations, cap: { enabled: withCap } } });
  const { sim } = watched;
  const client = new Client();
  const headers = [];

  function traffic() {
    if (random() < TICK_SECONDS / 25 && !sim.board.input(1).playing) {
      headers.push(watched.newHeader(pick(EVENTS)));
      watched.play(1, headers.at(-1), pick([0, 0, 2]));
    }
    // A second source repeats earlier alerts, which only the stored list of duplicates keeps off the air.
    if (random() < TICK_SECONDS / 30 && !sim.board.input(2).playing && headers.length > 0) {
      watched.play(2, pick(headers.slice(-4)).replace("KDTX/NWS", "WAAA/FM "), 0);
    }
    if (withCap && random() < TICK_SECONDS / 150) {
      const now = sim.board.clock.now().utc;
      sim.feed.publish(sampleCapAlert({ now, locations: STATION.locations }), now);
    }
  }

  async function tick() {
    traffic();
    if (sim.running) client.act(sim.running, random);
    await sim.run(TICK_SECONDS);
  }

  for (let cut = 0; cut < cuts; cut++) {
    // Half of the cuts come just after a step in an alert's life, while that step is on its way to flash.
    const aimedAt = random() < 0.5 ? pick(["received", "recorded", "sent-start", "sent-end"]) : undefined;
    let end = sim.seconds + (aimedAt ? 40 : 50 * random() ** 2);
    watched.unit().events.on("entry", ({ kind }) => {
      if (kind === aimedAt) end = Math.min(end, sim.seconds + 0.6 * random());
    });
    while (sim.seconds < end) await tick();
    totals.whileWriting += Number(flash.waiting > 0);
    totals.onAir += Number(watched.relayClosed());
    sim.cutPower(100 + 2000 * random());
    while (!sim.running) await sim.run(TICK_SECONDS);
    client.restarted(sim.running);
    totals.tornLogs += Number(watched.unit().storage.log.recovered !== undefined);
  }
  await sim.run(withCap ? 35 : 1);
  await watched.runUntilQuiet();
  const judged = await watched.judge(client.acknowledged);
  for (const name of ["aired", "airedBySisters", "cutShort"]) totals[name] += judged[name];
  totals.entries += client.acknowledged.length;
  totals.settings += client.setting.acknowledged;
}

export async function powerCuts({ cuts, seed }) {
  const totals = {
    cuts,
    whileWriting: 0,
    onAir: 0,
    tornLogs: 0,
    aired: 0,
    airedBySisters: 0,
    cutShort: 0,
    entries: 0,
    settings: 0,
  };
  for (let done = 0; done < cuts; done += CUTS_PER_UNIT) {
    const unitSeed = seed + done / CUTS_PER_UNIT;
    await oneUnit(unitSeed, Math.min(CUTS_PER_UNIT, cuts - done), totals).catch((error) => {
      throw new Error(`with --seed ${unitSeed}: ${error.message}`, { cause: error });
    });
  }
  return totals;
}
