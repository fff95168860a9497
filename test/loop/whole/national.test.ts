import { expect, test } from "vitest";
import {
  alert,
  Bench,
  bursts,
  CLOSING,
  carries,
  EAN,
  header,
  joined,
  OPENING,
  OTHER_VOICE,
  RATE,
  silence,
  TOR,
  tones,
  voice,
} from "../../support/station.js";

const NPT = header({ origin: "PEP", event: "NPT", places: "000000" });

test.each([
  ["EAN", EAN],
  ["NPT", NPT],
])("an %s goes live at once, past manual mode, the rules and the hold-off", async (_, text) => {
  const bench = await Bench.start({ mode: "manual", rules: [{ action: "log" }], gpi: { 1: "hold-off" } });
  bench.board.pins.setSwitch("gpi1", true);
  await bench.hears(alert(text, { tone: tones(8), message: voice(15) })).settle();
  expect(bench.of("relay", { name: "on-air" })[0].t).toBe(bench.of("received")[0].t);
  bench.expectAired(text);
  expect([OPENING, CLOSING].map((clip) => carries(bench.sound(), clip))).toEqual([true, true]);
});

test("an EAN has no time limit, and can be sent again from flash", async () => {
  const bench = (await Bench.start()).hears(alert(EAN, { message: voice(200) }));
  await bench.settle();
  expect(carries(bench.sound(), CLOSING)).toBe(true);
  const firstLength = bench.sound().length;
  bench.command({ type: "send-again", alert: bench.status.recent[0].id });
  await bench.sim.run(20, 40);
  expect(carries(bench.sound().subarray(firstLength), OPENING)).toBe(true);
});

test("an echoed header does not end a live national message", async () => {
  const bench = (await Bench.start()).hears(alert(EAN, { message: joined([voice(), bursts(EAN), OTHER_VOICE]) }));
  await bench.settle();
  expect(bench.verdicts).toEqual(["forward"]);
  bench.expectAired(EAN);
  expect(carries(bench.sound(), OTHER_VOICE)).toBe(true);
});

test("an EAN overrides a warning on air, which gets its EOM and airs again", async () => {
  const bench = (await Bench.start()).hears(alert(TOR, { message: voice(15) }));
  await bench.untilPhase("message");
  await bench.hears(alert(EAN), { input: 3 }).settle();
  bench.expectAired(TOR, EAN, TOR);
  expect(bench.outcomes).toEqual(["overridden", "complete", "complete"]);
  expect(bench.of("air-start")[1].t - bench.of("received")[1].t).toBeLessThan(6);
});

test("a silent national test takes its voice from another source", async () => {
  const bench = (await Bench.start())
    .hears(alert(NPT, { message: silence(30) }))
    .hears(alert(NPT, { message: OTHER_VOICE }), { input: 2, at: 4 });
  await bench.settle();
  bench.expectAired(NPT);
  expect(carries(bench.sound(), OTHER_VOICE)).toBe(true);
});

test("an EAN that a data port brings first still gets its voice from the input that follows", async () => {
  const bench = await Bench.start({ ports: { com1: { protocol: "eas-data" } } });
  bench.board.line("com1").receive(Buffer.from(`${"\xab".repeat(16)}${EAN}`.repeat(3), "latin1"));
  await bench.hears(alert(EAN, { tone: tones(8) })).settle();
  expect(bench.verdicts).toEqual(["forward", "duplicate"]);
  bench.expectAired(EAN);
  expect([OPENING, CLOSING].map((clip) => carries(bench.sound(), clip))).toEqual([true, true]);
});

test("a live EAN whose input vanishes is ended, and leaves no dead air", async () => {
  const bench = (await Bench.start()).hears(alert(EAN, { message: voice(100) }).subarray(0, 30 * RATE));
  await bench.until(25);
  bench.board.input(1).fault = "unplugged";
  await bench.until(70);
  bench.expectAired(EAN);
});

test("a national test that goes out with no voice is flagged", async () => {
  const bench = (await Bench.start()).hears(alert(EAN.replace("EAN", "NPT"), { message: silence(3) }));
  await bench.settle();
  expect(bench.alarms).toEqual(["sent-without-voice"]);
  expect((await bench.log("sent-end"))[0].text).toContain("no voice message");
});
