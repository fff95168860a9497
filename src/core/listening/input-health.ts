/** An input is healthy when it gives sound, not when its device opens. Each fault must last before it counts. */
import { type Duration, seconds } from "../base/time.js";

/** Peaks under this are an unplugged cable or a muted receiver. */
export const SIGNAL_DB = -54;
const GONE_AFTER = seconds(5);
/** A crowd can hold steady for half a minute, so a short silence limit is not the limit for noise. */
const SHORTEST_NOISE = seconds(90);
/** The share of samples at full scale that counts as clipping, and how long it must go on or stay away. */
const CLIPPING = { share: 0.005, raiseAfter: seconds(5), clearAfter: seconds(30) };

export type InputState = "ok" | "silent" | "noise" | "clipping" | "gone";

export interface Levels {
  readonly peakDb: number;
  readonly clippedShare: number;
  readonly count: number;
  /** Its level and its spectrum have stopped changing. */
  readonly steady: boolean;
}

export class InputHealth {
  state: InputState = "ok";
  private samplesAt: number;
  private soundAt: number;
  private programAt: number;
  private clippedAt = Number.NEGATIVE_INFINITY;
  private clippedFor: Duration = 0;

  constructor(private updatedAt: number) {
    this.samplesAt = updatedAt;
    this.soundAt = updatedAt;
    this.programAt = updatedAt;
  }

  /** `silenceLimit` 0 never counts silence or noise as a fault. */
  update({ peakDb, clippedShare, count, steady }: Levels, mono: number, silenceLimit: Duration): void {
    if (count > 0) this.samplesAt = mono;
    if (count > 0 && peakDb > SIGNAL_DB) this.soundAt = mono;
    // Silence is steady too, but is a fault of its own.
    if (!steady || mono - this.soundAt >= GONE_AFTER) this.programAt = mono;
    if (count > 0 && clippedShare >= CLIPPING.share) {
      this.clippedFor += mono - this.updatedAt;
      this.clippedAt = mono;
    } else if (mono - this.clippedAt >= CLIPPING.clearAfter) this.clippedFor = 0;
    this.updatedAt = mono;

    if (mono - this.samplesAt >= GONE_AFTER) this.state = "gone";
    else if (silenceLimit > 0 && mono - this.soundAt >= silenceLimit) this.state = "silent";
    else if (silenceLimit > 0 && mono - this.programAt >= Math.max(silenceLimit, SHORTEST_NOISE)) this.state = "noise";
    else this.state = this.clippedFor >= CLIPPING.raiseAfter ? "clipping" : "ok";
  }
}
