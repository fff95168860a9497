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

test("an abort during the first burst leaves no valid header on air", async () => {
  const bench = (await Bench.start()).hears(codesOnly(TOR));
  await bench.untilPhase("header");
  bench.command({ type: "abort" });
  await bench.settle();
  expect(bench.burstsOnAir()).toEqual([ours(TOR), "NNNN", "NNNN", "NNNN"]);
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
