import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LevelMeter } from "../../../src/core/dsp/level-meter.js";
import { Leveller, MAX_GAIN_DB } from "../../../src/core/dsp/leveller.js";
import { at, chain, likeness, mixed, noise, pcm, peak, quiet, rms, scaled, spoken, tone } from "./signals.js";

const TARGET = 32_767 * 10 ** (-3 / 20);
const WORDS = spoken("Good afternoon, here is the forecast for the valley. Showers will clear by six, with a breeze.");
const decibels = (ratio) => 20 * Math.log10(ratio);

function levelled(sound, { primed = true, block = 480 } = {}) {
  const input = pcm(sound);
  const output = input.slice();
  const leveller = new Leveller(-3);
  if (primed) leveller.prime(output);
  for (let n = 0; n < output.length; n += block) leveller.process(output.subarray(n, n + block));
  const part = (samples, from, to) => Float64Array.from(samples.subarray(at(from), at(to)));
  return { input, output, gainDb: (from, to) => decibels(rms(part(output, from, to)) / rms(part(input, from, to))) };
}

describe("the leveller", () => {
  test.each([0.05, 1, 4])("brings speech at %f times to the target, each second a scaled copy", (gain) => {
    const { input, output } = levelled(scaled(WORDS, gain));
    expect(peak(output)).toBeLessThanOrEqual(TARGET);
    expect(decibels(peak(output.subarray(0, at(2))) / TARGET)).toBeGreaterThan(-2);
    for (let start = 0; start + at(1) < input.length; start += at(0.5)) {
      expect(likeness(output, input.subarray(start, start + at(1)), start)).toBeGreaterThan(0.98);
    }
  });

  test("finds the level without priming", () => {
    const { output } = levelled(mixed(noise(at(6), 3), scaled(WORDS, 0.3), 0.5), { primed: false });
    expect(decibels(peak(output.subarray(at(2), at(4))) / TARGET)).toBeGreaterThan(-3);
  });

  test("never passes the target, whatever comes and however it is split", () => {
    const sizes = fc.array(fc.constantFrom(0, 5, 300, 20_000), { minLength: 1, maxLength: 8 });
    const holds = (levels, block, primed) =>
      peak(levelled(chain(...levels.map((size) => noise(at(0.15), size))), { block, primed }).output) <= TARGET;
    fc.assert(fc.property(sizes, fc.integer({ min: 1, max: 3000 }), fc.boolean(), holds), { seed: 1, numRuns: 40 });
  });

  test("neither pumps up nor gates the noise in a long pause", () => {
    const { gainDb } = levelled(mixed(noise(at(40), 60), WORDS));
    expect(Math.abs(gainDb(38, 40) - gainDb(7, 9))).toBeLessThan(0.5);
    expect(Math.abs(gainDb(38, 40) - gainDb(3, 5))).toBeLessThan(4);
  });

  test("raises a faint hiss no further than its bound, and leaves silence silent", () => {
    expect(levelled(noise(at(3), 3)).gainDb(0, 3)).toBeCloseTo(MAX_GAIN_DB, 0);
    expect(peak(levelled(quiet(1)).output)).toBe(0);
  });

  test("recovers from a crash of static within a second, and follows a second speaker who is quieter", () => {
    const crashed = levelled(mixed(scaled(WORDS, 0.3), noise(at(0.02), 15_000), 2));
    expect(crashed.gainDb(3, 4)).toBeGreaterThan(levelled(scaled(WORDS, 0.3)).gainDb(3, 4) - 3);
    const { output } = levelled(chain(WORDS, scaled(chain(WORDS, WORDS, WORDS), 0.2)));
    expect(decibels(peak(output.subarray(-WORDS.length)) / TARGET)).toBeGreaterThan(-2);
  });
});

describe("the level meter", () => {
  test("reads a sine across blocks, and starts afresh after each reading", () => {
    const meter = new LevelMeter();
    const sine = pcm(tone(1, [1000], 3276.7));
    meter.push(sine.subarray(0, 7));
    meter.push(sine.subarray(7));
    const expected = {
      rmsDb: expect.closeTo(-23.01, 1),
      peakDb: expect.closeTo(-20, 1),
      clippedShare: 0,
      count: at(1),
    };
    expect(meter.take()).toEqual(expected);
    expect(meter.take()).toEqual({ rmsDb: -96, peakDb: -96, clippedShare: 0, count: 0 });
  });

  test("does not take a dead input's offset for signal, and counts clipping on both sides", () => {
    const meter = new LevelMeter();
    meter.push(new Int16Array(1000).fill(900));
    expect(meter.take().rmsDb).toBe(-96);
    meter.push(Int16Array.of(32_767, -32_768, 0, 100));
    expect(meter.take()).toMatchObject({ peakDb: 0, clippedShare: 0.5 });
  });
});
