/**
 * Weighs each moment of audio by how far it can be trusted, so that a crack of lightning costs a fraction of a bit.
 *
 * It works before the narrow filter, while a crack is still short. The weights are inverse noise powers rather than
 * a gate: that is the best a correlator can be given, and a false alarm on plain hiss costs next to nothing.
 */

/** Hiss alone seldom exceeds this multiple of its mean power. */
const ORDINARY_RATIO = 2.2;
const MEMORY_SECONDS = 0.015;
/** Whatever stays loud for longer is the new level, such as the start of a burst. */
const LONGEST_IMPULSE_SECONDS = 0.003;

export class Blanker {
  private readonly pace: number;
  private readonly longestImpulse: number;
  private usual = 1.5;
  private loudFor = 0;

  constructor(stepsPerSecond: number) {
    this.pace = 1 / (MEMORY_SECONDS * stepsPerSecond);
    this.longestImpulse = Math.round(LONGEST_IMPULSE_SECONDS * stepsPerSecond);
  }

  /** From 0 to 1. `power` must be positive. */
  weigh(power: number): number {
    const usual = this.usual;
    const excess = power - ORDINARY_RATIO * usual;
    if (excess <= 0) {
      this.usual += this.pace * (power - usual);
      this.loudFor = 0;
      return 1;
    }
    this.usual = ++this.loudFor > this.longestImpulse ? power : usual + this.pace * ORDINARY_RATIO * usual;
    return usual / (usual + excess);
  }
}
