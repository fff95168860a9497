/**
 * Our attention signal lasts 8 s. A national message starts before its source's tones are over, though, and where those
 * are stacked, the choice is between silence and a longer signal. It is then drawn out, within 11.31(c)'s 25 s.
 */
import { attention, type Levels } from "../../core/dsp/modulator.js";
import { clip, type Sound, samplesOf } from "../../core/dsp/sound.js";
import { ATTENTION_SECONDS } from "../../core/same/signal.js";

const LONGEST_SECONDS = 25;

export function drawnOutAttention(rate: number, levels: Levels, goesOn: () => boolean): Sound {
  const whole = attention(rate, levels);
  let steadyLeft = ATTENTION_SECONDS * rate;
  let extraSeconds = 0;
  let second: Int16Array | undefined;
  let extra: Sound | undefined;
  let ending = false;

  function readSome(into: Int16Array): number {
    if (steadyLeft > 0) {
      const count = whole.read(into.subarray(0, steadyLeft));
      steadyLeft -= count;
      return count;
    }
    const count = extra?.read(into) ?? 0;
    if (count > 0) return count;
    ending ||= !goesOn() || ++extraSeconds >= LONGEST_SECONDS - ATTENTION_SECONDS;
    if (ending) return whole.read(into);
    // Both tones are whole hertz, so any second of the signal joins on without a click.
    second ??= samplesOf(attention(rate, levels, 2)).subarray(rate, 2 * rate);
    extra = clip(second);
    return extra.read(into);
  }

  return {
    read(into: Int16Array): number {
      let count = 0;
      for (let read = 1; read > 0 && count < into.length; count += read) read = readSome(into.subarray(count));
      return count;
    },
  };
}
