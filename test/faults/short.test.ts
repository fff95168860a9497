// The short, seeded form of `npm run test:faults`. Its devices fail in simulation; the long form breaks real ones.
import { expect, test } from "vitest";
import { kills, MOMENTS } from "./kills.js";
import { month } from "./month.js";
import { powerCuts } from "./power-cuts.js";
import { watchedRig } from "./simulated-unit.js";
import { checkAir, checkStations, keyOf } from "./witness.js";

const ONE_INPUT = { inputs: { 2: { enabled: false }, 3: { enabled: false }, 4: { enabled: false } } };
const DAY_MS = 86_400_000;

test("power cuts lose no acknowledged setting or entry, air no alert twice and leave no header open", async () => {
  const totals = await powerCuts({ cuts: 12, seed: 2 });
  for (const kind of ["whileWriting", "onAir", "aired", "entries", "settings"]) expect(totals[kind]).toBeGreaterThan(0);
});

test("power cuts do the same to a cluster, station by station", async () => {
  const totals = await powerCuts({ cuts: 5, seed: 3 });
  for (const kind of ["onAir", "aired", "airedBySisters", "cutShort"]) expect(totals[kind]).toBeGreaterThan(0);
});

test("the real unit with two stations, killed on air and again as it starts, ends both headers and loses nothing", async () => {
  const totals = await kills({ units: 1, seed: 1, moments: [MOMENTS.onAir, MOMENTS.starting] });
  for (const kind of ["aired", "airedBySisters", "entries", "settings"]) expect(totals[kind]).toBeGreaterThan(0);
}, 400_000);

test("a simulated day airs what it should and nothing else", async () => {
  expect((await month({ days: 1, alertsPerDay: 3, seed: 1 })).aired).toBeGreaterThan(0);
});

/** Writes to the log neither finish nor fail until they are let go. */
function holdLogWrites(flash, on) {
  if (!on) return flash.letGo();
  const gate = new Promise((resolve) => Object.assign(flash, { letGo: resolve }));
  const append = flash.append.bind(flash);
  flash.append = (path, bytes) =>
    path.startsWith("log/") ? gate.then(() => append(path, bytes)) : append(path, bytes);
  return undefined;
}

const FAULTS = {
  "a full flash": ["flash-failed", ({ flash }, on) => flash.failWith(on ? "ENOSPC" : undefined)],
  "a read-only flash": ["flash-failed", ({ flash }, on) => flash.failWith(on ? "EROFS" : undefined)],
  "a flash that hangs": ["flash-failed", ({ flash }, on) => holdLogWrites(flash, on)],
  "a dead network": ["feed-lost:ipaws", ({ feed }, on) => Object.assign(feed, { down: on })],
};

test.each(Object.entries(FAULTS))(
  "%s stops no relay, raises an alarm and costs no entry",
  async (_name, [code, set]) => {
    const watched = await watchedRig({ config: { ...ONE_INPUT, cap: { lostMinutes: 1, pollSeconds: 10 } } });
    const header = watched.newHeader("TOR");
    set(watched.sim, true);
    watched.play(1, header, 2);
    await watched.runUntilQuiet(100);
    await watched.sim.run(90, 5000);
    expect(watched.alarms()).toContain(code);
    set(watched.sim, false);
    await watched.sim.run(400, 5000);
    expect(watched.alarms()).not.toContain(code);
    expect((await watched.judge()).transmissions).toMatchObject([{ key: keyOf(header), bursts: 3, ended: true }]);
  },
);

async function onAir() {
  const watched = await watchedRig({ config: { ...ONE_INPUT, cap: { enabled: false } } });
  const header = watched.newHeader("TOR");
  watched.play(1, header, 0);
  while (!watched.relayClosed() && watched.sim.seconds < 60) await watched.sim.run(0.1, 100);
  await watched.sim.run(4.5, 100);
  return { ...watched, header };
}

test("a power cut that takes the entry for an alert's end does not leave the log without one", async () => {
  const { sim, runUntilQuiet, judge } = await onAir();
  holdLogWrites(sim.flash, true);
  await runUntilQuiet(100);
  sim.cutPower();
  delete sim.flash.append;
  await runUntilQuiet(100);
  expect((await judge()).entries.filter(({ kind }) => kind === "sent-end")).toHaveLength(1);
});

test("a sound card that vanishes on air opens the relay, and the EOM and the alert follow its return", async () => {
  const { sim, alarms, relayClosed, runUntilQuiet, judge } = await onAir();
  const devices = [sim.board.air, sim.board.input(1)];
  for (const device of devices) device.fault = "unplugged";
  await sim.run(0.2);
  expect(relayClosed()).toBe(false);
  await sim.run(15, 100);
  expect(alarms()).toEqual(expect.arrayContaining(["output-failed", "input-gone:1"]));
  for (const device of devices) device.fault = undefined;
  await sim.run(3, 100);
  await runUntilQuiet(100);
  expect((await judge()).transmissions.map(({ bursts }) => bursts)).toEqual([2, 3]);
});

test.each([DAY_MS, -DAY_MS])(
  "a clock step of %i ms on air, and back, cuts nothing and airs nothing twice",
  async (step) => {
    const { sim, header, play, runUntilQuiet, judge } = await onAir();
    const { clock } = sim.board;
    clock.setDate(clock.now().utc + step);
    await runUntilQuiet(100);
    clock.setDate(clock.now().utc - step);
    play(1, header, 0);
    await runUntilQuiet(100);
    const { transmissions, entries } = await judge();
    expect(transmissions).toMatchObject([{ key: keyOf(header), bursts: 3, ended: true }]);
    expect(entries.flatMap(({ verdict }) => verdict ?? [])).toEqual(["forward", "duplicate"]);
  },
);

test("the judge of these runs refuses an open header, a repeat, an unlogged alert and a lost one", () => {
  const header = "ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-";
  const aired = { key: keyOf(header), ended: true };
  const logged = ["received", "recorded", "sent-start", "sent-end"].map((kind) => ({
    kind,
    header,
    verdict: "forward",
    outcome: kind === "sent-end" ? "complete" : undefined,
  }));
  expect(checkAir([aired], logged).aired).toBe(1);
  expect(() => checkAir([{ ...aired, ended: false }], logged)).toThrow(/no EOM/);
  expect(() => checkAir([aired, aired], logged)).toThrow(/twice/);
  expect(() => checkAir([aired], [])).toThrow(/not in the log/);
  expect(() => checkAir([], logged.slice(0, 2))).toThrow(/lost/);
  const brokenOff = [...logged.slice(0, 3), { kind: "sent-end", header, outcome: "interrupted" }];
  expect(() => checkAir([aired], brokenOff)).toThrow(/lost/);
  expect(() => checkAir([aired], [...brokenOff, { kind: "decision", header, state: "held" }])).toThrow(
    /not tried again/,
  );
  const am = (sender) => [
    { id: "am", callSign: "WABC/AM", ridesWith: "WXYZ/FM", transmissions: [{ ...aired, sender }] },
  ];
  expect(() => checkStations(am("WABC/AM"), logged)).toThrow(/at am: .*not in the log/);
  expect(() => checkStations(am("WXYZ/FM"), logged)).toThrow(/under the call sign WXYZ.FM/);
});
