/** The figures by which an engineer aims an antenna or finds a faulty encoder. */
import { BAUD } from "../../same/signal.js";
import { SAMPLES_PER_BIT } from "./baseband.js";
import type { BurstQuality } from "./events.js";
import type { Follower } from "./follower.js";
import { fitLine, type Line } from "./smoothing.js";

const NOISE_BAND_HZ = 4000;
/** The matched filter's noise bandwidth, which the band filter narrows a little. */
const FILTER_BAND_HZ = 0.9 * BAUD;
/** The blanker softens the first bits of a loud burst. */
const SETTLING_BITS = 8;

/** When each bit starts, from the evidence of the first `extent` bits. */
export function bitClock(burst: Follower, extent: number): Line {
  return fitLine(burst.edges, extent, { first: burst.start, slope: burst.sync.period });
}

/**
 * Noise is measured as the change in a tone's magnitude since the last bit with the same neighbours,
 * so that a steady tilt, a wrong clock and slow fading do not count as noise.
 */
export function qualityOf(burst: Follower, extent: number): BurstQuality {
  const { decisions } = burst;
  const lastMagnitudes = new Float64Array(8);
  const powers = [0, 0];
  const counts = [1e-9, 1e-9];
  let [change, changes] = [1e-9, 1e-9];
  for (let bit = SETTLING_BITS; bit < extent - 1; bit++) {
    const value = decisions[bit];
    const tone = value ? burst.mark : burst.space;
    const power = tone.power(bit) / tone.share[bit] ** 2;
    const context = 4 * decisions[bit - 1] + 2 * value + decisions[bit + 1];
    if (tone.share[bit] < 0.7) continue;
    powers[value] += power;
    counts[value]++;
    if (lastMagnitudes[context] > 0) {
      change += (Math.sqrt(power) - lastMagnitudes[context]) ** 2;
      changes++;
    }
    lastMagnitudes[context] = Math.sqrt(power);
  }
  const noise = change / changes;
  const [space, mark] = powers.map((sum, value) => Math.max(sum / counts[value] - noise, noise / 10));
  return {
    snrDb: 10 * Math.log10((((mark + space) / 2 / noise) * FILTER_BAND_HZ) / NOISE_BAND_HZ),
    baudErrorPercent: 100 * (SAMPLES_PER_BIT / bitClock(burst, extent).slope - 1),
    markOverSpaceDb: 10 * Math.log10(mark / space),
  };
}

/**
 * The mean square of the FSK in the baseband. Noise and speech add as much to a tone's filter while the tone is off as
 * while it is on, so the difference is the tone's own.
 */
export function powerOf(burst: Follower, extent: number): number {
  let total = 0;
  for (const [value, tone] of [burst.space, burst.mark].entries()) {
    const [powers, weights] = [new Float64Array(2), new Float64Array(2).fill(1e-9)];
    for (let bit = SETTLING_BITS; bit < extent - 1; bit++) {
      const on = burst.decisions[bit] === value ? 1 : 0;
      powers[on] += tone.power(bit) * tone.share[bit] ** 2;
      weights[on] += tone.share[bit] ** 4;
    }
    const [off, on] = powers.map((sum, state) => sum / weights[state]);
    total += Math.max(on - off, on / 10) / 2;
  }
  return total;
}
