/**
 * What one tone looks like along a burst, learnt from the burst itself.
 *
 * Each tone has its own gain and phase, so tilt, fading and an encoder with two free-running oscillators need no
 * cases of their own. A tone whose phase does not hold is judged by its magnitude alone.
 */
import { sumAround } from "./smoothing.js";
import type { Tone } from "./tone.js";

/** Memories, in bits, from which the one that predicts the burst best is taken. */
const MEMORIES = [300, 80, 28, 10, 4];
const MAGNITUDE_MEMORY = 32;
/** A tone whose unpredicted part is above this share of its power is better judged by energy. */
const INCOHERENT_SHARE = 0.25;
/** No path is taken to be cleaner than this share of the tone's power. */
const NOISE_FLOOR = 1e-3;

export class ToneModel {
  /** The probability that the tone is on in each bit; 0 past the end of the signal. */
  readonly on: Float64Array;
  /** The mean noise over each bit's own, so that a crash or a syllable does not spoil the estimates around it. */
  readonly trust: Float64Array;
  readonly gainRe: Float64Array;
  readonly gainIm: Float64Array;
  /** The squared distance of each bit from what is expected with the tone on, and with it off. */
  readonly missOn: Float64Array;
  readonly missOff: Float64Array;
  /** Each bit's noise power as best seen, and the mean of it. */
  readonly residue: Float64Array;
  noise = 0;
  /** The variance that the tone adds when it is on, because its phase or level is not quite as predicted. */
  jitter = 0;
  coherent = false;
  private readonly weights: Float64Array;
  private readonly termsRe: Float64Array;
  private readonly termsIm: Float64Array;
  private readonly totals: Float64Array;

  constructor(private readonly count: number) {
    const array = (): Float64Array => new Float64Array(count);
    this.on = array();
    this.trust = array().fill(1);
    this.gainRe = array();
    this.gainIm = array();
    this.missOn = array();
    this.missOff = array();
    this.residue = array();
    this.weights = array();
    this.termsRe = array();
    this.termsIm = array();
    this.totals = array();
  }

  /** Energy detection. Only the first `extent` bits hold signal. */
  fitMagnitude(tone: Tone, extent: number): void {
    const { count, on, missOn, missOff, residue, weights, termsRe, gainRe, totals } = this;
    let [offPower, offBits, onPower, onBits] = [0, 1e-9, 0, 1e-9];
    for (let n = 0; n < count; n++) missOff[n] = tone.power(n);
    for (let n = 0; n < extent; n++) {
      offPower += (1 - on[n]) * missOff[n];
      offBits += 1 - on[n];
      onPower += on[n] * missOff[n];
      onBits += on[n];
    }
    this.noise = offPower / offBits + (NOISE_FLOOR * onPower) / onBits + 1e-9;
    for (let n = 0; n < count; n++) {
      const weight = on[n] * this.trust[n] * tone.share[n];
      weights[n] = weight * tone.share[n];
      termsRe[n] = weight * Math.sqrt(missOff[n]);
    }
    sumAround(weights, count, MAGNITUDE_MEMORY, totals);
    sumAround(termsRe, count, MAGNITUDE_MEMORY, gainRe);
    for (let n = 0; n < count; n++) {
      const magnitude = gainRe[n] / (totals[n] + 1e-30);
      gainRe[n] = Math.sqrt(Math.max(magnitude * magnitude - this.noise / 2, (magnitude * magnitude) / 4));
      missOn[n] = (Math.sqrt(missOff[n]) - gainRe[n] * tone.share[n]) ** 2;
      residue[n] = 2 * on[n] * missOn[n] + (1 - on[n]) * missOff[n];
    }
    this.jitter = 0;
    this.coherent = false;
  }

  /** Coherent detection. The tone must already be at zero frequency. `coherent` says whether it worked. */
  fitPhase(tone: Tone, extent: number): void {
    const { count, on, weights, termsRe, termsIm } = this;
    for (let n = 0; n < count; n++) {
      const weight = on[n] * this.trust[n] * tone.share[n];
      weights[n] = weight * tone.share[n];
      termsRe[n] = weight * tone.re[n];
      termsIm[n] = weight * tone.im[n];
    }
    let best = 0;
    let least = this.predict(tone, MEMORIES[0]);
    let tried = 0;
    while (tried + 1 < MEMORIES.length && tried - best < 2) {
      const miss = this.predict(tone, MEMORIES[++tried]);
      if (miss < least) [best, least] = [tried, miss];
    }
    if (best !== tried) this.predict(tone, MEMORIES[best]);
    this.measureNoise(tone, extent);
  }

  /** Sets the gains, and returns how badly they miss. */
  private predict(tone: Tone, memory: number): number {
    const { count, on, gainRe, gainIm, missOn, totals } = this;
    sumAround(this.weights, count, memory, totals);
    sumAround(this.termsRe, count, memory, gainRe);
    sumAround(this.termsIm, count, memory, gainIm);
    let miss = 0;
    for (let n = 0; n < count; n++) {
      const scale = 1 / (totals[n] + 1e-30);
      gainRe[n] *= scale;
      gainIm[n] *= scale;
      const re = tone.re[n] - gainRe[n] * tone.share[n];
      const im = tone.im[n] - gainIm[n] * tone.share[n];
      missOn[n] = re * re + im * im;
      miss += on[n] * this.trust[n] * missOn[n];
    }
    return miss;
  }

  private measureNoise(tone: Tone, extent: number): void {
    const { count, on, trust, missOn, missOff, residue } = this;
    let [onMiss, offMiss, onPower, onWeight, offWeight] = [0, 0, 0, 1e-9, 1e-9];
    for (let n = 0; n < count; n++) missOff[n] = tone.power(n);
    for (let n = 0; n < extent; n++) {
      onMiss += on[n] * trust[n] * missOn[n];
      onPower += on[n] * trust[n] * missOff[n];
      onWeight += on[n] * trust[n];
      offMiss += (1 - on[n]) * trust[n] * missOff[n];
      offWeight += (1 - on[n]) * trust[n];
    }
    const power = onPower / onWeight;
    const quietNoise = offMiss / offWeight + NOISE_FLOOR * power + 1e-9;
    // Two standard errors of the difference between the two estimates.
    this.jitter = Math.max(onMiss / onWeight - quietNoise * (1 + 4 / Math.sqrt(extent)), 0);
    this.coherent = this.jitter <= INCOHERENT_SHARE * Math.max(power - quietNoise, 0);
    const noiseShare = quietNoise / (quietNoise + this.jitter);
    for (let n = 0; n < count; n++) residue[n] = on[n] * missOn[n] * noiseShare + (1 - on[n]) * missOff[n];
    let total = 0;
    for (let n = 0; n < extent; n++) total += residue[n];
    this.noise = total / extent + NOISE_FLOOR * power + 1e-9;
  }
}
