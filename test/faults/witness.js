// Judges a run from outside the unit: by the codes that were heard on air, and by what is on flash afterwards.
import assert from "node:assert/strict";
import { Receiver } from "../../dist/src/core/dsp/receiver/receiver.js";
import { duplicateKey, parseHeader } from "../../dist/src/core/same/header.js";
import { LogReader } from "../../dist/src/io/store/log.js";
import { concerns } from "../../dist/src/io/store/log-reader.js";

export const keyOf = (header) => duplicateKey(parseHeader(header).header);

/** Groups the bursts on one station's air into transmissions, as a decoder downstream would. */
export class AirWitness {
  /** Each has its header's `key` and `sender`, the number of `bursts`, and whether an EOM `ended` it. */
  transmissions = [];
  #receiver;
  #rate;
  #callSigns;
  #position = 0;

  /** `callSigns` are all the unit's, so that a sister's header on this station's air is noticed. */
  constructor(rate, callSigns) {
    this.#callSigns = callSigns;
    this.#rate = rate;
    this.#receiver = new Receiver(rate);
  }

  /** For a simulated output, which gives only what sounds. A long silence is shortened. */
  hearAt(position, samples) {
    if (position > this.#position) this.hear(new Int16Array(Math.min(position - this.#position, 2 * this.#rate)));
    this.#position = position + samples.length;
    this.hear(samples);
  }

  hear(samples) {
    for (const { type, kind, text } of this.#receiver.push(samples)) {
      if (type !== "burst") continue;
      const last = this.transmissions.at(-1);
      if (kind === "eom" && last) last.ended = true;
      // A burst that was broken off, or garbled by an underrun, is no header to anyone.
      const parsed = kind === "header" && parseHeader(text);
      if (!parsed?.ok || !this.#callSigns.includes(parsed.header.sender.trim())) continue;
      const key = duplicateKey(parsed.header);
      if (last?.key === key && !last.ended && last.bursts < 3) last.bursts++;
      else this.transmissions.push({ key, sender: parsed.header.sender.trim(), bursts: 1, ended: false });
    }
  }

  finish() {
    this.hear(new Int16Array(2 * this.#rate));
    return this.transmissions;
  }
}

/** The log verifies, and holds each text that the unit acknowledged, once. Returns its entries. */
export async function checkLog(flash, acknowledged = []) {
  const log = new LogReader(flash);
  assert.deepEqual((await log.verify()).problems, [], "the log does not verify");
  const entries = await log.search();
  const stored = entries.filter(({ kind }) => kind === "note").map(({ text }) => text);
  const distinct = new Set(stored);
  assert.equal(distinct.size, stored.length, "an entry was stored twice");
  const lost = acknowledged.filter((text) => !distinct.has(text));
  assert.deepEqual(lost, [], "acknowledged entries were lost");
  return entries;
}

/** Every header was ended and logged, none aired twice, and no alert that was taken in just vanished. */
export function checkAir(transmissions, entries) {
  const about = new Map();
  for (const entry of entries) {
    if (entry.kind === "rejected" || !entry.header) continue;
    about.set(keyOf(entry.header), [...(about.get(keyOf(entry.header)) ?? []), entry]);
  }
  const story = (key) => [key, ...(about.get(key) ?? []).map(({ seq, text }) => `${seq} ${text}`)].join("\n  ");
  const count = (key, test) => (about.get(key) ?? []).filter(test).length;
  const airings = new Map();
  for (const { key, ended } of transmissions) {
    airings.set(key, (airings.get(key) ?? 0) + 1);
    assert.ok(ended, `a header got no EOM: ${story(key)}`);
    assert.ok(
      count(key, ({ kind }) => kind === "sent-start") > 0,
      `a header aired and is not in the log: ${story(key)}`,
    );
    assert.ok(count(key, ({ kind }) => kind === "sent-end") > 0, `the log has no end for a header: ${story(key)}`);
    // The unit's policy is to send again what was broken off, and once more for words that it then lacked.
    const repeats =
      count(key, ({ outcome }) => ["overridden", "failed", "interrupted"].includes(outcome)) +
      count(key, ({ state, text }) => state === "waiting" && text.includes("words that did not air"));
    assert.ok(airings.get(key) <= 1 + repeats, `an alert aired twice: ${story(key)}`);
  }
  for (const key of about.keys()) {
    if (count(key, ({ outcome }) => outcome === "complete") > 0) {
      assert.ok(airings.has(key), `the log says that an alert aired, and it did not: ${story(key)}`);
    }
    const taken = count(key, ({ verdict }) => verdict === "forward") > 0;
    // An alert that was to air and did not has ended in the log, and has an alarm that names it.
    const ended = count(key, ({ state }) => state === "expired" || state === "lost") > 0;
    const alarmed = entries.some(({ code, text }) => code === "alert-missed" && text.includes(key));
    const held = about.get(key).findIndex(({ state }) => state === "held");
    const accountedFor = count(key, ({ outcome }) => outcome === "complete") > 0 || (ended && alarmed) || held >= 0;
    assert.ok(!taken || accountedFor, `an alert was taken in and then lost: ${story(key)}`);
    const tries = about.get(key).flatMap(({ outcome }, index) => (outcome && index < held ? outcome : []));
    assert.ok(
      !taken || tries.join() !== "interrupted",
      `an alert was broken off once, and not tried again: ${story(key)}`,
    );
  }
  const cutShort = [...about.keys()].filter((key) => count(key, ({ outcome }) => outcome === "interrupted") > 0);
  return { aired: airings.size, cutShort: cutShort.length };
}

/**
 * Judges each station by its own air and its own part of the log. Each has its `id`, `callSign` and `transmissions`, and
 * `ridesWith`, the call sign of the first on its output.
 */
export function checkStations(stations, entries) {
  const totals = { aired: 0, cutShort: 0, airedBySisters: 0 };
  for (const { id, callSign, ridesWith, transmissions } of stations) {
    try {
      for (const { key, sender } of transmissions) {
        const isShared = /-(EAN|NPT)-/.test(key) && sender === ridesWith;
        assert.ok(sender === callSign || isShared, `a header aired under the call sign ${sender}: ${key}`);
      }
      const { aired, cutShort } = checkAir(
        transmissions,
        entries.filter((entry) => concerns(entry, id)),
      );
      totals[id === "main" ? "aired" : "airedBySisters"] += aired;
      totals.cutShort += cutShort;
    } catch (error) {
      throw new Error(`at ${id}: ${error.message}`, { cause: error });
    }
  }
  return totals;
}
