/**
 * Finds an attention signal that a louder voice covers, such as an echo from a station downstream. It never outweighs
 * the voice, as the tone detector asks, but it is still there whenever the voice dips.
 */
import { ATTENTION_HZ, WEATHER_ALARM_HZ } from "../../same/signal.js";
import type { Background } from "./background.js";
import { binOf, framesIn } from "./frames.js";
import { OFF_FREQUENCY } from "./tone-detector.js";

/** A line must be there for all but this share of the background's span. So it is found late, and lost early, by the reach. */
const ABSENT_SHARE = 0.2;
export const COVERED_REACH = framesIn(0.26);
/** Over the most in the band beside the tones, where a held vowel would have other harmonics. One line must show more. */
const [PAIR_STANDS, ONE_STANDS] = [3, 30];
const [BESIDE_START, BESIDE_END] = [binOf(640), binOf(1300)];
/** Under the bursts' power, in one bin. */
const FAINTEST = 10 ** -5.5;

const binsOf = (hertz: number): [number, number] => [
  binOf(hertz * (1 - OFF_FREQUENCY)),
  binOf(hertz * (1 + OFF_FREQUENCY)),
];
const [LOWER, UPPER, WEATHER] = [...ATTENTION_HZ, WEATHER_ALARM_HZ].map(binsOf);

export function hasCoveredTone(background: Background, burstPower: number): boolean {
  const most = (first: number, last: number): number => {
    let power = FAINTEST * burstPower;
    for (let bin = first; bin <= last; bin++) power = Math.max(power, background.quantile(bin, ABSENT_SHARE));
    return power;
  };
  const beside = (first: number, last: number): number =>
    Math.max(most(BESIDE_START, first - 2), most(last + 2, BESIDE_END));
  return (
    Math.min(most(...LOWER), most(...UPPER)) > PAIR_STANDS * beside(LOWER[0], UPPER[1]) ||
    most(...WEATHER) > ONE_STANDS * beside(...WEATHER)
  );
}
