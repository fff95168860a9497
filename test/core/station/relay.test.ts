import { expect, test } from "vitest";
import {
  alert,
  Bench,
  bursts,
  CLOSING,
  carries,
  codesOnly,
  header,
  joined,
  OPENING,
  OTHER_VOICE,
  ours,
  RATE,
  RECORDED,
  silence,
  TOR,
  tones,
  voice,
} from "../../support/station.js";

test("a warning for our county airs under our call sign, whole, and is logged with its audio", async () => {
  const bench = (await Bench.start()).hears(alert(TOR));
  await bench.settle();
  bench.expectAired(TOR);
  expect([OPENING, CLOSING].map((clip) => carries(bench.sound(), clip))).toEqual([true, true]);
  for (const name of ["signal1", "valid", "selected", "sending", "attention"]) {
    expect(
      bench.of("led", { name }).map(({ on }) => on),
      name,
    ).toContain(true);
  }
  const log = await bench.log();
  expect(log.map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(["received", "recorded", "sent-start", "sent-end"]),
  );
  const { audio, heard } = log.find(({ kind }) => kind === "recorded");
  const { recordings } = bench.sim.running.unit.storage;
  expect(carries(await recordings.read(audio, 0, 60 * RATE), CLOSING)).toBe(true);
  expect(await recordings.length(heard)).toBeGreaterThan(await recordings.length(audio));
});

test("the first bit waits for the lead-in, and the relay for the tail", async () => {
  const bench = (await Bench.start({ output: { leadInMs: 2000, tailMs: 1500 } })).hears(codesOnly(TOR));
  await bench.until(30, 20);
  const sound = bench.sound();
  const [closed, opened] = bench.of("relay", { name: "on-air" }).map(({ t }) => t);
  expect(sound.findIndex(Boolean) / RATE - closed).toBeCloseTo(2, 1);
  expect(opened - sound.findLastIndex(Boolean) / RATE).toBeCloseTo(1.5, 0.8);
});

test("an alert with no message goes out without the attention signal", async () => {
  const bench = (await Bench.start()).hears(alert(TOR, { message: silence(3), tone: tones(3) }));
  await bench.settle();
  bench.expectAired(TOR);
  expect(bench.of("air-end")[0].t - bench.of("air-start")[0].t).toBeLessThan(12);
  expect((await bench.log("recorded"))[0].text).toContain("no voice message");
});

test("one burst airs nothing, and the log says why", async () => {
  const bench = (await Bench.start()).hears(joined([bursts(TOR, 1), voice(), bursts("NNNN")]));
  await bench.settle();
  expect(bench.verdicts.filter((verdict) => verdict !== "recovered")).toEqual([]);
  bench.expectAired();
  expect((await bench.log()).some(({ header: text }) => text === TOR)).toBe(true);
});

test("a header that breaks the grammar is logged with the cause", async () => {
  const bench = (await Bench.start()).hears(codesOnly(header({ sent: "0692599" })));
  await bench.settle();
  bench.expectAired();
  expect((await bench.log("rejected"))[0].text).toContain("issue time");
});

test("a stale or early header never airs, now or when its time comes", async () => {
  const bench = await Bench.start();
  for (const [n, sent] of ["0691429", "0691516", "0691514"].entries())
    bench.hears(codesOnly(header({ sent })), { at: 12 * n });
  await bench.settle();
  await bench.until(20 * 60, 1000);
  expect(bench.verdicts).toEqual(["expired", "future", "forward"]);
  expect(bench.started).toEqual([ours(header({ sent: "0691514" }))]);
});

test("the same alert from a second source airs once, after a power cut too", async () => {
  const bench = (await Bench.start())
    .hears(codesOnly(TOR))
    .hears(codesOnly(header({ sender: "WABC/FM " })), { input: 2, at: 2 });
  await bench.settle();
  bench.sim.cutPower();
  await bench.hears(codesOnly(TOR), { at: bench.sim.seconds + 6 }).settle();
  expect(bench.verdicts).toEqual(["forward", "duplicate", "duplicate"]);
  bench.expectAired(TOR);
});

test("county lists that only overlap are separate alerts", async () => {
  const wider = header({ places: "026087-026099" });
  const bench = (await Bench.start()).hears(codesOnly(TOR)).hears(codesOnly(wider), { input: 2, at: 1 });
  await bench.settle();
  bench.expectAired(TOR, wider);
});

test("a copy with speech takes the place of a silent one", async () => {
  const bench = (await Bench.start())
    .hears(codesOnly(TOR))
    .hears(alert(TOR, { message: OTHER_VOICE }), { input: 2, at: 1 });
  await bench.settle();
  bench.expectAired(TOR);
  expect(carries(bench.sound(), OTHER_VOICE)).toBe(true);
});

test("a source that sends no EOM is reset, and its programme does not air", async () => {
  const bench = (await Bench.start()).hears(alert(TOR, { message: voice(130), eoms: 0 }));
  await bench.settle();
  bench.expectAired(TOR);
  expect([OPENING, CLOSING].map((clip) => carries(bench.sound(), clip))).toEqual([true, false]);
  expect((await bench.log("recorded"))[0].text).toContain("reset time");
});

test("stacked tones do not push the end of a two-minute message out", async () => {
  const bench = (await Bench.start()).hears(alert(TOR, { message: voice(119), tone: tones(24) }));
  await bench.settle();
  expect([OPENING, CLOSING].map((clip) => carries(bench.sound(), clip))).toEqual([true, true]);
});

test("a lost EOM does not hide the next header", async () => {
  const next = header({ event: "SVR" });
  const bench = (await Bench.start()).hears(joined([alert(TOR, { eoms: 0 }), alert(next, { message: OTHER_VOICE })]));
  await bench.settle();
  bench.expectAired(TOR, next);
});

test("a manual reset ends a message that has lost its EOM", async () => {
  const bench = (await Bench.start(RECORDED)).hears(alert(TOR, { eoms: 0 }));
  await bench.until(20);
  expect(bench.started).toEqual([]);
  bench.command({ type: "reset" });
  await bench.until(21);
  expect(bench.started).toEqual([ours(TOR)]);
});

test("a warning goes before a watch that was waiting first", async () => {
  const watch = header({ event: "TOA" });
  const bench = await Bench.start({ rules: [{ action: "forward" }], gpi: { 1: "hold-off" } });
  bench.board.pins.setSwitch("gpi1", true);
  await bench.hears(codesOnly(watch)).hears(codesOnly(TOR), { at: 12 }).until(30);
  bench.board.pins.setSwitch("gpi1", false);
  await bench.settle();
  bench.expectAired(TOR, watch);
  expect(bench.of("relay", { name: "on-air" }), "programme does not flicker between them").toHaveLength(2);
});

test("the speaker plays an incoming alert by itself, and any input on demand", async () => {
  const bench = await Bench.start({ mode: "manual" });
  let heard = [];
  bench.board.speaker.sink = (_, samples) => heard.push(samples.slice());
  await bench.hears(OTHER_VOICE, { input: 2 }).hears(alert(TOR)).settle();
  expect([CLOSING, OTHER_VOICE].map((clip) => carries(joined(heard), clip))).toEqual([true, false]);

  bench.command({ type: "listen", input: 2 });
  await bench.hears(OTHER_VOICE, { input: 2 }).settle();
  expect(carries(joined(heard), OTHER_VOICE)).toBe(true);

  heard = [];
  bench.command({ type: "preview", alert: bench.status.queue[0].id });
  await bench.sim.run(8);
  expect(carries(joined(heard), CLOSING)).toBe(true);
  bench.expectAired();
});

test("a copy that had its EOM takes the place of one that ran on into programme", async () => {
  const bench = await Bench.start({ mode: "manual" });
  await bench
    .hears(alert(TOR, { message: OTHER_VOICE, eoms: 0 }))
    .hears(alert(TOR), { input: 2, at: 1 })
    .until(20, 100);
  bench.command({ type: "reset" });
  await bench.until(21);
  bench.command({ type: "send" });
  await bench.settle();
  expect([CLOSING, OTHER_VOICE].map((clip) => carries(bench.sound(), clip))).toEqual([true, false]);
});

test("a warning whose input dies half way waits for the copy that another input is still giving", async () => {
  const whole = alert(TOR, { message: voice(20) });
  const bench = (await Bench.start()).hears(whole.subarray(0, 12 * RATE)).hears(whole, { input: 2, at: 10 });
  await bench.until(12, 100);
  bench.board.input(1).fault = "unplugged";
  await bench.untilTrue(() => bench.outcomes.length > 0, { tickMs: 100 });
  expect(carries(bench.sound(), CLOSING)).toBe(true);
});
