// Kills the running unit with SIGKILL while alerts come and go and a client changes settings and adds to the log.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { DiskFlash } from "../../dist/hal/linux/flash.js";
import { seededRandom } from "../../dist/hal/sim/board.js";
import { readSettings } from "../../dist/src/io/store/settings.js";
import { headerFor } from "./alerts.js";
import { LiveUnit } from "./live-unit.js";

/** A life ends up to `within` ms after it prints `after`. The seed picks the moments; the scheduler blurs them. */
export const MOMENTS = {
  starting: { within: 1500 },
  anywhere: { within: 15_000 },
  received: { after: / received /, within: 50 },
  sending: { after: / sent-start /, within: 50 },
  onAir: { after: / sent-start /, from: 3500, within: 2500 },
  sent: { after: / sent-end /, within: 50 },
};
const MIX = ["starting", "anywhere", "anywhere", "anywhere", "anywhere", "received", "sending", "onAir", "sent"];

/** New alerts, and repeats of earlier ones that only the stored list of duplicates keeps off the air. */
async function sendAlerts(unit, random, run) {
  const headers = [];
  while (!run.over) {
    const repeat = headers.length > 0 && random() < 0.35;
    if (!repeat) headers.push(headerFor("TOR", Date.now(), headers.length));
    const recent = headers.slice(repeat ? -3 : -1);
    await unit.play(recent[Math.floor(random() * recent.length)]);
  }
}

async function keepWriting(unit, run) {
  for (let n = 1; !run.over; n++) {
    await sleep(150);
    if (!unit.url) continue;
    const answer = (...request) =>
      unit.call(...request).then(
        ({ ok }) => ok,
        () => false,
      );
    if (await answer("POST", "log/notes", { topic: "remark", text: `note ${n}` })) run.notes.push(`note ${n}`);
    if (await answer("PATCH", "settings", { inputs: { 1: { name: `${n}` } } })) run.settings.push(n);
  }
}

/** Every other unit serves two stations, each on one channel of its card. */
const CLUSTER = {
  output: { alsa: "air", channel: "left" },
  stations: { am: { station: { callSign: "WABC/AM" }, output: { alsa: "air", channel: "right" } } },
};

async function oneUnit(seed, moments) {
  const random = seededRandom(seed);
  const unit = new LiveUnit();
  const run = { over: false, notes: [], settings: [] };
  try {
    await unit.setUp(seed % 2 === 1 ? CLUSTER : {});
    const background = Promise.all([sendAlerts(unit, seededRandom(seed + 1000), run), keepWriting(unit, run)]);
    for (const { after, from = 0, within } of moments) {
      if (after) await unit.until(`a line like ${after}`, () => after.test(unit.output));
      await sleep(from + within * random());
      await unit.end("SIGKILL");
      const last = run.settings.at(-1) ?? 0;
      const found = Number((await readSettings(new DiskFlash(unit.data))).inputs[1].name ?? 0);
      assert.ok(found >= last, `setting ${last} was acknowledged, and ${found} is on flash`);
      unit.start();
    }
    run.over = true;
    await background;
    const { aired, airedBySisters, cutShort } = await unit.judge(run.notes);
    unit.remove();
    return { aired, airedBySisters, cutShort, entries: run.notes.length, settings: run.settings.length };
  } catch (error) {
    throw new Error(`${error.message}\nThe unit's files are kept in ${unit.folder}`, { cause: error });
  } finally {
    run.over = true;
    await unit.close();
  }
}

/** The units run side by side, each on sound cards of its own, since every life passes in real time. */
export async function kills({ count, units, seed, moments }) {
  const random = seededRandom(seed);
  const all = moments ?? Array.from({ length: count }, () => MOMENTS[MIX[Math.floor(random() * MIX.length)]]);
  const shares = Array.from({ length: units }, (_, n) => all.filter((_moment, index) => index % units === n));
  const totals = { kills: all.length, aired: 0, airedBySisters: 0, cutShort: 0, entries: 0, settings: 0 };
  for (const result of await Promise.allSettled(shares.map((share, n) => oneUnit(seed + n, share)))) {
    if (result.status === "rejected") throw result.reason;
    for (const [name, value] of Object.entries(result.value)) totals[name] += value;
  }
  return totals;
}
