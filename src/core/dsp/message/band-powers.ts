/** Each frame's power in the voice band, and the noise under it: the least that each part of the band has held of late. */
import { sumOf } from "../spectrum.js";
import { hasFormants } from "./formants.js";
import { binOf, type Frame, framesIn } from "./frames.js";
import { fskBandPower } from "./fsk-detector.js";

/** Speech seldom fills all three at once. The first lies under the tones and the codes. */
const EDGES = [100, 700, 1800, 3800].map(binOf);
const BROAD_SHARE = 0.1;
const MEMORY = framesIn(2);
/** The least power of hiss in that time is this far under its mean. */
const MEAN_OVER_LEAST = 1.7;
/** The noise is judged this far ahead of a frame, so that the first word's is not that of the tone before it. */
export const NOISE_DELAY = framesIn(0.5);

export class BandPowers {
  private readonly recent = EDGES.slice(1).map(() => new Float64Array(MEMORY).fill(Infinity));
  private count = 0;

  /** `power` is the spectrum of `frame`, and `earlier` is NOISE_DELAY before that. */
  next(power: Float64Array, frame: Frame | undefined, earlier: Frame | undefined): void {
    if (!frame) return;
    const at = this.count++ % MEMORY;
    let noise = 1e-3;
    for (let band = 0; band < this.recent.length; band++) {
      const recent = this.recent[band];
      recent[at] = sumOf(power, EDGES[band], EDGES[band + 1] - 1);
      frame.power += recent[at];
      let least = Infinity;
      for (let n = 0; n < MEMORY; n++) if (recent[n] < least) least = recent[n];
      // Hum and tones do not swing as hiss does, and no noise is more than all that there is.
      noise += Math.min(MEAN_OVER_LEAST * least, meanOf(recent, Math.min(this.count, MEMORY)));
    }
    frame.broad = this.recent.every((recent) => recent[at] > BROAD_SHARE * frame.power);
    frame.formants = hasFormants(power);
    frame.lowPower = this.recent[0][at];
    frame.fskPower = fskBandPower(power);
    if (earlier) earlier.noise = noise;
  }
}

const meanOf = (powers: Float64Array, count: number): number => sumOf(powers, 0, count - 1) / count;
