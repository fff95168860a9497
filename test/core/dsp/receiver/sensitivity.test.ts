/** Floors, about a decibel above the thresholds in docs/performance.md. `npm run bench` measures the whole curves. */
import { expect, test } from "vitest";
import { CHANNELS, trial } from "./channels.js";
import { score } from "./listen.js";

const ALERTS = 12;

test.each([
  ["white", 10.5, 8.5],
  ["clock-fast", 11, 9],
  ["switched", 11.5, 9.5],
  ["short-preamble", 11, 9],
  ["lost-burst", 11.5, 10.5],
  ["tilt", 11.5, 9],
  ["talk-over", 11.5, 9.5],
  ["static", 11.5, 9],
  ["fading", 12, 9.5],
  ["strong-echo", 11.5, 9.5],
])("on the %s channel alerts are valid at %f dB and recovered at %f dB", (name, validAt, recoveredAt) => {
  const [strong, weak] = [validAt, recoveredAt].map((level) => score(trial(CHANNELS[name], level, ALERTS, 1)));
  expect(strong.valid).toBeGreaterThanOrEqual(ALERTS - 1);
  expect(weak.heard).toBeGreaterThanOrEqual(ALERTS - 1);
  expect(strong.wrong + weak.wrong).toBe(0);
});

test("signals too weak to read give no wrong header", () => {
  const scores = [4, 6, 7].map((level) => score(trial(CHANNELS.white, level, 30, 2)));
  expect(scores.map(({ wrong }) => wrong)).toEqual([0, 0, 0]);
  expect(scores[2].heard).toBeGreaterThan(0);
});
