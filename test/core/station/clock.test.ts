import { expect, test } from "vitest";
import { Desk, header, ours, sentBy, TOR } from "../../support/desk.js";

const DAY = 86_400;

test("under a clock that is not trusted, an alert that agrees with it airs", () => {
  expect(new Desk().setsClock(0, false).hears(TOR).until(60).aired).toEqual([ours(TOR)]);
});

test("under a clock that is not trusted, an alert that disagrees with it waits, and airs once the clock is set", () => {
  const desk = new Desk()
    .setsClock(-68 * DAY, false)
    .hears(TOR)
    .until(60);
  expect([desk.verdicts, desk.aired, desk.alarms]).toEqual([["hold"], [], ["clock-untrusted", "alert-against-clock"]]);
  expect([desk.setsClock(0).run(60).aired, desk.alarms]).toEqual([[ours(TOR)], []]);
});

test("such an alert airs when the clock is right only after a restart", () => {
  const desk = new Desk()
    .setsClock(-1000 * DAY, false)
    .hears(TOR)
    .until(40)
    .cutsPower(20)
    .setsClock(0);
  expect(desk.until(120).aired).toEqual([ours(TOR)]);
});

test("a replay that a wrong clock held is never aired, and stands in no later copy's way", () => {
  const early = header({ sent: "0691520" });
  const desk = new Desk().setsClock(-DAY, false).hears(early).until(40).setsClock(0).until(900);
  expect([desk.aired, desk.status.queue, desk.alarms]).toEqual([[], [], []]);
  expect(desk.hears(sentBy(early, "WLP2/FM"), { input: 2 }).run(60).aired).toEqual([ours(early)]);
});

test.each([DAY, -DAY])("a step of %i s stops a waiting alert with an alarm, and a step back lets it go", (step) => {
  const desk = new Desk().holdsOff().hears(TOR).until(40).setsClock(step).run(5).holdsOff(false).run(60);
  expect([desk.aired, desk.alarms]).toEqual([[], ["alert-against-clock"]]);
  expect(desk.setsClock(0).run(60).aired).toEqual([ours(TOR)]);
});

test("a clock that steps forward and back does not let a duplicate through", () => {
  const desk = new Desk().hears(TOR).until(60).setsClock(DAY);
  desk
    .hears(header({ event: "RWT", sent: "0701501" }), { words: 0 })
    .run(20)
    .setsClock(0)
    .hears(TOR)
    .run(60);
  expect(desk.verdicts).toEqual(["forward", "log", "duplicate"]);
});
