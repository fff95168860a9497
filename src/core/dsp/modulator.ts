/**
 * The encoder's signals (11.31(a), 11.32(a)).
 *
 * - Each sample is computed from its own time, so bit timing and frequency are exact at any rate and never drift.
 * - A burst is ideal continuous-phase FSK through a linear-phase band-pass filter. Unfiltered, it misses the 40 dB of
 *   11.32(a)(8); rounding off the frequency steps instead would cost the next station's receiver sensitivity.
 * - Steady tones are dithered, or rounding would show as harmonics wherever the rate is a multiple of the tone.
 */
import {
  ATTENTION_HZ,
  ATTENTION_SECONDS,
  BAUD,
  MARK_HZ,
  PREAMBLE_BYTE,
  PREAMBLE_LENGTH,
  SPACE_HZ,
} from "../same/signal.js";
import { kaiser, lowPass } from "./kaiser.js";
import { amplitudeOf, FULL_SCALE, toSample } from "./samples.js";
import { computed, type Sound } from "./sound.js";

/** Peak levels in dBFS. `message` is the peak that levelled speech reaches. */
export interface Levels {
  fsk: number;
  tone853: number;
  tone960: number;
  message: number;
}

/** With full scale set to 100% modulation these give 71% for FSK and 42% for each tone; 11.51(f) asks 50% and 40%. */
export const DEFAULT_LEVELS: Levels = { fsk: -3, tone853: -7.5, tone960: -7.5, message: -3 };

/** The band-pass filter overshoots, and the two attention tones add up, so those cannot have all of full scale. */
export const LOUDEST_LEVELS: Levels = { fsk: -1, tone853: -6.1, tone960: -6.1, message: 0 };
export const QUIETEST_LEVEL = -40;

export const CALIBRATION_TONES = ["853", "960", "attention", "mark", "space"] as const;
export type CalibrationTone = (typeof CALIBRATION_TONES)[number];

const TURN = 2 * Math.PI;
/** The band-pass filter reaches this far either side, so a burst has as much near-silence at each end. */
const REACH_BITS = 1.5;
export const BURST_EDGE_SECONDS = REACH_BITS / BAUD;
/** Half-amplitude points, set so that the stop bands begin at 200 and 4000 Hz. */
const BAND_HZ = [600, 3600];
const STEPS_PER_BIT = 256;
/** The filter overshoots where a burst starts and stops. */
const FSK_CEILING = FULL_SCALE / 1.1;
const TONE_CEILING = FULL_SCALE - 2;
const RAMP_SECONDS = 0.005;

/**
 * What the filter adds to a sine that is switched on at phase zero, from REACH_BITS before to REACH_BITS after.
 * Every bit starts at phase zero, so these two curves describe the filter's whole effect on any burst.
 */
function onsetCorrection(hertz: number): Float64Array {
  const window = kaiser(7);
  const middle = REACH_BITS * STEPS_PER_BIT;
  const step = (TURN * hertz) / BAUD / STEPS_PER_BIT;
  const [low, high] = BAND_HZ.map((edge) => edge / BAUD / STEPS_PER_BIT);
  const filtered = new Float64Array(2 * middle + 2);
  let [inPhase, quadrature] = [0, 0];
  for (let n = -middle; n <= middle; n++) {
    const tap = window(n / middle) * (lowPass(high, n) - lowPass(low, n));
    inPhase += tap * Math.cos(step * n);
    quadrature += tap * Math.sin(step * n);
    filtered[n + middle] = inPhase * Math.sin(step * n) - quadrature * Math.cos(step * n);
  }
  for (let n = -middle; n <= middle; n++) {
    filtered[n + middle] = filtered[n + middle] / inPhase - (n > 0 ? Math.sin(step * n) : 0);
  }
  return filtered;
}

const [SPACE, MARK, OFF] = [0, 1, 2];
const CYCLES = [SPACE_HZ / BAUD, MARK_HZ / BAUD, 0];
const ONSETS = [SPACE_HZ, MARK_HZ].map(onsetCorrection);
ONSETS.push(new Float64Array(ONSETS[MARK].length));

/** The preamble and `text`, least significant bit first, with no start or stop bits and the eighth bit zero. */
export function burst(text: string, rate: number, levels: Levels): Sound {
  const bits = 8 * (PREAMBLE_LENGTH + text.length);
  const amplitude = Math.min(amplitudeOf(levels.fsk), FSK_CEILING);
  const toneAt = (bit: number): number => {
    if (bit < 0 || bit >= bits) return OFF;
    const byte = bit < 8 * PREAMBLE_LENGTH ? PREAMBLE_BYTE : text.charCodeAt((bit >> 3) - PREAMBLE_LENGTH) & 0x7f;
    return (byte >> (bit & 7)) & 1 ? MARK : SPACE;
  };
  return computed(Math.round(((bits + 2 * REACH_BITS) * rate) / BAUD), (into, start) => {
    for (let n = 0; n < into.length; n++) {
      const time = ((start + n) * BAUD) / rate - REACH_BITS;
      const bit = Math.floor(time);
      let value = Math.sin(TURN * CYCLES[toneAt(bit)] * (time - bit));
      let edge = Math.ceil(time - REACH_BITS);
      for (let before = toneAt(edge - 1); edge <= time + REACH_BITS; edge++) {
        const after = toneAt(edge);
        if (after === before) continue;
        const place = (time + REACH_BITS - edge) * STEPS_PER_BIT;
        const index = Math.floor(place);
        const left = ONSETS[after][index] - ONSETS[before][index];
        const right = ONSETS[after][index + 1] - ONSETS[before][index + 1];
        value += left + (right - left) * (place - index);
        before = after;
      }
      into[n] = toSample(amplitude * value);
    }
  });
}

interface Sine {
  readonly hertz: number;
  readonly db: number;
}

/** Levels that would clip together are lowered together. */
function tones(sines: readonly Sine[], rate: number, seconds: number): Sound {
  const length = Math.round(seconds * rate);
  const ramp = RAMP_SECONDS * rate;
  const fit = Math.min(TONE_CEILING / sines.reduce((sum, { db }) => sum + amplitudeOf(db), 0), 1);
  const amplitudes = sines.map(({ db }) => fit * amplitudeOf(db));
  const steps = sines.map(({ hertz }) => (TURN * hertz) / rate);
  let noise = 1;
  return computed(length, (into, start) => {
    for (let n = 0; n < into.length; n++) {
      const position = start + n;
      let value = 0;
      for (let k = 0; k < steps.length; k++) value += amplitudes[k] * Math.sin(steps[k] * position);
      noise ^= noise << 13;
      noise ^= noise >>> 17;
      noise ^= noise << 5;
      value += ((noise >>> 16) - (noise & 0xffff)) / 0x10000;
      const fromEnd = Math.min(position, length - 1 - position);
      into[n] = toSample(fromEnd < ramp ? value * Math.sin((TURN / 4) * (fromEnd / ramp)) ** 2 : value);
    }
  });
}

/** Lasts `seconds` at full level, so that its soft edges do not shorten it under the rule's 8 s. */
export function attention(rate: number, levels: Levels, seconds: number = ATTENTION_SECONDS): Sound {
  return calibrationTone("attention", rate, levels, seconds + 2 * RAMP_SECONDS);
}

export function calibrationTone(name: CalibrationTone, rate: number, levels: Levels, seconds: number): Sound {
  const low = { hertz: ATTENTION_HZ[0], db: levels.tone853 };
  const high = { hertz: ATTENTION_HZ[1], db: levels.tone960 };
  const db = Math.min(levels.fsk, 20 * Math.log10(FSK_CEILING / FULL_SCALE));
  const sines = {
    853: [low],
    960: [high],
    attention: [low, high],
    mark: [{ hertz: MARK_HZ, db }],
    space: [{ hertz: SPACE_HZ, db }],
  };
  return tones(sines[name], rate, seconds);
}
