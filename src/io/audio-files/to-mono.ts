/**
 * Turns frames of any width and channel count into 16-bit mono.
 *
 * A plain average would cancel a pair wired in antiphase and halve a signal that is on one channel only. So a channel
 * that opposes the strongest is inverted and a dead one is left out. Unrelated channels are all kept: the alert may be
 * on the quieter one.
 */
import { toSample } from "../../core/dsp/samples.js";
import type { PcmFormat } from "./wav-format.js";

const WINDOW_SECONDS = 0.05;
const MEMORY_SECONDS = 5;
/** 40 dB under the strongest channel. */
const DEAD_SHARE = 1e-4;
const CLEAR_CORRELATION = 0.5;

function widened(bytes: Uint8Array, { sampleBytes, float }: PcmFormat): Int16Array {
  const count = bytes.length / sampleBytes;
  if (sampleBytes === 2) return new Int16Array(bytes.buffer, bytes.byteOffset, count);
  const samples = new Int16Array(count);
  if (float) {
    const values = new (sampleBytes === 4 ? Float32Array : Float64Array)(bytes.buffer as ArrayBuffer, 0, count);
    for (let n = 0; n < count; n++) samples[n] = toSample(values[n] * 32_768);
  } else if (sampleBytes === 1) {
    for (let n = 0; n < count; n++) samples[n] = (bytes[n] - 128) << 8;
  } else {
    for (let n = 0, top = sampleBytes - 1; n < count; n++, top += sampleBytes) {
      samples[n] = toSample(((bytes[top] << 24) | (bytes[top - 1] << 16) | (bytes[top - 2] << 8)) / 65_536);
    }
  }
  return samples;
}

/** The covariance of two channels, so that a DC offset counts for nothing. */
function covariance(frames: Int16Array, channels: number, a: number, b: number): number {
  let [product, sumA, sumB] = [0, 0, 0];
  for (let at = 0; at < frames.length; at += channels) {
    product += frames[at + a] * frames[at + b];
    sumA += frames[at + a];
    sumB += frames[at + b];
  }
  return product - (sumA * sumB * channels) / frames.length;
}

/** The returned function takes whole frames that start at the start of their buffer. */
export function monoConverter(format: PcmFormat): (bytes: Uint8Array) => Int16Array {
  const { channels, rate } = format;
  if (channels === 1) return (bytes) => widened(bytes, format);
  const window = Math.round(WINDOW_SECONDS * rate);
  const energies = new Float64Array(channels);
  const signs = new Float64Array(channels).fill(1);

  const weightsFor = (frames: Int16Array): Float64Array => {
    const fresh = energies.map((_, channel) => covariance(frames, channels, channel, channel));
    const kept = Math.exp(-frames.length / channels / rate / MEMORY_SECONDS);
    for (let channel = 0; channel < channels; channel++) energies[channel] = energies[channel] * kept + fresh[channel];
    const strongest = energies.indexOf(Math.max(...energies));
    const isLive = (channel: number): boolean => energies[channel] >= DEAD_SHARE * energies[strongest];
    let live = 0;
    for (let channel = 0; channel < channels; channel++) {
      if (!isLive(channel)) continue;
      live++;
      if (channel === strongest) continue;
      const correlation =
        covariance(frames, channels, channel, strongest) / Math.sqrt(fresh[channel] * fresh[strongest]);
      if (Math.abs(correlation) > CLEAR_CORRELATION) signs[channel] = signs[strongest] * Math.sign(correlation);
    }
    return signs.map((sign, channel) => (isLive(channel) ? sign / live : 0));
  };

  return (bytes) => {
    const samples = widened(bytes, format);
    const mono = new Int16Array(samples.length / channels);
    for (let start = 0, end = 0; start < mono.length; start = end) {
      // A scrap at the end of a block joins the window before it, since it says little on its own.
      end = mono.length - start < 2 * window ? mono.length : start + window;
      const weights = weightsFor(samples.subarray(start * channels, end * channels));
      for (let n = start; n < end; n++) {
        let sum = 0;
        for (let channel = 0; channel < channels; channel++) sum += weights[channel] * samples[n * channels + channel];
        mono[n] = toSample(sum);
      }
    }
    return mono;
  };
}
