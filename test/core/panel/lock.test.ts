import { expect, test } from "vitest";
import { airing, alert, Bench, bench, held } from "./bench.js";

const TEMPLATES = { templates: [{ name: "Evacuation", event: "EVI" }] };
const WAITING = { queue: [held()] };

const TO_AIR = [
  ["a waiting alert", WAITING, ["Send"], { type: "send", alert: "tor" }],
  [
    "an old alert",
    { recent: [alert("TOR", { sentAt: 1 })] },
    ["Alerts", "11:00", "", "Send again"],
    { type: "send-again" },
  ],
  ["a weekly test", {}, ["Weekly test"], { type: "weekly-test" }],
  ["a template", {}, ["Originate", "Evacuation", "Send"], { type: "originate", event: "EVI", practice: false }],
  ["the attention signal", {}, ["Calibrate", "Both", "To air"], { type: "calibrate", tone: "attention", toAir: true }],
  ["a drop", WAITING, ["Drop"], { type: "drop", alert: "tor" }],
  ["an abort", { onAir: airing() }, ["Abort"], { type: "abort" }],
];

test.each(TO_AIR)("11.32(a)(9)(v): %s needs both the key and a long press", async (_, status, path, command) => {
  const b = await bench({ status, settings: TEMPLATES });
  await b.open(...path);
  await b.hold();
  expect(b.text).toContain("Locked: turn the key");
  await b.key(true);
  await b.tap("select", "select");
  await b.hold("select", 1300);
  expect(b.commands).toEqual([]);
  await b.hold();
  expect(b.commands).toMatchObject([{ ...command, by: "front panel" }]);
});

async function readyToSend() {
  const b = await bench({ key: true, status: WAITING });
  await b.open("Send");
  return b;
}

test.each([
  ["the key is turned back", (b) => b.key(false)],
  ["the key is turned back and on again", (b) => b.key(false).then(() => b.key(true))],
  ["another button is pressed", (b) => b.tap("down")],
  ["the button is leant on", (b) => b.pass(10_000)],
  ["the alert goes and another takes its place", (b) => b.set({ queue: [held("SVR")] })],
])("a long press sends nothing if meanwhile %s", async (_, meanwhile) => {
  const b = await readyToSend();
  b.closed.add("select");
  await b.pass(500);
  await meanwhile(b);
  await b.hold();
  expect(b.commands).toEqual([]);
});

test("a press that began before the key was turned sends nothing", async () => {
  const b = await readyToSend();
  await b.key(false);
  b.closed.add("select");
  await b.pass(500);
  await b.key(true);
  await b.hold();
  expect(b.commands).toEqual([]);
});

test("an abort meant for one alert does not cut the national alert that has just overridden it", async () => {
  const b = await bench({ key: true, status: { onAir: airing() } });
  await b.open("Abort");
  b.closed.add("select");
  await b.pass(1800);
  b.closed.delete("select");
  await b.pass(20);
  b.status.onAir = airing("EAN");
  await b.pass(200);
  expect(b.commands).toEqual([]);
  expect(b.text).toContain("National Emergency Message");
});

test("a new alert does not spoil an abort that is half done", async () => {
  const b = await bench({ key: true, status: { onAir: airing() } });
  await b.open("Abort");
  b.closed.add("select");
  await b.pass(200);
  await b.set({ queue: [held("SVR")] });
  await b.hold();
  expect(b.commands).toMatchObject([{ type: "abort" }]);
});

test("a button that jams on the confirmation raises an alarm and sends nothing, even when it comes free", async () => {
  const b = await readyToSend();
  b.closed.add("select");
  await b.pass(21_000);
  expect([...b.alarms.keys()]).toEqual(["button-stuck:select"]);
  b.closed.delete("select");
  await b.pass(200);
  expect([b.alarms.size, b.commands]).toEqual([0, []]);
});

test("a button jammed since power-up leaves the others working", async () => {
  const b = new Bench({}, ["key", "up"]);
  await b.pass(21_000);
  expect([...b.alarms.keys()]).toEqual(["button-stuck:up"]);
  await b.open("Weekly test");
  await b.hold();
  expect(b.commands).toMatchObject([{ type: "weekly-test" }]);
});

test("a bouncing contact is one press, and a spike is none", async () => {
  const b = await bench();
  await b.tap("select");
  const wiggle = async (readings: string) => {
    for (const reading of readings) {
      reading === "1" ? b.closed.add("down") : b.closed.delete("down");
      await b.pass(20);
    }
    await b.pass(200);
  };
  await wiggle("0100101000");
  expect(b.text).toContain("> Alerts");
  await wiggle("10111101110100");
  expect(b.text).toContain("> Inputs");
});

test("11.32(a)(1), 11.33(a)(8): without the key the programming can be read but not changed", async () => {
  const b = await bench();
  await b.open("Program", "Mode", "Manual");
  expect(b.text).toContain("Locked: turn the key");
  await b.tap("back");
  await b.choose("Rules", "Danger", "Events", "TOR");
  expect(b.text).toContain("Locked: turn the key");
  await b.choose("Save (22)");
  expect(b.patches).toEqual([]);
});

test("turning the key is logged, and a rattle of it is not", async () => {
  const b = await bench();
  b.closed.add("key");
  await b.pass(60);
  await b.key(false);
  await b.key(true);
  await b.key(false);
  expect(b.records.map(({ action }) => action)).toEqual(["unlock", "lock"]);
});

test("a viewer on the console gains nothing from a key left in the panel", async () => {
  const b = await bench({ key: true, status: { ...WAITING, unread: alert() } });
  const viewer = b.remote("read");
  await viewer.open("Mark as read");
  await viewer.choose("Send");
  await viewer.hold();
  expect(viewer.text).toContain("Not with your role");
  expect(b.commands).toEqual([]);
});

test("an operator on the console sends in their own name without the key, and cannot program", async () => {
  const b = await bench();
  const operator = b.remote("operate", "ann (console)");
  await operator.open("Weekly test");
  await operator.tap("select");
  expect(b.commands).toEqual([]);
  await operator.hold();
  await operator.open("Program", "Mode", "Manual");
  expect([b.commands, b.patches]).toEqual([[{ type: "weekly-test", by: "ann (console)" }], []]);
  await b.remote("program", "bo (console)").tap("select");
  expect(b.patches).toEqual([{ patch: { mode: "manual" }, by: "bo (console)" }]);
});

test("nobody confirms what someone else has opened", async () => {
  const b = await bench({ key: true });
  await b.remote("read").open("Weekly test");
  await b.remote("operate").hold();
  await b.hold();
  expect(b.text).toContain("Go back and reopen it");
  expect(b.commands).toEqual([]);
});

test("the console cannot get in the way of someone at the panel", async () => {
  const b = await readyToSend();
  await b.remote("program").tap("back");
  await b.hold();
  expect(b.commands).toMatchObject([{ type: "send" }]);
});

test("recovery needs the real key and the real button", async () => {
  const b = await bench({ key: true });
  const administrator = b.remote("program");
  await administrator.open("Service", "Recover");
  await administrator.hold();
  expect(administrator.text).toContain("Only at the unit");
  await b.key(false);
  await b.tap("back", "select");
  await b.hold();
  expect(b.recoveries).toBe(0);
  await b.key(true);
  await b.hold();
  expect(b.recoveries).toBe(1);
});

test.each([
  ["at rest", {}],
  ["from behind an unread message", { unread: alert() }],
])("an access code reaches the glass and never the console, %s", async (_, status) => {
  const seenWith = async (code: string) => {
    const b = await bench({ status });
    b.panel.showAccessCode(code);
    await b.pass(200);
    if (status.unread) await b.remote("program").tap("back");
    expect(b.panel.view().frame).toEqual(new Uint8Array(1024));
    const glass = b.frame;
    await b.remote("program").tap("down", "back", "select", "back", "back");
    b.panel.showAccessCode();
    await b.pass(200);
    expect(b.text).not.toContain("access code");
    return { glass, views: b.views };
  };
  const [one, other] = [await seenWith("7KQ4-M9XD"), await seenWith("PPPP-2222")];
  expect(one.glass).not.toEqual(other.glass);
  expect(one.views).toEqual(other.views);
});
