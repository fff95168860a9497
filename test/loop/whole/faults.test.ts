import { expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import {
  alert,
  Bench,
  CLOSING,
  carries,
  codesOnly,
  header,
  joined,
  OPENING,
  ours,
  RATE,
  RECORDED,
  silence,
  TOR,
  voice,
} from "../../support/station.js";

test("after a power cut on air, the EOM follows the restart and the alert airs again, whole", async () => {
  const bench = (await Bench.start()).hears(alert(TOR));
  await bench.untilPhase("attention");
  await bench.sim.run(2);
  bench.sim.cutPower();
  await bench.settle();
  bench.expectAired(TOR, TOR);
  expect(bench.outcomes).toEqual(["interrupted", "complete"]);
  expect(bench.of("relay", { closed: false })[0].t).toBeGreaterThan(bench.of("power", { on: false })[0].t);
  expect(carries(bench.sound(), CLOSING)).toBe(true);
});

test("a warning that a power cut caught while it was being recorded still airs", async () => {
  const bench = (await Bench.start(RECORDED)).hears(alert(TOR, { message: voice(30) }));
  await bench.until(25);
  bench.sim.cutPower();
  await bench.settle();
  bench.expectAired(TOR);
  expect(carries(bench.sound(), OPENING)).toBe(true);
  expect((await bench.log("decision"))[0].text).toContain("broke off its recording");
});

test("stopping the unit on air sends the EOM first", async () => {
  const bench = (await Bench.start()).hears(alert(TOR));
  await bench.untilPhase("attention");
  bench.sim.running.unit.cluster.main.stop();
  await bench.sim.run(6);
  bench.expectAired(TOR);
});

test.each(["ENOSPC", "EROFS"])("a flash that fails with %s stops no relay, and the log catches up", async (code) => {
  const bench = await Bench.start();
  await bench.until(1);
  bench.sim.flash.failWith(code);
  await bench.hears(alert(TOR)).settle();
  bench.expectAired(TOR);
  expect(carries(bench.sound(), CLOSING)).toBe(true);
  expect(bench.alarms).toContain("flash-failed");

  bench.sim.flash.failWith(undefined);
  await bench.sim.run(8);
  expect(bench.alarms).not.toContain("flash-failed");
  expect(await bench.log("sent-end")).toMatchObject([{ outcome: "complete" }]);
});

test("a flash that hangs delays the header by half a second at most", async () => {
  const flash = new MemoryFlash();
  const bench = (await Bench.start({}, { flash })).hears(codesOnly(TOR));
  flash.sync = flash.replace = () => new Promise(() => {});
  await bench.settle();
  bench.expectAired(TOR);
  expect(bench.sound().findIndex(Boolean) / RATE - bench.of("air-start")[0].t).toBeLessThan(1.1);
});

test("a nearly full flash raises an alarm", async () => {
  const flash = new MemoryFlash({ capacity: 2 ** 20 });
  await flash.replace("other", new Uint8Array(0.95 * 2 ** 20));
  const bench = await Bench.start({}, { flash });
  await bench.until(2);
  expect(bench.alarms).toEqual(["flash-low"]);
});

test("a damaged memory file is set aside and reported, and its copy keeps the duplicates", async () => {
  const bench = (await Bench.start()).hears(codesOnly(TOR));
  await bench.settle();
  bench.sim.cutPower();
  await bench.sim.flash.replace("station.json", Buffer.from('{"version":1,"value":{"known":7}}'));
  await bench.hears(codesOnly(TOR), { at: bench.sim.seconds + 6 }).settle();
  expect(bench.verdicts).toEqual(["forward", "duplicate"]);
  expect(bench.alarms).toContain("data-recovered");
  bench.command({ type: "acknowledge" });
  expect(bench.alarms).not.toContain("data-recovered");
});

test("the relay stays open while the output is dead, and the alert airs when it returns", async () => {
  const bench = await Bench.start();
  bench.board.air.fault = "no such card";
  await bench.hears(codesOnly(TOR)).until(30);
  expect(bench.of("relay")).toEqual([]);
  expect(bench.alarms).toContain("output-failed");
  bench.board.air.fault = undefined;
  await bench.settle();
  bench.expectAired(TOR);
  expect(bench.alarms).not.toContain("output-failed");
});

test("an output that hangs on air lets the relay go; the header gets its EOM, and the alert airs again", async () => {
  const bench = (await Bench.start()).hears(alert(TOR));
  await bench.untilPhase("attention");
  bench.board.air.stalled = true;
  await bench.sim.run(3.2);
  expect(bench.status.relays["on-air"]).toBe(false);
  bench.board.air.stalled = false;
  await bench.settle();
  bench.expectAired(TOR, TOR);
  expect(bench.outcomes).toEqual(["failed", "complete"]);
});

test("an input that is gone, silent or clipping raises one alarm, which clears by itself", async () => {
  const inputs = { 1: { silenceSeconds: 0 }, 2: { silenceSeconds: 10 }, 3: {}, 4: { enabled: false } };
  const bench = await Bench.start({ inputs });
  bench.board.input(1).fault = "unplugged";
  await bench
    .hears(
      silence(12).map((_, n) => (n % 48 < 24 ? 32_767 : -32_767)),
      { input: 3 },
    )
    .until(12);
  expect(bench.alarms.sort()).toEqual(["input-clipping:3", "input-gone:1", "input-silent:2"]);
  expect(bench.status.leds.fault).toBe(true);

  bench.board.input(1).fault = undefined;
  await bench.hears(voice(35), { input: 2 }).until(45);
  expect(bench.alarms).toEqual([]);
  expect(bench.of("alarm")).toHaveLength(6);
});

test("an input that gives stray codes all day does not flood the log", async () => {
  const bench = await Bench.start();
  const stray = joined([codesOnly(TOR).subarray(-3.9 * RATE, -2.6 * RATE), silence(8)]);
  await bench.hears(joined(Array(30).fill(stray))).until(290, 400);
  expect(await bench.log("rejected")).toHaveLength(20);
});

test.each([
  ["confirms an alert that it hears", true],
  ["raises an alarm for one that never reached the transmitter", false],
])("the air monitor %s", async (_, connected) => {
  const bench = (await Bench.start({ inputs: { 4: { role: "air" } } })).hears(codesOnly(TOR));
  await bench.settle();
  if (connected) bench.hears(bench.sound(), { input: 4 });
  await bench.until(130, 200);
  expect(bench.alarms.includes("air-unconfirmed")).toBe(!connected);
  expect((await bench.log("decision")).at(-1)).toMatchObject({
    header: ours(TOR),
    text: expect.stringContaining(connected ? "heard its header" : "did not hear"),
  });
  expect(bench.verdicts).toEqual(["forward"]);
});

test("a change of settings does not disturb a message being received, and a bad one changes nothing", async () => {
  const bench = (await Bench.start()).hears(alert(header()));
  await bench.until(8);
  const { controls, unit } = bench.sim.running;
  expect((await controls.changeSettings({ patch: { inputs: { 1: { name: "Weather radio" } } } }, "ann")).ok).toBe(true);
  const refused = await controls.changeSettings({ patch: { mode: "manual", station: { callsign: "X" } } }, "ann");
  expect(refused).toMatchObject({ ok: false, problems: [{ field: "station.callsign" }] });
  expect(unit.storage.settings.value.mode).toBe("automatic");
  await bench.settle();
  expect(carries(bench.sound(), CLOSING)).toBe(true);
});

test("a power cut in the lead-in does not leave an alert that nobody heard waiting for the operator", async () => {
  const bench = (await Bench.start()).hears(codesOnly(TOR));
  await bench.untilPhase("lead-in");
  await bench.sim.run(0.2);
  bench.sim.cutPower();
  await bench.settle();
  expect(bench.outcomes).toEqual(["interrupted", "complete"]);
  expect(bench.burstsOnAir().slice(3)).toEqual([...Array(3).fill(ours(TOR)), ...Array(3).fill("NNNN")]);
});

test("a flash that hangs under a message does not hold the relay on silence", async () => {
  const bench = await Bench.start({ mode: "manual" });
  await bench.hears(alert(TOR)).settle();
  bench.sim.cutPower();
  await bench.settle();
  const { read } = bench.sim.flash;
  bench.sim.flash.read = () => new Promise(() => {});
  bench.command({ type: "send" });
  await bench.sim.run(27, 100);
  bench.expectAired(TOR);
  bench.sim.flash.read = read;
  expect((await bench.log("decision")).at(-1).text).toContain("lost part of its message");
});
