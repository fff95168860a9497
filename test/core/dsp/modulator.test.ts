import { describe, expect, test } from "vitest";
import { attention, burst, calibrationTone, DEFAULT_LEVELS, LOUDEST_LEVELS } from "../../../src/core/dsp/modulator.js";
import { joined } from "../../../src/core/dsp/samples.js";
import { blocksOf, samplesOf, sequence, silence } from "../../../src/core/dsp/sound.js";
import {
  readBurst,
  readTone,
  soundsIn,
  spectrumOf,
  strongestBetween,
} from "../../../src/reports/selftest/instruments.js";
import { amplitudeAt, peak } from "./signals.js";

const LONGEST = `ZCZC-CIV-EVI-${Array.from({ length: 31 }, (_, n) => `0${26_001 + 2 * n}`).join("-")}+0100-0691500-WXYZ/FM -`;
const dbfs = (amplitude) => 20 * Math.log10(amplitude / 32_767);

describe.each([8000, 11_025, 22_050, 44_100, 48_000, 96_000])("at %i Hz", (rate) => {
  const samples = samplesOf(sequence(silence(0.7, rate), burst(LONGEST, rate, DEFAULT_LEVELS), silence(0.7, rate)));
  const trace = { samples, rate };

  test("11.31(a)(1): bits last 1.92 ms and do not drift over the longest header", () => {
    const { bitSeconds, bytes } = readBurst(trace, soundsIn(trace)[0], 2083.3, 1562.5);
    expect(Math.abs(bitSeconds / 0.00192 - 1)).toBeLessThan(2e-6);
    expect(Buffer.from(bytes).toString("latin1")).toBe("\xab".repeat(16) + LONGEST);
  });

  test("11.32(a)(8): everything outside 200 to 4000 Hz is 80 dB down", () => {
    const spectrum = spectrumOf(trace, 2 ** Math.round(Math.log2(rate / 6)));
    const weaker = Math.min(strongestBetween(spectrum, 1550, 1575), strongestBetween(spectrum, 2070, 2095));
    const above = rate > 8000 ? strongestBetween(spectrum, 4000, rate) : 0;
    expect(10 * Math.log10(weaker / Math.max(strongestBetween(spectrum, 0, 200), above))).toBeGreaterThan(80);
  });

  test("11.32(a)(9)(i), (ii): tones are within 0.01 Hz, with distortion under 0.002%", () => {
    for (const [name, hertz] of Object.entries({ 853: 853, 960: 960, mark: 6250 / 3, space: 1562.5 })) {
      const steady = samplesOf(calibrationTone(name, rate, DEFAULT_LEVELS, 0.8)).subarray(rate / 25, -rate / 25);
      const reading = readTone({ samples: steady, rate }, hertz);
      expect(Math.abs(reading.hertz - hertz)).toBeLessThan(0.01);
      expect(reading.distortionPercent).toBeLessThan(0.002);
    }
  });
});

test("11.51(f): the codes and each attention tone have a level of their own", () => {
  const levels = { fsk: -12, tone853: -9, tone960: -20, message: -3 };
  const both = samplesOf(attention(24_000, levels, 1));
  expect(dbfs(amplitudeAt(both, 853))).toBeCloseTo(-9, 1);
  expect(dbfs(amplitudeAt(both, 960))).toBeCloseTo(-20, 1);
  expect(dbfs(amplitudeAt(samplesOf(calibrationTone("space", 24_000, levels, 1)), 1562.5))).toBeCloseTo(-12, 1);
  expect(Math.abs(dbfs(peak(samplesOf(burst("NNNN", 48_000, levels)))) + 12)).toBeLessThan(0.8);
});

test("the loudest levels, and levels past them, do not clip", () => {
  for (const levels of [LOUDEST_LEVELS, { fsk: 6, tone853: 0, tone960: 0, message: 0 }]) {
    expect(peak(samplesOf(burst(LONGEST, 48_000, levels)))).toBeLessThan(32_767);
    expect(peak(samplesOf(attention(48_000, levels, 1)))).toBeLessThan(32_767);
  }
});

test("the block size changes nothing", () => {
  const sound = () => sequence(burst("NNNN", 22_050, DEFAULT_LEVELS), attention(22_050, DEFAULT_LEVELS, 0.2));
  for (const size of [1, 441, 4099]) expect(`${joined([...blocksOf(sound(), size)])}`).toBe(`${samplesOf(sound())}`);
});
