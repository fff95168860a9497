import { expect, test } from "vitest";
import { Desk, EAN, header, ours, START, sentBy, TOR, upTo } from "../../support/desk.js";

const CEM = header({ origin: "CIV", event: "CEM" });
const withCap = (config = {}) => new Desk({ cap: { enabled: true }, ...config });
const whoseWords = (desk) => desk.sent().map(({ words }) => words[0].alert);

test("a stale or early header never airs, now or when its time comes", () => {
  const desk = new Desk();
  for (const [n, sent] of ["0691429", "0691516", "0691514"].entries())
    desk.hears(header({ sent }), { at: 12 * n, words: 0 });
  expect([desk.until(1200).verdicts, desk.aired]).toEqual([
    ["expired", "future", "forward"],
    [ours(header({ sent: "0691514" }))],
  ]);
});

test("the same alert from a second source airs once, after a power cut too", () => {
  const desk = new Desk().hears(TOR).hears(sentBy(TOR, "WABC/FM"), { input: 2, at: 2 }).until(60);
  desk.cutsPower().hears(TOR, { at: 70 }).until(150);
  expect([desk.verdicts, desk.aired]).toEqual([["forward", "duplicate", "duplicate"], [ours(TOR)]]);
});

test("county lists that only overlap are separate alerts", () => {
  const wider = header({ places: "026087-026099" });
  expect(new Desk().hears(TOR).hears(wider, { input: 2, at: 1 }).until(100).aired).toEqual([TOR, wider].map(ours));
});

test("a copy under our own call sign is no source, known or not", () => {
  const desk = new Desk().hears(ours(TOR)).until(60);
  expect([desk.aired, desk.log("received")[0].echo]).toEqual([[], true]);
  expect(desk.hears(TOR, { input: 2 }).run(60).aired).toEqual([ours(TOR)]);
});

test("a station takes alerts only from the inputs assigned to it", () => {
  const desk = new Desk({ stations: { am: { station: { callSign: "WABC/AM" }, sources: [2] } } }).hears(TOR).until(60);
  expect([desk.sent().length, desk.sent("am").length]).toEqual([1, 0]);
  expect(desk.hears(TOR, { input: 2 }).run(60).sent("am")).toHaveLength(1);
});

test("a station that is not set up leaves a national message to the operator", () => {
  const desk = new Desk({ station: {} }).hears(EAN).until(60);
  expect([desk.verdicts, desk.alarms, desk.aired]).toEqual([["hold"], ["not-set-up"], []]);
});

test.each([
  ["was waiting", (desk) => desk.holdsOff().publishes("1", { header: CEM }).run(5).publishes("2", { replaces: "1" })],
  [
    "came in the same poll as its cancel",
    (desk) => desk.publishes("1", { header: CEM }).publishes("2", { replaces: "1" }),
  ],
  ["has expired by its own exact time", (desk) => desk.publishes("1", { header: CEM, minutes: 0 }).holdsOff().run(10)],
])("an audio copy does not air an alert that %s, before or after a restart", (_, withdraw) => {
  const desk = withdraw(withCap().hears(CEM, { words: 20 }))
    .run(5)
    .holdsOff(false)
    .run(60);
  desk
    .cutsPower()
    .hears(sentBy(CEM, "WLP2/FM"), { input: 2, at: desk.t + 10 })
    .run(100);
  expect(desk.aired).toEqual([]);
  expect(desk.command({ type: "send-again", alert: desk.log("received")[0].alert }).ok).toBe(false);
});

test("an alert that is canceled and issued again within the minute airs with its new words", () => {
  const desk = withCap()
    .holdsOff()
    .publishes("1", { header: CEM, alert: 1 })
    .run(5)
    .publishes("2", { replaces: "1" })
    .run(5);
  desk.publishes("3", { header: CEM, alert: 3 }).run(5).holdsOff(false).run(60);
  expect(whoseWords(desk)).toEqual([3]);
});

test("an update with the same header airs after the alert on air, and is a duplicate of one that has aired", () => {
  const update = { header: CEM, alert: 2, replaces: "1" };
  const during = withCap()
    .publishes("1", { header: CEM, alert: 1 })
    .untilPhase("attention")
    .publishes("2", update)
    .run(90);
  const after = withCap().publishes("1", { header: CEM, alert: 1 }).run(40).publishes("2", update).run(90);
  expect([whoseWords(during), whoseWords(after)]).toEqual([[1, 2], [1]]);
});

test("a CAP alert of another year is expired, and says nothing about today's audio copy", () => {
  const desk = withCap()
    .publishes("1", { header: CEM, sent: START - 365 * 86_400_000 })
    .run(5)
    .hears(CEM)
    .run(60);
  expect([desk.verdicts, desk.words]).toEqual([["expired", "forward"], [upTo(5)]]);
});
