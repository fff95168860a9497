/**
 * Brings audio at any rate down to the baseband. This is the only code that sees every input sample.
 *
 * A short triangular band-pass leaves about 4,000 complex samples a second, where the blanker works. A polyphase
 * low-pass then leaves exactly four for each bit.
 */
import { BAUD, MARK_HZ, SPACE_HZ } from "../../same/signal.js";
import { kaiser, lowPass } from "../kaiser.js";
import { decibelsOf } from "../samples.js";
import { BASEBAND_MASK, type Baseband, SAMPLES_PER_BIT } from "./baseband.js";
import { Blanker } from "./blanker.js";

const CENTRE_HZ = (MARK_HZ + SPACE_HZ) / 2;
const BASEBAND_RATE = SAMPLES_PER_BIT * BAUD;
const LOWEST_MIDDLE_RATE = 3900;
const BLOCKS_PER_FRAME = 32;
const CUTOFF_HZ = 1000;
const FILTER_SECONDS = 0.003;
const PHASES = 64;
/** Hum and offset are taken out before the blanker, which would otherwise chop them into the band. */
const HUM_PACE = 0.25;
/** The share of a burst's power that is left after the filters have rounded its bits. */
const KEYING_GAIN = 0.9;

/** For each sample of a block: its complex tap in the rising half of the triangle, then in the falling half. */
function bandPassTaps(block: number, rate: number): Float64Array {
  const taps = new Float64Array(4 * block);
  for (let n = 0; n < 2 * block; n++) {
    const time = n + 0.5 - block;
    const height = (1 - Math.abs(time) / block) / block;
    const at = 4 * (n % block) + (n < block ? 0 : 2);
    taps[at] = height * Math.cos((2 * Math.PI * CENTRE_HZ * time) / rate);
    taps[at + 1] = -height * Math.sin((2 * Math.PI * CENTRE_HZ * time) / rate);
  }
  return taps;
}

function lowPassTaps(reach: number, rate: number): Float64Array {
  const window = kaiser(3.5);
  return Float64Array.from({ length: PHASES * 2 * reach }, (_, n) => {
    const time = (n % (2 * reach)) - (reach - 1) - (Math.floor(n / (2 * reach)) + 0.5) / PHASES;
    return window(time / reach) * lowPass(CUTOFF_HZ / rate, time);
  });
}

export class Tuner {
  /** Input samples that `tune` takes at a time: about 8 ms. */
  readonly frameLength: number;
  private readonly block: number;
  private readonly bandPass: Float64Array;
  private readonly lowPass: Float64Array;
  private readonly reach: number;
  /** Middle samples for each baseband sample. */
  private readonly stride: number;
  /** Radians that the centre frequency turns in a block. */
  private readonly turn: number;
  private readonly blanker: Blanker;
  /** The filter's history and then the present frame. */
  private readonly middleRe: Float64Array;
  private readonly middleIm: Float64Array;
  private readonly middleWeight: Float64Array;
  private readonly powers = new Float64Array(BLOCKS_PER_FRAME);
  private readonly mixRe: Float64Array;
  private readonly mixIm: Float64Array;
  private lastSample = 0;
  private risingRe = 0;
  private risingIm = 0;
  private lastPower = 0;
  private humRe = 0;
  private humIm = 0;
  private phase = 0;
  /** Where the next output's first tap falls in the middle samples. */
  private place: number;

  constructor(
    private readonly rate: number,
    private readonly baseband: Baseband,
  ) {
    this.block = Math.max(Math.floor(rate / LOWEST_MIDDLE_RATE), 1);
    const middleRate = rate / this.block;
    this.frameLength = this.block * BLOCKS_PER_FRAME;
    this.reach = Math.round((FILTER_SECONDS * middleRate) / 2);
    this.stride = middleRate / BASEBAND_RATE;
    this.turn = (2 * Math.PI * CENTRE_HZ) / middleRate;
    this.bandPass = bandPassTaps(this.block, rate);
    this.lowPass = lowPassTaps(this.reach, middleRate);
    this.blanker = new Blanker(middleRate);
    this.middleRe = new Float64Array(2 * this.reach + BLOCKS_PER_FRAME);
    this.middleIm = this.middleRe.slice();
    this.middleWeight = this.middleRe.slice();
    this.mixRe = this.powers.map((_, n) => Math.cos(this.turn * n));
    this.mixIm = this.powers.map((_, n) => -Math.sin(this.turn * n));
    this.place = this.reach + 1;
  }

  /** Input samples, of those given to `tune`, before a moment in the baseband. */
  samplesBefore(time: number): number {
    return Math.round((time * this.rate) / BASEBAND_RATE);
  }

  /** The RMS level at the input, in dBFS, of FSK with this mean square in the baseband. */
  levelOf(power: number): number {
    const cosine = Math.cos(this.turn);
    const kept = 1 - HUM_PACE;
    const humFilterGain = (2 - 2 * cosine) / (1 - 2 * kept * cosine + kept ** 2);
    return decibelsOf(Math.sqrt((2 * power) / humFilterGain / KEYING_GAIN));
  }

  tune(samples: Int16Array, start: number): void {
    this.decimate(samples, start);
    this.blankAndMix();
    this.filter();
  }

  private decimate(samples: Int16Array, start: number): void {
    const { block, bandPass, middleRe, middleIm, powers } = this;
    const history = 2 * this.reach;
    let last = this.lastSample;
    for (let m = 0, at = start; m < BLOCKS_PER_FRAME; m++) {
      let fallingRe = this.risingRe;
      let fallingIm = this.risingIm;
      let risingRe = 0;
      let risingIm = 0;
      let power = 0.5;
      for (let tap = 0; tap < 4 * block; tap += 4) {
        const sample = samples[at++];
        // Cracks stand out best in the slope, where speech and hum are weak.
        const slope = sample - last + 0.01;
        last = sample;
        power += slope * slope;
        risingRe += sample * bandPass[tap];
        risingIm += sample * bandPass[tap + 1];
        fallingRe += sample * bandPass[tap + 2];
        fallingIm += sample * bandPass[tap + 3];
      }
      middleRe[history + m] = fallingRe;
      middleIm[history + m] = fallingIm;
      powers[m] = power + this.lastPower;
      this.lastPower = power;
      this.risingRe = risingRe;
      this.risingIm = risingIm;
    }
    this.lastSample = last;
  }

  private blankAndMix(): void {
    const { middleRe, middleIm, middleWeight, powers, mixRe, mixIm, blanker } = this;
    const phaseRe = Math.cos(this.phase);
    const phaseIm = -Math.sin(this.phase);
    // The offset keeps a long silence from decaying into denormal numbers, which are slow.
    let humRe = this.humRe + 1e-9;
    let humIm = this.humIm + 1e-9;
    for (let m = 0, at = 2 * this.reach; m < BLOCKS_PER_FRAME; m++, at++) {
      const weight = blanker.weigh(powers[m]);
      const re = weight * (middleRe[at] - humRe);
      const im = weight * (middleIm[at] - humIm);
      humRe += HUM_PACE * re;
      humIm += HUM_PACE * im;
      const turnRe = phaseRe * mixRe[m] - phaseIm * mixIm[m];
      const turnIm = phaseRe * mixIm[m] + phaseIm * mixRe[m];
      middleRe[at] = re * turnRe - im * turnIm;
      middleIm[at] = re * turnIm + im * turnRe;
      middleWeight[at] = weight;
    }
    this.humRe = humRe;
    this.humIm = humIm;
    this.phase += this.turn * BLOCKS_PER_FRAME;
    this.phase -= 2 * Math.PI * Math.floor(this.phase / (2 * Math.PI));
  }

  private filter(): void {
    const { middleRe, middleIm, middleWeight, lowPass, reach, stride, baseband } = this;
    const taps = 2 * reach;
    let place = this.place;
    let count = baseband.count;
    for (; place < BLOCKS_PER_FRAME + 1; place += stride) {
      const first = place | 0;
      const row = (((place - first) * PHASES) | 0) * taps;
      let re = 0;
      let im = 0;
      for (let tap = 0; tap < taps; tap++) {
        const height = lowPass[row + tap];
        re += middleRe[first + tap] * height;
        im += middleIm[first + tap] * height;
      }
      const at = count++ & BASEBAND_MASK;
      baseband.re[at] = re;
      baseband.im[at] = im;
      baseband.weight[at] = (middleWeight[first + reach - 1] + middleWeight[first + reach]) / 2;
    }
    baseband.count = count;
    this.place = place - BLOCKS_PER_FRAME;
    for (let n = 0; n < taps; n++) {
      middleRe[n] = middleRe[n + BLOCKS_PER_FRAME];
      middleIm[n] = middleIm[n + BLOCKS_PER_FRAME];
      middleWeight[n] = middleWeight[n + BLOCKS_PER_FRAME];
    }
  }
}
