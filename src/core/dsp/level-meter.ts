import { decibelsOf } from "./samples.js";

/** Converters and resamplers seldom reach the very last code when they clip. */
const CLIPPED = 32_600;

export interface LevelReading {
  /** Without any DC offset, which a dead input may still have. */
  readonly rmsDb: number;
  readonly peakDb: number;
  readonly clippedShare: number;
  readonly count: number;
}

/** Measures all that was pushed since the last `take`, at any rate. */
export class LevelMeter {
  private sum = 0;
  private squares = 0;
  private peak = 0;
  private clipped = 0;
  private count = 0;

  push(samples: Int16Array): void {
    let { sum, squares, peak, clipped } = this;
    for (let n = 0; n < samples.length; n++) {
      const value = samples[n];
      const size = Math.abs(value);
      sum += value;
      squares += value * value;
      if (size > peak) peak = size;
      if (size >= CLIPPED) clipped++;
    }
    this.sum = sum;
    this.squares = squares;
    this.peak = peak;
    this.clipped = clipped;
    this.count += samples.length;
  }

  take(): LevelReading {
    const count = Math.max(this.count, 1);
    const reading = {
      rmsDb: decibelsOf(Math.sqrt(Math.max(this.squares / count - (this.sum / count) ** 2, 0))),
      peakDb: Math.min(decibelsOf(this.peak), 0),
      clippedShare: this.clipped / count,
      count: this.count,
    };
    this.sum = this.squares = this.peak = this.clipped = this.count = 0;
    return reading;
  }
}
