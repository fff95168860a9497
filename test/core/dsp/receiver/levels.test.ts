import { expect, test } from "vitest";
import { spoken } from "../signals.js";
import { alert, burst, bursts, Chance, inTurn, LEVEL, quiet, RATE, TORNADO, thrice, withHiss } from "./air.js";
import { listen } from "./listen.js";

const OWN_DB = 20 * Math.log10(LEVEL / Math.SQRT2);
const OTHER = "ZCZC-EAS-RWT-039173+0015-0691455-WTOL/TV -";
const faint = (samples) => samples.map((sample) => sample / 30);
const worstError = (events, db = OWN_DB) => Math.max(...events.map(({ levelDb }) => Math.abs(levelDb - db)));

function under(samples, other, seconds) {
  const [sum, from] = [samples.slice(), Math.round(seconds * RATE)];
  for (let n = 0; n < other.length && from + n < sum.length; n++) sum[from + n] += other[n];
  return sum;
}

test.each([8000, 11_025, 22_050, 48_000])("every event gives the level of its bursts at %i Hz", (rate) => {
  const events = listen(alert(TORNADO, { rate }), rate);
  expect(new Set(events.map(({ type }) => type))).toEqual(new Set(["burst", "valid", "eom"]));
  expect(worstError(events)).toBeLessThan(0.5);
});

test("a voice or hiss on top of a burst is no part of its level", () => {
  const talk = spoken("Showers will clear by six, with a westerly breeze and a low near forty. ".repeat(3));
  const asLoud = talk.map((sample) => sample / 1200 / 14);
  for (const heard of [under(alert(TORNADO), asLoud, 0), withHiss(alert(TORNADO), 11, new Chance(1))]) {
    const events = listen(heard);
    expect(events.length).toBeGreaterThanOrEqual(7);
    expect(worstError(events)).toBeLessThan(1.5);
  }
});

test.each([
  ["ends", thrice("NNNN")],
  ["headers", thrice(OTHER)],
])("one burst of the source's end is reported wherever it falls among a fainter station's %s", (_, texts) => {
  const other = faint(bursts(texts.slice(1), { gap: 0.3 }));
  for (let seconds = 0.1; seconds < 1.5; seconds += 0.047) {
    const ends = listen(under(inTurn(other, quiet(0.5)), burst("NNNN"), seconds)).filter(({ type }) => type === "eom");
    expect(
      ends.filter(({ levelDb }) => levelDb > OWN_DB - 3),
      `at ${seconds} s`,
    ).toHaveLength(1);
  }
});

test("a fainter station's ends between the bursts of a header do not part them", () => {
  const gap = inTurn(quiet(0.3), faint(burst("NNNN")), quiet(0.4));
  const events = listen(inTurn(gap, burst(TORNADO), gap, burst(TORNADO), gap, burst(TORNADO), gap));
  const valid = events.filter(({ type }) => type === "valid");
  expect(valid).toHaveLength(1);
  expect(worstError(valid)).toBeLessThan(0.5);
});
