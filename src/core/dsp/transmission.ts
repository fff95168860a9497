/** A whole transmission in the order of 11.31(c), for files and for the self-test. */
import { END_OF_MESSAGE } from "../same/header.js";
import { MESSAGE_RATE, PAUSE_SECONDS } from "../same/signal.js";
import { Leveller } from "./leveller.js";
import { attention, BURST_EDGE_SECONDS, burst, type Levels } from "./modulator.js";
import { Resampler } from "./resampler.js";
import { clip, type Sound, sequence, silence } from "./sound.js";

export const AFTER_ATTENTION_SECONDS = 0.5;
/** A burst has near-silence of its own at each end. */
export const BETWEEN_BURSTS_SECONDS = PAUSE_SECONDS - 2 * BURST_EDGE_SECONDS;

function thrice(text: string, rate: number, levels: Levels): Sound {
  const pause = (): Sound => silence(BETWEEN_BURSTS_SECONDS, rate);
  const once = (): Sound => burst(text, rate, levels);
  return sequence(once(), pause(), once(), pause(), once(), silence(PAUSE_SECONDS, rate));
}

function levelled(message: Int16Array, rate: number, levels: Levels): Sound {
  const samples = message.slice();
  const leveller = new Leveller(levels.message);
  leveller.prime(samples);
  leveller.process(samples);
  const resampler = new Resampler(MESSAGE_RATE, rate);
  return sequence(clip(resampler.push(samples)), clip(resampler.flush()));
}

/** `message` is at MESSAGE_RATE. The attention signal goes out only before a message (11.51(a), (b)). */
export function transmission(header: string, message: Int16Array | undefined, rate: number, levels: Levels): Sound {
  const middle = message
    ? [
        attention(rate, levels),
        silence(AFTER_ATTENTION_SECONDS, rate),
        levelled(message, rate, levels),
        silence(PAUSE_SECONDS, rate),
      ]
    : [];
  return sequence(thrice(header, rate, levels), ...middle, thrice(END_OF_MESSAGE, rate, levels));
}
