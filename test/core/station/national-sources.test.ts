/** A national message that comes on several inputs, some of which fail it. */
import { describe, expect, test } from "vitest";
import {
  alert,
  Bench,
  bursts,
  CLOSING,
  carries,
  codesOnly,
  EAN,
  FILLER,
  header,
  joined,
  OPENING,
  OTHER_VOICE,
  ours,
  RATE,
  silence,
} from "../../support/station.js";

const TICK = 100;
const LATER_EAN = header({ origin: "PEP", event: "EAN", places: "000000", sent: "0691501" });
const talk = (seconds) => silence(seconds).map((_, n) => FILLER[n % FILLER.length]);
const ean = (message, eoms = 3) => alert(EAN, { message: joined(message), eoms });
const SPEECH = [OPENING, talk(8), CLOSING];
/** The input fades while the EOM passes, and comes back with its station's programme. */
const LOST_EOM = ean([...SPEECH, silence(5), talk(12), OTHER_VOICE, talk(20)], 0);
const aired = (bench, ...clips) => clips.map((clip) => carries(bench.sound(), clip));
const untilItEnds = (bench, limit) => bench.untilTrue(() => bench.outcomes.length > 0, { limit, tickMs: TICK });

function overDataPort(bench) {
  bench.board.line("com1").receive(Buffer.from(`${"\xab".repeat(16)}${EAN}`.repeat(3), "latin1"));
  return bench;
}
const withDataPort = () => Bench.start({ ports: { com1: { protocol: "eas-data" } } });

describe("the input on air fails after speech has begun", () => {
  const whole = ean([OPENING, talk(6), OTHER_VOICE, talk(14), CLOSING]);
  const FAILS_AT = 12;

  test.each([
    ["gives no samples", (bench) => Object.assign(bench.board.input(1), { fault: "unplugged" })],
    ["falls silent", () => {}],
    [
      "is turned off",
      ({ sim }) => sim.running.controls.changeSettings({ patch: { inputs: { 1: { enabled: false } } } }, "ann"),
    ],
  ])("when it %s, another input's copy carries on with no word lost", async (_, fail) => {
    const bench = (await Bench.start()).hears(whole.subarray(0, FAILS_AT * RATE)).hears(whole, { input: 2, at: 3 });
    await bench.until(FAILS_AT, TICK);
    await fail(bench);
    await untilItEnds(bench, 70);
    expect(aired(bench, OPENING, OTHER_VOICE, CLOSING)).toEqual([true, true, true]);
    expect(bench.started).toEqual([ours(EAN)]);
  });

  test("a reset ends it, and does not move it to a copy that has got further", async () => {
    const bench = (await Bench.start()).hears(whole).hears(ean([talk(30)]), { input: 2, at: 1 });
    await bench.until(20, TICK);
    bench.command({ type: "reset" });
    await untilItEnds(bench, 20);
    expect(await bench.log("decision")).toEqual([]);
  });

  test("a pause that every copy has changes nothing", async () => {
    const paused = (lead) => alert(EAN, { tone: silence(lead), message: joined([OPENING, silence(14), talk(12)]) });
    const bench = (await Bench.start()).hears(paused(14)).hears(paused(0), { input: 2, at: 1 });
    await untilItEnds(bench, 80);
    expect((await bench.log("decision")).filter(({ text }) => !text.includes("no voice yet"))).toEqual([]);
  });

  test("with no other copy it stays on air (11.33(a)(9)), and the silence raises an alarm", async () => {
    const bench = (await Bench.start()).hears(ean([OPENING], 0));
    await bench.until(75, 200);
    expect([bench.status.relays["on-air"], bench.alarms]).toEqual([true, ["national-in-doubt"]]);
    bench.command({ type: "reset" });
    await bench.settle();
    expect([bench.status.relays["on-air"], bench.alarms]).toEqual([false, []]);
  });
});

describe("the input on air gives no EOM", () => {
  test("two other inputs' EOMs end it before that station's programme, and after its last word", async () => {
    const bench = (await Bench.start()).hears(LOST_EOM);
    await untilItEnds(bench.hears(ean(SPEECH), { input: 2, at: 1 }).hears(ean(SPEECH), { input: 3, at: 4 }), 50);
    expect(aired(bench, CLOSING, OTHER_VOICE)).toEqual([true, false]);
    await bench.sim.run(1, TICK);
    expect(bench.status.activity.receiving).toBe(false);
  });

  test("copies that are far ahead of it cut no word off", async () => {
    const late = alert(EAN, { tone: silence(0), message: joined([OPENING, silence(2), talk(14), CLOSING]), eoms: 0 });
    const early = joined([late, bursts("NNNN")]);
    const bench = (await Bench.start()).hears(late.subarray(0, 10 * RATE)).hears(late.subarray(10 * RATE), { at: 18 });
    bench.hears(early, { input: 2, at: 1 }).hears(early, { input: 3, at: 1 });
    await bench.until(10, TICK);
    bench.board.input(1).fault = "restarting";
    await bench.until(18, TICK);
    bench.board.input(1).fault = undefined;
    await untilItEnds(bench, 40);
    expect(aired(bench, CLOSING)).toEqual([true]);
  });

  test("one other input's EOM ends it once nothing more has been said for half a minute", async () => {
    const bench = (await Bench.start()).hears(ean(SPEECH, 0)).hears(ean(SPEECH), { input: 2, at: 1 });
    await untilItEnds(bench, 70);
    expect([bench.outcomes, aired(bench, CLOSING)]).toEqual([["complete"], [true]]);
  });

  test("one other input's EOM does not end it while speech goes on, but calls the operator", async () => {
    const bench = (await Bench.start()).hears(LOST_EOM).hears(ean(SPEECH), { input: 2, at: 1 });
    await bench.until(40, TICK);
    expect([bench.outcomes, bench.alarms]).toEqual([[], ["national-in-doubt"]]);
  });

  test("a false EOM that two stations pass on does not cut it short", async () => {
    const cutShort = ean([OPENING, talk(3)]);
    const bench = (await Bench.start()).hears(ean([OPENING, talk(20), CLOSING]));
    await untilItEnds(bench.hears(cutShort, { input: 2, at: 1 }).hears(cutShort, { input: 3, at: 2 }), 60);
    expect(aired(bench, CLOSING)).toEqual([true]);
  });

  test("a later EAN overrides it, whichever copy came first, and it does not come back to run on", async () => {
    const bench = overDataPort(await withDataPort()).hears(LOST_EOM);
    await bench.hears(codesOnly(LATER_EAN), { input: 2, at: 22 }).until(50, TICK);
    expect(bench.started).toEqual([EAN, LATER_EAN].map(ours));
    expect(bench.status).toMatchObject({ relays: { "on-air": false }, queue: [{ state: "held" }] });
  });
});

test("the voice of an EAN that went out as codes alone, heard afterwards, is kept for the operator", async () => {
  const bench = overDataPort(await withDataPort()).hears(ean(SPEECH), { input: 1, at: 14 });
  await bench.until(26, TICK);
  expect([bench.verdicts, bench.started.length]).toEqual([["forward", "duplicate"], 1]);
  expect(bench.command({ type: "send" }).ok).toBe(true);
  await bench.settle();
  expect(aired(bench, OPENING, CLOSING)).toEqual([true, true]);
});

test("an EAN that took its voice from another copy has it when sent again", async () => {
  const bench = overDataPort(await withDataPort()).hears(ean([OPENING]));
  await bench.settle();
  const first = bench.sound().length;
  bench.command({ type: "send-again", alert: bench.status.recent.find(({ source }) => source.kind === "port").id });
  await bench.settle();
  expect(carries(bench.sound().subarray(first), OPENING)).toBe(true);
});
