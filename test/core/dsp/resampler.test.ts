import fc from "fast-check";
import { expect, test } from "vitest";
import { Resampler } from "../../../src/core/dsp/resampler.js";
import { joined } from "../../../src/core/dsp/samples.js";
import { amplitudeAt, mixed, noise, pcm, rms, scaled, tone } from "./signals.js";

function resampled(samples, from, to, block = samples.length) {
  const resampler = new Resampler(from, to);
  const parts = [];
  for (let n = 0; n < samples.length; n += block) parts.push(resampler.push(samples.subarray(n, n + block)));
  return joined([...parts, resampler.flush()]);
}

test.each([
  [8000, 24_000],
  [22_050, 24_000],
  [44_100, 24_000],
  [96_000, 24_000],
  [47_999, 24_000],
  [24_000, 48_000],
  [24_000, 11_025],
])("%i to %i Hz keeps a tone's length, level and timing, with errors 70 dB down", (from, to) => {
  const output = resampled(pcm(tone(1, [2083], 20_000, from)), from, to);
  expect(output).toHaveLength(to);
  const error = mixed(output, scaled(tone(1, [2083], 20_000, to), -1)).subarray(200, -200);
  expect(rms(error)).toBeLessThan(14_142 * 10 ** (-70 / 20));
});

test("what lies above the new rate's band does not fold into it", () => {
  const output = resampled(pcm(tone(0.5, [22_000], 30_000, 48_000)), 48_000, 24_000);
  expect(amplitudeAt(output, 2000)).toBeLessThan(3);
});

test("overshoot at full scale holds there and does not wrap round", () => {
  const step = new Int16Array(400).fill(32_767, 200);
  expect(Math.min(...resampled(step, 8000, 24_000).subarray(601, 1190))).toBeGreaterThan(25_000);
});

test("the block size changes nothing", () => {
  const samples = pcm(noise(3000, 5000));
  const rates = fc.constantFrom(8000, 22_050, 24_000, 44_100, 48_001);
  const same = (from, to, block) => `${resampled(samples, from, to, block)}` === `${resampled(samples, from, to)}`;
  fc.assert(fc.property(rates, rates, fc.integer({ min: 1, max: 700 }), same), { seed: 1, numRuns: 20 });
});
