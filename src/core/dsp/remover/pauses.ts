/** Drops the pauses between one cut and the next, which would add up to dead air. Anything else passes. */
import { framesIn } from "../message/frames.js";

/** 11.31(c) lets about a second pass between bursts, and weather radio up to three before its tone. */
const LONGEST_PAUSE = framesIn(3.2);
/** Hiss and hum stay within this ratio of powers from frame to frame, and words do not. */
const STEADY = 8;
/** Under the power of what was cut. */
const INAUDIBLE = 10 ** -5;

/** Of the steps between samples, which leaves out the thump that some encoders make after a burst. */
function powerOf(samples: Int16Array): number {
  let sum = 0;
  for (let n = 1; n < samples.length; n++) sum += (samples[n] - samples[n - 1]) ** 2;
  return sum / samples.length;
}

export class Pauses {
  /** Since the last cut, for as long as it may be a mere pause. */
  private held: Int16Array[] | undefined;
  private cutPower = 0;
  private quietest = Infinity;
  private loudest = 0;

  cut(frame: Int16Array): void {
    this.cutPower = Math.max(this.cutPower, powerOf(frame));
    [this.held, this.quietest, this.loudest] = [[], Infinity, 0];
  }

  /** The frames that are now known to stay. */
  keep(frame: Int16Array): Int16Array[] {
    const { held } = this;
    if (!held) return [frame];
    held.push(frame);
    const power = powerOf(frame);
    [this.quietest, this.loudest] = [Math.min(this.quietest, power), Math.max(this.loudest, power)];
    const isBlank = this.loudest <= Math.max(STEADY * this.quietest, INAUDIBLE * this.cutPower);
    if (isBlank && held.length <= LONGEST_PAUSE) return [];
    this.held = undefined;
    return held;
  }
}
