import { expect, test } from "vitest";
import { asOurs, station, TORNADO } from "../../core/protocols/support.js";

async function pulse({ sim }, contact, seconds = 0.1) {
  sim.board.pins.setSwitch(contact, true);
  await sim.run(seconds);
  sim.board.pins.setSwitch(contact, false);
  await sim.run(0.1);
}

test.each([
  ["hold-off", true],
  ["hold-off-when-open", false],
])("%s keeps an alert waiting until the contact changes", async (task, holding) => {
  const unit = await station({ gpi: { 1: task } });
  unit.sim.board.pins.setSwitch("gpi1", holding);
  unit.hear(TORNADO);
  await unit.sim.run(40, 100);
  expect(unit.aired()).toEqual([]);
  unit.sim.board.pins.setSwitch("gpi1", !holding);
  await unit.sim.run(2);
  expect(unit.aired()).toEqual([asOurs(TORNADO)]);
});

test("a 100 ms pulse sends the waiting alert, another aborts it, and the log names the contacts", async () => {
  const unit = await station({ mode: "manual", gpi: { 2: "send", 3: "abort" } });
  unit.hear(TORNADO);
  await unit.sim.run(20, 100);
  await pulse(unit, "gpi2");
  await unit.sim.run(8, 100);
  await pulse(unit, "gpi3");
  await unit.runTo(() => unit.of("air-end").length > 0);
  expect(unit.of("air-end")).toMatchObject([{ outcome: "aborted" }]);
  expect(unit.log("operator").map(({ by, action }) => `${by} ${action}`)).toEqual([
    "contact 2 send",
    "contact 3 abort",
  ]);
});

test("a spike, or a contact found closed at start-up, sends no weekly test; a real closure does", async () => {
  const unit = await station({ gpi: { 1: "weekly-test", 4: "weekly-test" } });
  unit.sim.board.pins.setSwitch("gpi1", true);
  await unit.sim.run(1);
  await pulse(unit, "gpi4", 0.02);
  await unit.sim.run(3, 100);
  expect(unit.aired()).toEqual([]);
  await pulse(unit, "gpi4");
  await unit.sim.run(3, 100);
  expect(unit.aired()).toEqual([expect.stringContaining("-RWT-")]);
});

test("a chattering contact gives one order and one alarm, and does not fill the log", async () => {
  const unit = await station({ gpi: { 1: "weekly-test" } });
  await unit.sim.run(1);
  for (let count = 0; count < 150; count++) await pulse(unit, "gpi1");
  await unit.sim.run(3, 100);
  expect(unit.aired()).toHaveLength(1);
  expect(unit.log("contact")).toHaveLength(21);
  expect(unit.of("alarm", { code: "contact-chatter:1" }).map(({ active }) => active)).toEqual([true, false]);
});

test("relays follow their functions, steadily or with pulses", async () => {
  const unit = await station({
    relays: {
      aux1: { function: "on-air" },
      aux2: { function: "on-air", action: "pulse-at-both", pulseMs: 200 },
      aux3: { function: "attention-sent" },
      aux4: { function: "on-air", action: "pulse-at-end" },
    },
  });
  unit.hear(TORNADO);
  await unit.sim.run(50);
  const times = (name) => unit.of("relay", { name }).map(({ t }) => t);
  const near = (...expected) => expected.map((t) => expect.closeTo(t, 1));
  const [start, end] = times("on-air");
  expect(times("aux1")).toEqual(near(start, end));
  expect(times("aux2")).toEqual(near(start, start + 0.2, end, end + 0.2));
  expect(Math.floor(times("aux3")[1] - times("aux3")[0])).toBe(8);
  expect(times("aux4")).toEqual(near(end, end + 0.5));
});

test("the ready relay opens on a fault, as the fault relay closes", async () => {
  const unit = await station({
    ports: { com2: { protocol: "sage-cgen" } },
    relays: { aux1: { function: "ready" }, aux2: { function: "fault" } },
  });
  const relays = () => unit.sim.running.unit.status().relays;
  await unit.sim.run(1);
  expect(relays()).toMatchObject({ aux1: true, aux2: false });
  unit.sim.board.line("com2").fault = "unplugged";
  await unit.sim.run(1);
  expect(relays()).toMatchObject({ aux1: false, aux2: true });
});

test("the send contact passes over an alert that was aborted, and sends the one behind it", async () => {
  const watch = TORNADO.replace("TOR", "TOA");
  const unit = await station({ gpi: { 1: "send" } });
  unit.hear(TORNADO, 0);
  await unit.runTo(() => unit.aired().length > 0);
  unit.sim.command({ type: "abort" });
  await unit.sim.run(5, 100);
  await pulse(unit, "gpi1");
  expect(unit.log("operator").at(-1).text).toContain("must be sent from the panel or the console");
  unit.hear(watch, 0);
  await unit.sim.run(12, 100);
  await pulse(unit, "gpi1");
  expect(unit.aired()).toEqual([TORNADO, watch].map(asOurs));
});
