/** The clock that paces and stamps the streams. It glides toward the plant's time, and jumps only when far from it. */

/** At `mono` by the unit's monotonic clock it is `time`, and runs faster by `drift`. Times are in milliseconds. */
export interface TimeLine {
  readonly mono: number;
  readonly time: number;
  readonly drift: number;
}

const JUMP_MS = 4;
const GLIDE_MS = 4000;

const timeAt = ({ mono, time, drift }: TimeLine, at: number): number => time + (at - mono) * (1 + drift);

export class MediaClock {
  constructor(private line: TimeLine) {}

  time(mono: number): number {
    return timeAt(this.line, mono);
  }

  /** Called about once a second. Returns how far the clock jumped. */
  follow(plant: TimeLine, mono: number): number {
    const time = this.time(mono);
    const error = timeAt(plant, mono) - time;
    const jumps = Math.abs(error) > JUMP_MS;
    this.line = jumps ? plant : { mono, time, drift: plant.drift + error / GLIDE_MS };
    return jumps ? error : 0;
  }
}
