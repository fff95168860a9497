/** The weekly and monthly tests. */
import { expect, test } from "vitest";
import { localTime } from "../../../src/core/base/time.js";
import { Desk, header, ours, RMT, START } from "../../support/desk.js";

const DAY = 86_400;
const weekly = (fields) => new Desk({ weeklyTest: { automatic: true, ...fields } });
const rwt = (sent) => header({ origin: "EAS", event: "RWT", sent });

test("weekly tests go out once in each week, at varied times inside the window", () => {
  const desk = weekly({ days: ["wed", "fri"], from: "10:00", to: "14:00" }).until(8 * 7 * DAY);
  const times = desk.of("air-start").map(({ t }) => localTime(START + t * 1000, "America/Detroit"));
  expect(times).toHaveLength(8);
  expect(new Set(times.map(({ weekday }) => weekday))).toEqual(new Set([3, 5]));
  expect(times.every(({ hour }) => hour >= 10 && hour < 14)).toBe(true);
  expect(new Set(times.map(({ hour }) => hour)).size).toBeGreaterThan(2);
  expect(desk.aired.every((text) => text.startsWith("ZCZC-EAS-RWT-026087+0015-"))).toBe(true);
});

test.each([
  [true, 1],
  [false, 2],
])("with skipWhenCovered %s, a week with a monthly test sends %i transmissions", (skipWhenCovered, count) => {
  expect(
    weekly({ days: ["thu"], skipWhenCovered })
      .hears(RMT)
      .until(4 * DAY).aired,
  ).toHaveLength(count);
});

test("a weekly test that could not air is tried again in the same week", () => {
  const desk = weekly({ days: ["wed", "thu", "fri"] }).run(2);
  desk.unit.outputFaults.set("main", "failed");
  desk.until((desk.status.nextWeeklyTestAt - START) / 1000 + 1900).unit.outputFaults.clear();
  expect(desk.alarms).toContain("alert-missed");
  expect(desk.until(4 * DAY).outcomes).toEqual(["complete"]);
});

test("a source with no test in a whole week raises an alarm, and so does a month without a monthly test", () => {
  const desk = new Desk({ inputs: { 3: { enabled: false }, 4: { weeklyTest: false } } }).until(7 * DAY);
  // Our own test, heard back, shows nothing about input 2's source.
  desk.hears(rwt("0761500"), { words: 0 }).hears(ours(rwt("0761501")), { words: 0, input: 2 });
  expect(desk.until(11 * DAY).alarms).toEqual([]);
  expect(desk.until(12 * DAY).alarms).toEqual(["no-weekly-test:2"]);
  expect(desk.until(51 * DAY).alarms).not.toContain("no-monthly-test");
  expect(desk.until(52 * DAY).alarms).toContain("no-monthly-test");
});
