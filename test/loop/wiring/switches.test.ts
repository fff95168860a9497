import { expect, test } from "vitest";
import { Bench } from "../../support/station.js";

const HOST = "192.0.2.20";
const pin = (number, port = "gpo") => ({ livewire: { host: HOST, [port]: 1, pin: number } });
const STREAM = { rtp: { address: "192.0.2.30" } };
const nodePin = (bench, number, port = "GPO") =>
  bench.board.network.switch(`Livewire ${port} 1 pin ${number} on ${HOST}`);
const endings = async (bench) => (await bench.log("sent-end")).map(({ outcome, text }) => `${outcome}: ${text}`);

/** A warning that is only codes, which is the cheapest to air. */
async function warning(config, prepare = () => {}) {
  const bench = await Bench.start(config);
  prepare(bench);
  await bench.sim.run(1.1, 100);
  expect(bench.command({ type: "originate", event: "TOR", message: { kind: "none" } }).ok).toBe(true);
  return bench;
}

test("each station's pins are set around its own sound, and a network relay follows its function", async () => {
  const stations = { am: { station: { callSign: "WABC/AM" }, onAir: [pin(2)] } };
  const changes = [];
  const bench = await warning(
    { onAir: [pin(1)], networkRelays: [{ function: "on-air", ...pin(3) }], stations },
    (unit) => {
      for (const number of [1, 2, 3]) nodePin(unit, number).onChange = (closed) => changes.push([number, closed]);
    },
  );
  await bench.settle();
  expect(changes).toEqual([
    [1, true],
    [3, true],
    [1, false],
    [3, false],
  ]);
  expect([bench.outcomes, bench.alarms]).toEqual([["complete"], []]);
  bench.expectRelayAroundAllSound();
});

test("the header waits for a slow switch", async () => {
  const bench = await warning({ onAir: [pin(1)] }, (unit) => Object.assign(nodePin(unit, 1), { stuck: true }));
  await bench.sim.run(1.5);
  expect(bench.status.onAir.phase).toBe("lead-in");
  nodePin(bench, 1).stuck = false;
  await bench.settle();
  expect(bench.outcomes).toEqual(["complete"]);
});

test("a switch that does not confirm raises an alarm, the log does not claim that the alert aired, and it is tried again", async () => {
  const bench = await warning({ onAir: [pin(1)] }, (unit) => Object.assign(nodePin(unit, 1), { stuck: true }));
  await bench.untilTrue(() => bench.outcomes.length > 0);
  nodePin(bench, 1).stuck = false;
  expect(bench.alarms).toContain("air-unconfirmed");
  await bench.settle();
  expect(await endings(bench)).toEqual([
    `failed: Tornado Warning was played, but may not have reached the air: Livewire GPO 1 pin 1 on ${HOST} did not confirm.`,
    expect.stringMatching(/^complete: .* aired in full/),
  ]);
});

test("where another switch did confirm, the alert is not repeated by itself", async () => {
  const bench = await warning({ onAir: [pin(1), pin(2)], output: STREAM }, (unit) =>
    Object.assign(nodePin(unit, 2), { fault: "gone" }),
  );
  await bench.settle();
  expect(bench.outcomes).toEqual(["failed"]);
  expect(bench.status.queue).toMatchObject([{ state: "held", reason: expect.stringContaining("Another switch did") }]);
  expect(bench.alarms).toContain("switch-failed:on-air-2");
});

test.each([
  [0.5, ["complete"]],
  [3, ["failed", "complete"]],
])("a node that is lost on air for %d s gives %j", async (seconds, outcomes) => {
  const bench = await warning({ onAir: [pin(1)], output: STREAM });
  await bench.untilPhase("header");
  nodePin(bench, 1).fault = "gone";
  await bench.sim.run(seconds, 100);
  nodePin(bench, 1).fault = undefined;
  await bench.settle();
  expect([bench.outcomes, nodePin(bench, 1).isSet]).toEqual([outcomes, false]);
});

test("an alert for a stream waits while no switch can be reached, and airs when one is back", async () => {
  const bench = await Bench.start({ onAir: [pin(1)], output: STREAM });
  bench.command({ type: "originate", event: "TOR", message: { kind: "none" } });
  nodePin(bench, 1).fault = "gone";
  await bench.sim.run(60, 500);
  expect([bench.started, bench.alarms.sort()]).toEqual([[], ["output-failed", "switch-failed:on-air-1"]]);
  nodePin(bench, 1).fault = undefined;
  await bench.settle();
  await bench.sim.run(10, 500);
  expect([bench.outcomes, bench.alarms]).toEqual([["complete"], []]);
});

test.each([
  ["hold-off", true],
  ["hold-off-when-open", false],
])("a network contact for %s holds off, but never once its connection is lost", async (task, holding) => {
  const bench = await Bench.start({ networkContacts: [{ function: task, ...pin(1, "gpi") }] });
  const contact = Object.assign(nodePin(bench, 1, "GPI"), { isSet: holding });
  await bench.sim.run(0.2);
  expect(bench.status.holdOff).toBe(true);
  contact.fault = "gone";
  for (const seconds of [0.1, 10]) {
    await bench.sim.run(seconds, 100);
    expect(bench.status.holdOff).toBe(false);
  }
  expect(bench.alarms).toEqual(["switch-failed:contact-1"]);
});

test("a network contact found closed after a reconnection gives no order; a closure does", async () => {
  const bench = await Bench.start({ networkContacts: [{ function: "weekly-test", ...pin(1, "gpi") }] });
  const started = async (change) => {
    Object.assign(nodePin(bench, 1, "GPI"), change);
    await bench.sim.run(4, 100);
    return bench.started.length;
  };
  const steps = [{}, { fault: "gone", isSet: true }, { fault: undefined }, { isSet: false }, { isSet: true }];
  const counts = [];
  for (const step of steps) counts.push(await started(step));
  expect(counts).toEqual([0, 0, 0, 0, 1]);
});

test("a switch's test sets and releases it, fails if it is stuck, and gives way to an alert", async () => {
  const bench = await Bench.start({ onAir: [pin(1)] });
  const { unit } = bench.sim.running;
  async function tested(during = () => {}) {
    const outcome = unit.wirings[0].switches.test("on-air-1", unit.world.now.mono);
    await bench.sim.run(0.2);
    const wasSet = nodePin(bench, 1).isSet;
    during();
    await bench.sim.run(4, 100);
    return [wasSet, (await outcome).text, nodePin(bench, 1).isSet];
  }
  expect(await tested()).toEqual([true, expect.stringContaining("confirmed both"), false]);
  nodePin(bench, 1).stuck = true;
  expect(await tested()).toEqual([false, expect.stringContaining("did not confirm that it was set"), false]);
  nodePin(bench, 1).stuck = false;
  expect(await tested(() => bench.command({ type: "weekly-test" }))).toEqual([
    true,
    expect.stringContaining("was needed"),
    true,
  ]);
  expect((await tested())[1]).toContain("is sending something");
});

test("the loss of PTP and of a stream's packets raise alarms, which clear", async () => {
  const bench = await Bench.start({ output: { rtp: { livewire: 200 } } });
  const stream = { address: "239.69.1.10", port: 5004 };
  async function alarmsAfter(seconds, ptp, received, lost) {
    Object.assign(bench.board.network.state, { ptp: { state: ptp }, received: [{ stream, received, lost }] });
    await bench.sim.run(seconds, 1000);
    return bench.alarms.filter((code) => !code.startsWith("input-silent"));
  }
  expect(await alarmsAfter(20, "listening", 0, 0)).toEqual([]);
  expect(await alarmsAfter(20, "listening", 0, 0)).toEqual(["ptp-lost"]);
  expect(await alarmsAfter(60, "locked", 60_000, 600)).toEqual(["stream-loss"]);
  expect(await alarmsAfter(60, "lost", 120_000, 610)).toEqual(["ptp-lost"]);
});
