/**
 * Tells an input that carries only noise, as a tuner does when its station is off the air. Noise keeps its level and
 * its spectrum, and program does not: even applause and a crowd swell and sink. One short look a second is enough, and
 * costs next to nothing.
 */
import { hann, Spectrum, sumOf } from "./spectrum.js";

const SIZE = 512;
const LOWEST_RATE = 7300;
const [FIRST_HZ, BAND_HZ, BANDS] = [200, 280, 12];
/**
 * A look is odd when its bands' powers, as logarithms, stray this far from the usual: all one way, or each its own.
 * Hiss strays by 0.1 and 0.32.
 */
const [LEVEL_STRAY, SHAPE_STRAY] = [0.3, 0.55];
/** In looks. What is usual is learned quickly while there is program, so that noise is known soon after it begins. */
const [USUAL_MEMORY, QUICK_MEMORY, ODD_MEMORY] = [60, 5, 20];
/** Crashes of static make fewer of the looks odd than this. */
const PROGRAM_SHARE = 0.3;

const spectrum = new Spectrum(SIZE, hann);

export class NoiseWatch {
  private readonly decimation: number;
  private readonly look = new Float64Array(SIZE);
  private readonly usual = new Float64Array(BANDS);
  /** Input samples into the present second. */
  private position = 0;
  private looks = 0;
  private oddShare = 1;

  constructor(private readonly rate: number) {
    this.decimation = Math.floor(rate / LOWEST_RATE);
  }

  /** The input has not changed for some seconds. Silence, hum and a steady tone are steady too. */
  get steady(): boolean {
    return this.oddShare < PROGRAM_SHARE;
  }

  push(samples: Int16Array): void {
    const { look, decimation, rate } = this;
    const length = SIZE * decimation;
    for (let at = 0; at < samples.length; ) {
      const { position } = this;
      const count = Math.min((position < length ? length : rate) - position, samples.length - at);
      if (position < length) for (let n = 0; n < count; n++) look[((position + n) / decimation) | 0] += samples[at + n];
      at += count;
      this.position = (position + count) % rate;
      if (this.position === length) this.judge();
    }
  }

  private judge(): void {
    const { usual } = this;
    const power = spectrum.of(this.look);
    this.look.fill(0);
    const binOf = (band: number): number =>
      Math.round(((FIRST_HZ + band * BAND_HZ) * SIZE * this.decimation) / this.rate);
    this.looks = Math.min(this.looks + 1, this.steady ? USUAL_MEMORY : QUICK_MEMORY);
    let [sum, squares] = [0, 0];
    for (let band = 0; band < BANDS; band++) {
      const stray = Math.log(sumOf(power, binOf(band), binOf(band + 1) - 1) + 1) - usual[band];
      sum += stray;
      squares += stray * stray;
      // One crash must not move what is usual.
      usual[band] += (this.steady ? Math.min(Math.max(stray, -1), 1) : stray) / this.looks;
    }
    const odd = Math.abs(sum / BANDS) > LEVEL_STRAY || squares / BANDS > SHAPE_STRAY ** 2;
    this.oddShare += ((odd ? 1 : 0) - this.oddShare) / ODD_MEMORY;
  }
}
