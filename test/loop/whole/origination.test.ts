import { expect, test } from "vitest";
import { StoredMessages } from "../../../src/io/store/messages.js";
import { Bench, CLOSING, carries, codesOnly, header, joined, OTHER_VOICE, TOR, voice } from "../../support/station.js";

const own = (event, lasts, sent = "0691500") => header({ origin: "EAS", event, lasts, sent });

async function withMessage(name, config = {}) {
  const bench = await Bench.start(config);
  await new StoredMessages(bench.sim.flash).save(name, voice());
  await bench.sim.running.unit.ownMessages.refresh();
  return bench;
}

test("a template airs with its stored message, stamped with the time and our call sign", async () => {
  const bench = await withMessage("flood", {
    templates: [{ name: "Dam", event: "EVI", minutes: 80, message: "flood" }],
  });
  expect(bench.command({ type: "originate", template: "Dam" }).ok).toBe(true);
  await bench.settle();
  bench.expectAired(own("EVI", "0130"));
  expect(carries(bench.sound(), CLOSING)).toBe(true);
});

test("a repeat within the minute is stamped later, and our own alert coming back is a duplicate", async () => {
  const bench = await Bench.start();
  for (let count = 0; count < 2; count++) {
    bench.command({ type: "originate", event: "CEM" });
    await bench.settle();
  }
  await bench.hears(codesOnly(own("CEM", "0100"))).settle();
  bench.expectAired(own("CEM", "0100"), own("CEM", "0100", "0691501"));
  expect(bench.verdicts).toEqual(["duplicate"]);
});

test.each([
  [{ event: "EAN" }, "federal government"],
  [{ event: "NIC" }, "may originate"],
  [{ template: "none" }, "no template"],
  [{ event: "CEM", message: { kind: "stored", name: "none" } }, "no stored message"],
  [{ event: "CEM", message: { kind: "live", input: 7 } }, "not in use"],
  [{ event: "CEM", locations: ["26087"] }, "locations.0"],
])("originating %j is refused with the cause", async (order, cause) => {
  const bench = await Bench.start();
  expect(bench.command({ type: "originate", ...order })).toEqual({ ok: false, text: expect.stringContaining(cause) });
  await bench.settle();
  bench.expectAired();
});

test("a live message opens the microphone after the attention signal, until the operator ends it", async () => {
  const bench = await Bench.start({ inputs: { 4: { role: "microphone" } } });
  bench.command({ type: "originate", event: "CEM", message: { kind: "live", input: 4 } });
  await bench.hears(voice(), { input: 4 }).untilPhase("message");
  await bench.hears(OTHER_VOICE, { input: 4 }).sim.run(4);
  expect(bench.command({ type: "end-message" }).ok).toBe(true);
  await bench.settle();
  bench.expectAired(own("CEM", "0100"));
  expect([CLOSING, OTHER_VOICE].map((clip) => carries(bench.sound(), clip))).toEqual([false, true]);
});

test("the announcement is recorded from an input, and airs without codes", async () => {
  const bench = await Bench.start();
  bench.command({ type: "record", input: 2, name: "announcement", seconds: 4 });
  await bench.hears(OTHER_VOICE, { input: 2 }).until(5);
  expect(bench.command({ type: "announce" }).ok).toBe(true);
  await bench.settle();
  expect(carries(bench.sound(), OTHER_VOICE)).toBe(true);
  expect(bench.burstsOnAir()).toEqual([]);
  bench.expectRelayAroundAllSound();
});

test("a practice sounds on the speaker only, and never closes the relay", async () => {
  const bench = await withMessage("script");
  const heard = [];
  bench.board.speaker.sink = (_, samples) => heard.push(samples.slice());
  bench.command({ type: "originate", event: "EAN", practice: true, message: { kind: "stored", name: "script" } });
  await bench.settle();
  expect(carries(joined(heard), CLOSING)).toBe(true);
  expect(bench.sound()).toHaveLength(0);
  expect(bench.of("relay")).toEqual([]);
  expect(await bench.log("sent-end")).toMatchObject([{ practice: true, outcome: "complete" }]);
});

test.each([
  ["a practice", { type: "originate", event: "RWT", practice: true }],
  ["a calibration tone", { type: "calibrate", tone: "853", seconds: 120 }],
])("%s gives way to a real alert", async (_, command) => {
  const bench = (await Bench.start()).hears(codesOnly(TOR));
  await bench.until(3);
  bench.command(command);
  await bench.settle();
  expect(bench.outcomes).toEqual(["complete"]);
  expect(bench.of("air-start")[0].t).toBeLessThan(10);
});

test.each([false, true])("a calibration tone closes the relay only when asked to: %s", async (toAir) => {
  const bench = await Bench.start();
  bench.command({ type: "calibrate", tone: "attention", seconds: 2, toAir });
  await bench.settle();
  expect(bench.sound().some(Boolean)).toBe(true);
  expect(bench.of("relay", { closed: true })).toHaveLength(Number(toAir));
});
