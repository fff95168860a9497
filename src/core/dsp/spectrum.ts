/** Power spectra, scaled so that the bins of a sine's peak add up to its mean square. */

export const hann = (position: number): number => Math.cos((Math.PI / 2) * position) ** 2;

export class Spectrum {
  private readonly window: Float64Array;
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;
  private readonly reversed: Uint32Array;
  private readonly real: Float64Array;
  private readonly imaginary: Float64Array;
  private readonly power: Float64Array;

  /** `size` is a power of two, and `shape` a window over -1 to 1. */
  constructor(
    readonly size: number,
    shape: (position: number) => number,
  ) {
    const window = Float64Array.from({ length: size }, (_, n) => shape((2 * n + 1) / size - 1));
    const scale = Math.sqrt(2 / size / window.reduce((sum, weight) => sum + weight * weight, 0));
    this.window = window.map((weight) => weight * scale);
    this.cosines = Float64Array.from({ length: size / 2 }, (_, n) => Math.cos((2 * Math.PI * n) / size));
    this.sines = Float64Array.from({ length: size / 2 }, (_, n) => -Math.sin((2 * Math.PI * n) / size));
    this.reversed = new Uint32Array(size);
    for (let n = 1; n < size; n++) this.reversed[n] = (this.reversed[n >> 1] >> 1) | (n & 1 ? size >> 1 : 0);
    this.real = new Float64Array(size);
    this.imaginary = new Float64Array(size);
    this.power = new Float64Array(size / 2);
  }

  /** Of the first `size` samples. The result is valid until the next call. */
  of(samples: ArrayLike<number>): Float64Array {
    const { size, real, imaginary, cosines, sines, power, window, reversed } = this;
    for (let n = 0; n < size; n++) real[reversed[n]] = samples[n] * window[n];
    imaginary.fill(0);
    for (let half = 1, stride = size >> 1; half < size; half <<= 1, stride >>= 1) {
      for (let k = 0; k < half; k++) {
        const cosine = cosines[k * stride];
        const sine = sines[k * stride];
        for (let a = k; a < size; a += 2 * half) {
          const b = a + half;
          const x = real[b] * cosine - imaginary[b] * sine;
          const y = real[b] * sine + imaginary[b] * cosine;
          real[b] = real[a] - x;
          imaginary[b] = imaginary[a] - y;
          real[a] += x;
          imaginary[a] += y;
        }
      }
    }
    for (let k = 0; k < power.length; k++) power[k] = real[k] * real[k] + imaginary[k] * imaginary[k];
    return power;
  }
}

/** Of bins `first` to `last`, both included. */
export function sumOf(power: Float64Array, first: number, last: number): number {
  let sum = 0;
  for (let k = first; k <= last; k++) sum += power[k];
  return sum;
}

export function strongestOf(power: Float64Array, first: number, last: number): number {
  let strongest = first;
  for (let k = first + 1; k <= last; k++) if (power[k] > power[strongest]) strongest = k;
  return strongest;
}
