import { execFileSync } from "node:child_process";
import { Resampler } from "../../../src/core/dsp/resampler.js";
import { joined } from "../../../src/core/dsp/samples.js";

export const RATE = 24_000;
/** The peak of an upstream burst. */
export const UPSTREAM = 3000;
export const UPSTREAM_DB = 20 * Math.log10(UPSTREAM / Math.SQRT2 / 32_767);

export const at = (seconds) => Math.round(seconds * RATE);
export const quiet = (seconds) => new Float64Array(at(seconds));
export const peak = (samples) => samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);

export function scaled(samples, gain) {
  const result = new Float64Array(samples);
  for (let n = 0; n < result.length; n++) result[n] *= gain;
  return result;
}

export function rms(samples) {
  let sum = 0;
  for (let n = 0; n < samples.length; n++) sum += samples[n] * samples[n];
  return Math.sqrt(sum / samples.length);
}

export function pcm(samples) {
  const rounded = new Int16Array(samples.length);
  for (let n = 0; n < samples.length; n++) rounded[n] = Math.max(-32_767, Math.min(32_767, Math.round(samples[n])));
  return rounded;
}

export function chain(...parts) {
  const whole = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  let length = 0;
  for (const part of parts) {
    whole.set(part, length);
    length += part.length;
  }
  return whole;
}

export function mixed(base, other, seconds = 0) {
  const sum = new Float64Array(base);
  for (let n = 0, to = at(seconds); n < other.length && to < sum.length; n++, to++) sum[to] += other[n];
  return sum;
}

export function tone(seconds, hertz: number[], size = UPSTREAM, rate = RATE) {
  const samples = new Float64Array(Math.round(seconds * rate));
  for (const each of hertz) {
    const step = (2 * Math.PI * each) / rate;
    for (let n = 0; n < samples.length; n++) samples[n] += (size / hertz.length) * Math.sin(step * n);
  }
  return samples;
}

export function uniform(seed) {
  let state = seed * 7919 + 1;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

const drawn = new Map();

/** A seed's samples are drawn once, since that costs more than most of what is tested. */
export function noise(length, size, seed = 1) {
  if (!drawn.has(seed)) drawn.set(seed, { next: uniform(seed), samples: new Float64Array(0) });
  const source = drawn.get(seed);
  const more = new Float64Array(Math.max(length - source.samples.length, 0));
  for (let n = 0; n < more.length; n++) {
    more[n] = Math.sqrt(-2 * Math.log(source.next())) * Math.cos(2 * Math.PI * source.next());
  }
  if (more.length > 0) source.samples = chain(source.samples, more);
  return scaled(source.samples.subarray(0, length), size);
}

/** With white noise that puts an upstream burst at this Eb/N0. */
export function noisy(samples, ebN0Db, seed = 1) {
  const density = UPSTREAM ** 2 / 2 / 520.83 / 10 ** (ebN0Db / 10);
  return mixed(samples, noise(samples.length, Math.sqrt((density * RATE) / 2), seed));
}

/** Plain unfiltered FSK, as another maker's encoder sends it. */
export function fsk(text, { clock = 1, preamble = 16, phaseJump = 0 } = {}) {
  const bytes = [...new Array(preamble).fill(0xab), ...Buffer.from(text, "latin1")];
  const step = (520.83 * clock) / RATE;
  return new Float64Array(Math.floor((8 * bytes.length) / step)).map((_, n) => {
    const bit = Math.floor(n * step);
    const mark = (bytes[bit >> 3] >> (bit & 7)) & 1;
    return UPSTREAM * Math.sin(2 * Math.PI * (3 + mark) * n * step + mark * phaseJump);
  });
}

/** Without silence at either end, and 5 dB under an upstream burst. */
export function spoken(text, ...options) {
  const wav = Uint8Array.from(execFileSync("espeak-ng", ["--stdout", ...options, text], { maxBuffer: 2 ** 27 }));
  const raw = new Int16Array(wav.buffer, 44);
  const resampler = new Resampler(22_050, RATE);
  const words = raw.subarray(raw.findIndex(Boolean), raw.findLastIndex(Boolean) + 1);
  const samples = joined([resampler.push(words), resampler.flush()]);
  return scaled(samples, (0.4 * UPSTREAM) / rms(Float64Array.from(samples)));
}

/** The normalised correlation of `clip` with what lies at `offset`. */
export function likeness(samples, clip, offset = 0) {
  let [product, a, b] = [0, 0, 0];
  for (let n = 0; n < clip.length; n++) {
    const sample = samples[offset + n] ?? 0;
    product += sample * clip[n];
    a += sample * sample;
    b += clip[n] * clip[n];
  }
  return product / Math.sqrt(a * b || 1);
}

/** The amplitude at one frequency. */
export function amplitudeAt(samples, hertz, rate = RATE) {
  let [real, imaginary] = [0, 0];
  for (let n = 0; n < samples.length; n++) {
    const weighted = samples[n] * Math.sin((Math.PI * n) / samples.length) ** 4;
    real += weighted * Math.cos((2 * Math.PI * hertz * n) / rate);
    imaginary += weighted * Math.sin((2 * Math.PI * hertz * n) / rate);
  }
  return (Math.hypot(real, imaginary) * 16) / 3 / samples.length;
}
