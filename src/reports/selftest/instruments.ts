/** An oscilloscope, an audio analyser and a bit reader. They share no signal logic with the modulator or the receiver. */
import { kaiser } from "../../core/dsp/kaiser.js";
import { Spectrum, strongestOf } from "../../core/dsp/spectrum.js";

const TURN = 2 * Math.PI;
/** Its side lobes lie far under the noise of 16 bits. */
const WINDOW = kaiser(20);
const SHORTEST_SECONDS = 0.1;
const HARMONICS = 9;

export interface Trace {
  readonly samples: Int16Array;
  readonly rate: number;
}

/** In seconds. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export function excerpt({ samples, rate }: Trace, { from, to }: Span): Trace {
  return { samples: samples.subarray(Math.max(Math.round(from * rate), 0), Math.round(to * rate)), rate };
}

export function peakOf(samples: ArrayLike<number>): number {
  let peak = 0;
  for (let n = 0; n < samples.length; n++) peak = Math.max(peak, Math.abs(samples[n]));
  return peak;
}

/** The stretches of sound, each between the points where it passes a quarter of its own peak. */
export function soundsIn({ samples, rate }: Trace): Span[] {
  // Less the mean of the last millisecond, so that hum and an input's offset are not taken for sound.
  const sizes = new Float32Array(samples.length);
  for (let n = 0, mean = samples[0]; n < samples.length; n++) {
    mean += ((samples[n] - mean) * 1000) / rate;
    sizes[n] = Math.abs(samples[n] - mean);
  }
  const shortest = Math.round(SHORTEST_SECONDS * rate);
  const peaks: number[] = [];
  for (let n = 0; n + shortest <= sizes.length; n += shortest) peaks.push(peakOf(sizes.subarray(n, n + shortest)));
  peaks.sort((a, b) => a - b);
  const threshold = Math.max(2 * peaks[Math.floor(peaks.length / 10)], peaks[peaks.length - 1] / 300, 4);
  const runs: [number, number][] = [];
  for (let n = 0; n < sizes.length; n++) {
    if (!(sizes[n] > threshold)) continue;
    const last = runs.at(-1);
    if (last && n - last[1] < shortest) last[1] = n;
    else runs.push([n, n]);
  }
  return runs
    .map(([first, last]) => {
      const run = sizes.subarray(first, last + 1);
      const edge = peakOf(run) / 4;
      const isLoud = (size: number): boolean => size > edge;
      return { from: (first + run.findIndex(isLoud)) / rate, to: (first + run.findLastIndex(isLoud)) / rate };
    })
    .filter(({ from, to }) => to - from >= SHORTEST_SECONDS);
}

export interface PowerSpectrum {
  readonly power: Float64Array;
  readonly binHz: number;
}

/** The mean over windows that overlap by half. */
export function spectrumOf({ samples, rate }: Trace, size: number): PowerSpectrum {
  const spectrum = new Spectrum(size, WINDOW);
  const sum = new Float64Array(size / 2);
  let count = 0;
  for (let start = 0; start + size <= samples.length; start += size / 2, count++) {
    spectrum.of(samples.subarray(start)).forEach((power, k) => {
      sum[k] += power;
    });
  }
  return { power: sum.map((power) => power / count), binHz: rate / size };
}

export function strongestBetween({ power, binHz }: PowerSpectrum, from: number, to: number): number {
  return power[strongestOf(power, Math.ceil(from / binHz), Math.min(Math.floor(to / binHz), power.length - 1))];
}

export interface ToneReading {
  readonly hertz: number;
  readonly amplitude: number;
  readonly distortionPercent: number;
}

/** Of the strongest tone within 5% of `nominal`. Its frequency comes from how its phase advances. */
export function readTone(trace: Trace, nominal: number): ToneReading {
  const { samples, rate } = trace;
  const { power, binHz } = spectrumOf(trace, 2 ** Math.floor(Math.log2(Math.min(samples.length, 2 * rate))));
  const coarse = strongestOf(power, Math.round((0.95 * nominal) / binHz), Math.round((1.05 * nominal) / binHz)) * binHz;
  const shift = Math.floor(Math.min(samples.length / 4, rate / binHz / 2));
  const length = Math.min(samples.length - shift, Math.floor(2 * rate));
  const weights = Float64Array.from({ length }, (_, n) => WINDOW((2 * n + 1) / length - 1));
  const gain = weights.reduce((sum, weight) => sum + weight) / 2;
  const phasor = (hertz: number, start: number): [number, number] => {
    let [real, imaginary] = [0, 0];
    for (let n = 0; n < length; n++) {
      const angle = (TURN * hertz * (start + n)) / rate;
      real += weights[n] * samples[start + n] * Math.cos(angle);
      imaginary -= weights[n] * samples[start + n] * Math.sin(angle);
    }
    return [real / gain, imaginary / gain];
  };
  const [[a, b], [c, d]] = [phasor(coarse, 0), phasor(coarse, shift)];
  const hertz = coarse + (Math.atan2(a * d - b * c, a * c + b * d) * rate) / (TURN * shift);
  const amplitude = Math.hypot(...phasor(hertz, 0));
  let harmonics = 0;
  for (let k = 2; k <= HARMONICS && k * hertz < rate / 2; k++)
    harmonics = Math.hypot(harmonics, ...phasor(k * hertz, 0));
  return { hertz, amplitude, distortionPercent: (100 * harmonics) / amplitude };
}

/** The power at one frequency over `width` samples around each sample. */
function slidingPower({ samples, rate }: Trace, hertz: number, width: number): Float64Array {
  const real = new Float64Array(samples.length + 1);
  const imaginary = new Float64Array(samples.length + 1);
  for (let n = 0; n < samples.length; n++) {
    real[n + 1] = real[n] + samples[n] * Math.cos((TURN * hertz * n) / rate);
    imaginary[n + 1] = imaginary[n] + samples[n] * Math.sin((TURN * hertz * n) / rate);
  }
  return Float64Array.from(samples, (_, n) => {
    const [from, to] = [Math.max(n - (width >> 1), 0), Math.min(n + (width >> 1), samples.length)];
    return (real[to] - real[from]) ** 2 + (imaginary[to] - imaginary[from]) ** 2;
  });
}

export interface BurstReading {
  readonly bitSeconds: number;
  /** When the first bit starts, in seconds from the start of the trace. */
  readonly firstBitAt: number;
  readonly bytes: readonly number[];
}

/** Fits a clock to a burst's changes between the two tones, and reads its bits, least significant first. */
export function readBurst(trace: Trace, span: Span, markHz: number, spaceHz: number): BurstReading {
  const burst = excerpt(trace, span);
  const roughBit = trace.rate / (markHz - spaceHz);
  const [mark, space] = [markHz, spaceHz].map((hertz) => slidingPower(burst, hertz, Math.round(roughBit)));
  const changes: { bit: number; at: number }[] = [];
  for (let n = Math.round(roughBit / 2), last = { bit: 0, at: 0 }; n < mark.length - roughBit / 2; n++) {
    const [before, after] = [mark[n - 1] - space[n - 1], mark[n] - space[n]];
    if (before > 0 === after > 0 || n - last.at < roughBit / 2) continue;
    const at = n - after / (after - before);
    last = { bit: last.bit + Math.round((at - last.at) / roughBit), at };
    changes.push(last);
  }
  const mean = (of: (change: { bit: number; at: number }) => number): number =>
    changes.reduce((sum, change) => sum + of(change), 0) / changes.length;
  const [middleBit, middleAt] = [mean(({ bit }) => bit), mean(({ at }) => at)];
  const period = mean(({ bit, at }) => (bit - middleBit) * (at - middleAt)) / mean(({ bit }) => (bit - middleBit) ** 2);
  const origin = middleAt - middleBit * period;
  const bytes = Array.from({ length: Math.round(mark.length / period / 8) || 0 }, (_, index) => {
    let byte = 0;
    for (let bit = 0; bit < 8; bit++) {
      const centre = Math.round(origin + (8 * index + bit + 0.5) * period);
      if (mark[centre] > space[centre]) byte |= 1 << bit;
    }
    return byte;
  });
  return { bitSeconds: period / trace.rate, firstBitAt: span.from + origin / trace.rate, bytes };
}
