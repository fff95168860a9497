import { expect, test } from "vitest";
import { parseHeader } from "../../../src/core/same/header.js";
import {
  alert,
  Bench,
  CLOSING,
  carries,
  codesOnly,
  header,
  ours,
  RMT,
  START,
  TOR,
  voice,
} from "../../support/station.js";

const MANUAL = { mode: "manual" };
const LONG_TICK = 400;
const waited = (bench) => bench.of("air-start")[0].t - bench.of("received")[0].t;

async function heldOff(text) {
  const bench = await Bench.start({ gpi: { 1: "hold-off" } });
  bench.board.pins.setSwitch("gpi1", true);
  await bench.hears(codesOnly(text)).until(15);
  return bench;
}

const untilAired = (bench) => bench.untilTrue(() => bench.outcomes.length > 0, { limit: 4000, tickMs: LONG_TICK });

test("in manual mode an alert waits for the operator, through a restart", async () => {
  const bench = (await Bench.start(MANUAL)).hears(alert(TOR));
  await bench.settle();
  bench.sim.cutPower();
  await bench.settle();
  expect(bench.status.queue).toMatchObject([{ state: "held", header: TOR }]);
  expect(bench.status.unread.header).toBe(TOR);
  expect(bench.command({ type: "send" }).ok).toBe(true);
  await bench.settle();
  bench.expectAired(TOR);
  expect(carries(bench.sound(), CLOSING)).toBe(true);
  expect(await bench.log("operator")).toMatchObject([{ by: "operator", action: "send" }]);
});

test("a dropped alert stays dropped when another copy comes", async () => {
  const bench = (await Bench.start(MANUAL)).hears(codesOnly(TOR));
  await bench.settle();
  bench.command({ type: "drop" });
  await bench.hears(codesOnly(TOR), { input: 2 }).settle();
  expect(bench.command({ type: "send" })).toEqual({ ok: false, text: "No alert is waiting." });
  bench.expectAired();
});

test("a held alert leaves the queue when it expires, and the log says so", async () => {
  const bench = (await Bench.start(MANUAL)).hears(codesOnly(header({ sent: "0691431" })));
  await bench.until(70, LONG_TICK);
  expect(bench.status.queue).toEqual([]);
  expect((await bench.log("decision")).at(-1).text).toContain("valid period ran out");
  expect(bench.command({ type: "send-again", alert: bench.status.recent[0].id }).text).toContain(
    "outside its valid period",
  );
});

test("an alert that waited only for the mode airs when the schedule turns automatic", async () => {
  const schedule = [{ days: ["tue"], from: "06:00", to: "11:01", mode: "manual" }];
  const bench = (await Bench.start({ schedule })).hears(codesOnly(TOR));
  await untilAired(bench);
  expect(bench.verdicts).toEqual(["hold"]);
  expect(Math.floor(bench.of("air-start")[0].t / 5) * 5).toBe(60);
});

test("a rule's delay is kept", async () => {
  const bench = (await Bench.start({ rules: [{ action: "forward", delaySeconds: 45 }] })).hears(codesOnly(TOR));
  await untilAired(bench);
  expect(waited(bench)).toBeCloseTo(45, -0.5);
});

test("the hold-off contact holds an alert for 15 minutes at most", async () => {
  const bench = await heldOff(TOR);
  await untilAired(bench);
  expect(waited(bench)).toBeGreaterThan(14 * 60);
  expect(waited(bench)).toBeLessThan(15 * 60);
});

test("the hold-off contact cannot make an alert expire", async () => {
  const bench = await heldOff(header({ sent: "0691433" }));
  await untilAired(bench);
  expect(bench.of("air-end")[0].t).toBeLessThan(180);
});

test("a monthly test that nobody sends cannot be dropped, and goes within 60 minutes, through a restart", async () => {
  const bench = (await Bench.start({ ...MANUAL, rules: [] })).hears(codesOnly(RMT));
  await bench.settle();
  expect(bench.command({ type: "drop" }).ok).toBe(false);
  await bench.until(1800, 5000);
  bench.sim.cutPower();
  await bench.until(3400, 5000);
  await untilAired(bench);
  expect(waited(bench)).toBeGreaterThan(59 * 60);
  expect(waited(bench)).toBeLessThan(60 * 60);
});

test("an abort still sends the EOM, and the alert then waits for the operator", async () => {
  const bench = (await Bench.start()).hears(alert(TOR, { message: voice(10) }));
  await bench.untilPhase("message");
  bench.command({ type: "abort" });
  await bench.settle();
  bench.expectAired(TOR);
  expect(carries(bench.sound(), CLOSING)).toBe(false);
  expect(bench.alarms).toContain("alert-cut-short");

  bench.command({ type: "send" });
  await bench.settle();
  bench.expectAired(TOR, TOR);
  expect(bench.outcomes).toEqual(["aborted", "complete"]);
});

test("an abort during the first burst leaves no valid header on air", async () => {
  const bench = (await Bench.start()).hears(codesOnly(TOR));
  await bench.untilPhase("header");
  bench.command({ type: "abort" });
  await bench.settle();
  expect(bench.burstsOnAir()).toEqual([ours(TOR), "NNNN", "NNNN", "NNNN"]);
});

test("under a clock that is not trusted, an alert that disagrees with it waits, and airs once the clock is set", async () => {
  const bench = await Bench.start();
  bench.board.clock.isTrusted = false;
  bench.board.clock.setDate(Date.parse("2026-01-01T00:00:00Z"));
  await bench.hears(codesOnly(TOR)).settle();
  expect(bench.verdicts).toEqual(["hold"]);
  expect(bench.alarms).toContain("clock-untrusted");
  bench.expectAired();

  bench.board.clock.setDate(START + bench.sim.seconds * 1000);
  bench.board.clock.isTrusted = true;
  await untilAired(bench);
  bench.expectAired(TOR);
});

test("under a clock that is not trusted, an alert that agrees with it airs", async () => {
  const bench = await Bench.start();
  bench.board.clock.isTrusted = false;
  await bench.hears(codesOnly(TOR)).settle();
  bench.expectAired(TOR);
});

test("a clock that steps forward and back does not let a duplicate through", async () => {
  const bench = (await Bench.start()).hears(codesOnly(TOR));
  await bench.settle();
  bench.board.clock.setDate(START + 86_400_000);
  await bench.hears(codesOnly(header({ event: "RWT", sent: "0701500" }))).settle();
  bench.board.clock.setDate(START + 60_000);
  await bench.hears(codesOnly(TOR)).settle();
  expect(bench.verdicts).toEqual(["forward", "log", "duplicate"]);
});

test("an abort in the lead-in lets no burst out of the card's buffer", async () => {
  const bench = (await Bench.start()).hears(codesOnly(TOR));
  await bench.untilPhase("lead-in");
  await bench.sim.run(0.3);
  bench.command({ type: "abort" });
  await bench.settle();
  expect(bench.sound().some(Boolean)).toBe(false);
  expect(bench.status).toMatchObject({ queue: [{ state: "held" }], relays: { "on-air": false } });
});

test("alerts that would expire together under the hold-off contact all air in time", async () => {
  const headers = ["TOR", "SVR", "FFW"].map((event) => header({ event, sent: "0691432" }));
  const bench = await Bench.start({ gpi: { 1: "hold-off" } });
  bench.board.pins.setSwitch("gpi1", true);
  for (const [n, text] of headers.entries()) bench.hears(alert(text), { input: n + 1 });
  await bench.until(125, 100);
  expect(bench.started).toEqual(headers.map(ours));
});

test("a flood of held alerts does not push a held monthly test out of the queue", async () => {
  const bench = await Bench.start({ mode: "manual" });
  const { cluster } = bench.sim.running.unit;
  const warnings = Array.from({ length: 100 }, (_, n) => header({ lasts: `${String(n).padStart(2, "0")}30` }));
  for (const text of [RMT, ...warnings]) {
    cluster.heard({ source: { kind: "input", id: "1", name: "" }, header: parseHeader(text).header });
  }
  expect(bench.status.queue).toHaveLength(100);
  expect(bench.status.queue.at(-1).event).toBe("RMT");
});

test("speech that arrives while automation holds a silent alert goes out with it", async () => {
  const bench = (await Bench.start({ ports: { com2: { protocol: "tft-cg" } } })).hears(codesOnly(TOR));
  const ask = (code) => bench.board.line("com2").receive(Uint8Array.of(2, code, 3));
  await bench.untilTrue(() => bench.of("serial").length > 0);
  ask(6);
  await bench.hears(alert(TOR), { input: 2 }).until(30, 100);
  ask(4);
  ask(5);
  await bench.settle();
  bench.expectAired(TOR);
  expect(carries(bench.sound(), CLOSING)).toBe(true);
});
