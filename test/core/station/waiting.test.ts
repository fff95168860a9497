import { expect, test } from "vitest";
import { parseHeader } from "../../../src/core/same/header.js";
import { Desk, EAN, header, ours, RECORDED, RMT, TOR, upTo } from "../../support/desk.js";

const MANUAL = { mode: "manual" };
const waited = (desk) => desk.of("air-start")[0].t - desk.of("received")[0].t;
const flood = (n) => header({ event: "FFW", places: `026087-02600${2 * n + 1}`, lasts: "0300" });
const eventsOf = (desk) => desk.aired.map((text) => text.slice(9, 12));

test("in manual mode an alert waits for the operator, through a restart", () => {
  const desk = new Desk(MANUAL).hears(TOR).until(40).cutsPower().until(60);
  expect(desk.status).toMatchObject({ queue: [{ state: "held", header: TOR }], unread: { header: TOR } });
  expect(desk.command({ type: "send" }).ok).toBe(true);
  expect([desk.run(40).aired, desk.words]).toEqual([[ours(TOR)], [upTo(5)]]);
});

test("a dropped alert stays dropped when another copy comes", () => {
  const desk = new Desk(MANUAL).hears(TOR).until(30);
  desk.command({ type: "drop" });
  desk.hears(TOR, { input: 2 }).run(40);
  expect(desk.command({ type: "send" })).toEqual({ ok: false, text: "No alert is waiting." });
  expect([desk.aired, desk.status.recent[0].standing, desk.alarms]).toEqual([[], "dropped", []]);
});

test("a held alert leaves the queue when it expires, and cannot be sent after that", () => {
  const desk = new Desk(MANUAL).hears(header({ sent: "0691431" })).until(70);
  expect(desk.log("decision").at(-1)).toMatchObject({ state: "expired", text: expect.stringContaining("ran out") });
  expect(desk.command({ type: "send-again", alert: desk.status.recent[0].id }).text).toContain(
    "outside its valid period",
  );
  expect(desk.alarms, "it was never to air by itself").toEqual([]);
});

test("an alert that waited only for the mode airs when the schedule turns automatic", () => {
  const desk = new Desk({ schedule: [{ days: ["tue"], from: "06:00", to: "11:01", mode: "manual" }] })
    .hears(TOR)
    .until(100);
  expect([desk.verdicts, Math.floor(desk.of("air-start")[0].t / 10) * 10]).toEqual([["hold"], 60]);
});

test("a turn to manual mode stops an alert that was about to air, and a turn back lets it go", () => {
  const desk = new Desk(RECORDED).hears(TOR).until(8);
  desk.unit.changeSettings(MANUAL);
  expect(desk.until(100).aired).toEqual([]);
  desk.unit.changeSettings({ mode: "automatic" });
  expect(desk.until(140).aired).toEqual([ours(TOR)]);
});

test("editing the rules can stop a waiting alert, and never sends one", () => {
  const desk = new Desk({ rules: [{ events: ["TOR"], action: "forward" }, { action: "hold" }] }).holdsOff();
  desk.hears(TOR).hears(flood(0), { input: 2 }).until(30);
  desk.unit.changeSettings({ rules: [{ events: ["FFW"], action: "forward" }] });
  expect(desk.holdsOff(false).until(100).aired).toEqual([]);
});

test("a rule's delay is kept", () => {
  const desk = new Desk({ rules: [{ action: "forward", delaySeconds: 45 }] }).hears(TOR).until(100);
  expect(waited(desk)).toBeCloseTo(45, -0.5);
});

test("the hold-off contact holds an alert for 15 minutes at most", () => {
  const desk = new Desk().holdsOff().hears(TOR).until(1000);
  expect(Math.floor(waited(desk) / 60)).toBe(14);
});

test("a held alert goes early enough for the next station to record and relay it", () => {
  const desk = new Desk()
    .holdsOff()
    .hears(header({ sent: "0691438" }), { words: 60 })
    .until(500);
  const [{ from, eomAt }] = desk.sent();
  expect([from > 200, eomAt + (eomAt - from) < 480]).toEqual([true, true]);
});

test("a hold-off contact that has stuck raises an alarm, and holds nothing more", () => {
  const desk = new Desk().holdsOff().until(3700);
  expect(desk.alarms).toEqual(["hold-off-stuck"]);
  expect(waited(desk.hears(header({ sent: "0691600" })).run(60))).toBeLessThan(30);
  expect(desk.holdsOff(false).run(2).alarms).toEqual([]);
});

test("a monthly test that nobody sends cannot be dropped, and goes within 60 minutes, through a restart", () => {
  const desk = new Desk({ ...MANUAL, rules: [] }).hears(RMT).until(40);
  expect(desk.command({ type: "drop" }).ok).toBe(false);
  expect(Math.floor(waited(desk.until(1800).cutsPower().until(3700)) / 60)).toBe(59);
});

test("a monthly test that expires while it is recorded airs, and a warning that does raises an alarm", () => {
  const lastMinute = { lasts: "0100", sent: "0691401" };
  const desk = new Desk(RECORDED).hears(header({ origin: "CIV", event: "RMT", ...lastMinute }), { at: 30, words: 25 });
  desk.hears(header(lastMinute), { at: 30, words: 25, input: 2 }).until(200);
  expect([eventsOf(desk), desk.alarms]).toEqual([["RMT"], ["alert-missed"]]);
});

test("an alarm that needs acknowledging survives a restart, until it is acknowledged", () => {
  const desk = new Desk();
  desk.unit.outputFaults.set("main", "failed");
  desk.hears(TOR).until(1900).unit.outputFaults.clear();
  expect(desk.cutsPower().run(10).alarms).toEqual(["alert-missed"]);
  desk.command({ type: "acknowledge" });
  expect(desk.run(2).cutsPower().run(10).alarms).toEqual([]);
});

test("imminent threats go before other warnings, and warnings before watches", () => {
  const desk = new Desk(RECORDED).holdsOff();
  for (const [n, event] of ["TOA", "SVR", "TOR"].entries()) desk.hears(header({ event }), { input: n + 1, at: n });
  expect(eventsOf(desk.until(40).holdsOff(false).until(200))).toEqual(["TOR", "SVR", "TOA"]);
});

test("a lesser alert goes first when it would otherwise expire, and the other has time", () => {
  const desk = new Desk(RECORDED);
  desk.unit.outputFaults.set("main", "failed");
  desk
    .hears(TOR, { words: 90 })
    .hears(header({ event: "SVR", sent: "0691433" }), { input: 2 })
    .until(130);
  desk.unit.outputFaults.clear();
  expect([eventsOf(desk.until(400)), desk.alarms]).toEqual([["SVR", "TOR"], []]);
});

test("alerts that would expire together under the hold-off contact all air in time", () => {
  const desk = new Desk().holdsOff();
  for (const [n, event] of ["TOR", "SVR", "FFW"].entries())
    desk.hears(header({ event, sent: "0691434" }), { input: n + 1 });
  expect(eventsOf(desk.until(240))).toEqual(["TOR", "SVR", "FFW"]);
});

test("a flood warning gives way to a live tornado warning that is about to speak", () => {
  const desk = new Desk().hears(flood(0)).hears(TOR, { input: 2, at: 14 });
  expect(eventsOf(desk.until(120))).toEqual(["TOR", "FFW"]);
});

test("a flood of held alerts does not push a held monthly test out of the queue", () => {
  const desk = new Desk(MANUAL);
  const warnings = Array.from({ length: 100 }, (_, n) => header({ lasts: `${String(n).padStart(2, "0")}30` }));
  for (const text of [RMT, ...warnings])
    desk.unit.cluster.heard({ source: { kind: "input", id: "1", name: "" }, header: parseHeader(text).header });
  expect([desk.status.queue.length, desk.status.queue.at(-1).event]).toEqual([100, "RMT"]);
});

test("an abort still sends the EOM, and is final until the operator says otherwise", () => {
  const desk = new Desk().hears(TOR, { words: 20 }).untilPhase("message");
  desk.command({ type: "abort" });
  desk.run(10).cutsPower().run(60);
  expect([desk.outcomes, desk.alarms]).toEqual([["aborted"], ["alert-cut-short"]]);
  expect(desk.command({ type: "send", skipDoubtful: true }).ok).toBe(false);
  desk.command({ type: "send" });
  expect([desk.run(60).outcomes, desk.words[1]]).toEqual([["aborted", "complete"], upTo(20)]);
});

test.each([
  ["an EAN for another area", EAN.replace("000000", "039001")],
  ["an unknown originator", header({ origin: "XYZ" })],
])("the send contact never airs %s, and the operator may", (_, text) => {
  const desk = new Desk().hears(text).until(40);
  expect(desk.command({ type: "send", skipDoubtful: true }).text).toContain("from the panel or the console");
  expect(desk.run(20).aired).toEqual([]);
  desk.command({ type: "send" });
  expect(desk.run(40).aired).toEqual([ours(text)]);
});

test("an order given while the output is dead does not go out hours later", () => {
  const desk = new Desk();
  desk.unit.outputFaults.set("main", "failed");
  desk.command({ type: "originate", event: "EVI" });
  desk.until(31 * 60).unit.outputFaults.clear();
  expect([desk.run(1900).aired, desk.alarms]).toEqual([[], ["alert-missed"]]);
});
