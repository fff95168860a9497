import { expect, test } from "vitest";
import { lasting, SILENCE, sourceCells } from "../../network/tokens.js";
import { Desk, EAN, ours, RECORDED, RMT, sentBy, TOR, upTo } from "../../support/desk.js";

const cutIn = (desk, phase, after = 1) => desk.untilPhase(phase).run(after).cutsPower().run(6);

test.each(["header", "attention", "message"])(
  "an alert that a power cut broke off in its %s airs again, whole",
  (phase) => {
    const desk = cutIn(new Desk(RECORDED).hears(TOR, { words: 10 }), phase).run(60);
    expect([desk.outcomes, desk.words.at(-1), desk.alarms]).toEqual([["interrupted", "complete"], upTo(10), []]);
    expect(desk.sent().every(({ eomAt }) => eomAt !== undefined)).toBe(true);
  },
);

test("one that had said its last word gets its EOM, and no more", () => {
  const desk = cutIn(new Desk(RECORDED).hears(TOR), "eom", 0.5).run(60);
  expect([desk.outcomes, desk.words]).toEqual([["complete"], [upTo(5)]]);
});

test("it airs again once, so that a crash loop cannot hold the air", () => {
  const desk = cutIn(cutIn(new Desk(RECORDED).hears(TOR, { words: 10 }), "message"), "message").run(100);
  expect([desk.outcomes, desk.alarms]).toEqual([["interrupted", "interrupted"], ["alert-cut-short"]]);
});

test("a cut before any decoder could act does not use up that one more try", () => {
  const desk = cutIn(cutIn(new Desk(RECORDED).hears(TOR, { words: 10 }), "header", 0.5), "message").run(100);
  expect(desk.outcomes).toEqual(["interrupted", "interrupted", "complete"]);
});

test.each([
  [TOR, ["interrupted"]],
  [RMT, ["interrupted", "complete"]],
])("in manual mode only what the law demands airs again: %s", (text, outcomes) => {
  const desk = new Desk({ mode: "manual" }).hears(text, { words: 10 }).until(40);
  desk.command({ type: "send" });
  expect(cutIn(desk, "message").run(60).outcomes).toEqual(outcomes);
});

test("an alert that has expired by the restart gets its EOM, and an alarm", () => {
  const desk = new Desk(RECORDED).hears(TOR, { words: 10 }).untilPhase("message").cutsPower(1900).run(2000);
  expect([desk.outcomes, desk.alarms]).toEqual([["interrupted"], ["alert-missed"]]);
});

test("a second source gives the EAN that a power cut took from the first", () => {
  const desk = new Desk().hears(EAN, { words: 60 }).until(12).cutsPower();
  desk.hears(sentBy(EAN, "WLP2/FM"), { words: 60, input: 2, at: 24 }).until(200);
  expect(desk.words).toEqual([[], upTo(60)]);
});

test("a recording that a power cut broke off airs as far as it got, and once more when a whole copy comes", () => {
  const desk = new Desk(RECORDED).hears(TOR, { words: 40 }).until(25).cutsPower();
  desk.hears(sentBy(TOR, "WLP2/FM"), { words: 40, input: 2, at: 120 }).until(300);
  expect([desk.words[0][0], desk.words.slice(1)]).toEqual([0, [upTo(40)]]);
});

test("our own transmitter, heard back after a restart, does not take the place of what was recorded", () => {
  const desk = new Desk(RECORDED).hears(TOR, { words: 40 }).until(36).cutsPower();
  desk.hears([...sourceCells(ours(TOR), 1, 5).slice(0, 28), ...lasting(150, SILENCE)], { input: 2, at: 42 }).until(200);
  expect([desk.words[0].slice(0, 18), desk.deadAir <= 3]).toEqual([upTo(18), true]);
});

test("a voice that full storage did not take is logged as lost after a restart", () => {
  const desk = new Desk({ mode: "manual" }).hears(TOR).until(10);
  desk.unit.storageFull = true;
  desk.until(30).unit.storageFull = false;
  desk.run(6).cutsPower().run(10);
  expect(desk.log("decision").at(-1).text).toBe("Its message from Input 1 is lost: storage did not take it.");
});
