/** One tone's magnitude while it is on and while it is off: the eye, as an oscilloscope would show it. */

const LEVEL_MEMORY_BITS = 24;

export class Eye {
  private readonly means = new Float64Array(2);
  private readonly powers = new Float64Array(2);
  private readonly counts = new Float64Array(2);

  get onPower(): number {
    return this.powers[1];
  }

  get offPower(): number {
    return this.powers[0] + 1e-3 * this.powers[1] + 1e-9;
  }

  /** How much this tone deserves to be heeded, for each unit of magnitude. */
  get weight(): number {
    const { means, powers } = this;
    const variance = powers[0] - means[0] ** 2 + powers[1] - means[1] ** 2;
    return Math.max(means[1] - means[0], 0) / (variance + 0.02 * powers[1] + 1e-9);
  }

  /** The weight for each unit of power. */
  get powerWeight(): number {
    return this.weight / (this.means[0] + this.means[1] + 1e-9);
  }

  /** Positive when the tone seems on. */
  vote(power: number): number {
    return this.weight * (Math.sqrt(power) - (this.means[0] + this.means[1]) / 2);
  }

  learn(on: number, power: number): void {
    const pace = 1 / Math.min(++this.counts[on], LEVEL_MEMORY_BITS);
    // A crash of static must not drag the levels with it.
    const held = this.counts[on] > 4 ? Math.min(power, 6 * this.powers[on] + 1e-3 * this.powers[1]) : power;
    this.means[on] += pace * (Math.sqrt(held) - this.means[on]);
    this.powers[on] += pace * (held - this.powers[on]);
  }
}
