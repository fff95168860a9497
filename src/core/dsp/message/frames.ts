/** A message in frames of 20 ms, each with the spectrum of the 64 ms around it. */
import { MESSAGE_RATE } from "../../same/signal.js";
import { hann, Spectrum } from "../spectrum.js";

export const FRAME = MESSAGE_RATE / 50;
export const framesIn = (seconds: number): number => Math.round((seconds * MESSAGE_RATE) / FRAME);
export const secondsIn = (frames: number): number => (frames * FRAME) / MESSAGE_RATE;

const DECIMATION = 3;
const SIZE = 512;
const HOP = FRAME / DECIMATION;
/** A frame's window ends this many frames after the frame does. */
export const SPECTRUM_DELAY = 1;
export const BIN_HZ = MESSAGE_RATE / DECIMATION / SIZE;
export const binOf = (hertz: number): number => Math.round(hertz / BIN_HZ);

/** A voice, or anything else with a pitch. A low one lies under the tones and the codes, so they cannot be its cause. */
export type Voice = "none" | "high" | "low";

export interface Frame {
  readonly index: number;
  readonly start: number;
  readonly samples: Int16Array;
  tone: boolean;
  burst: boolean;
  voice: Voice;
  /** In the voice band: all of it, the steady part of it, and what cracks, holes and clipping add. */
  power: number;
  noise: number;
  flaws: number;
}

export function newFrame(start: number): Frame {
  return {
    index: start / FRAME,
    start,
    samples: new Int16Array(FRAME),
    tone: false,
    burst: false,
    voice: "none",
    power: 0,
    noise: 0,
    flaws: 0,
  };
}

const spectrum = new Spectrum(SIZE, hann);

export class FrameSpectra {
  private readonly recent = new Float64Array(SIZE);
  private carried = 0;

  /** The spectrum for the frame SPECTRUM_DELAY before this one, valid until the next call. */
  next(samples: Int16Array): Float64Array {
    const { recent } = this;
    recent.copyWithin(0, HOP);
    // A triangle of five taps is filter enough: what it lets alias is weak, and nothing here is heard.
    for (let n = 0, at = SIZE - HOP; n < FRAME; n += DECIMATION, at++) {
      recent[at] = (this.carried + 3 * samples[n] + 2 * samples[n + 1] + samples[n + 2]) / 9;
      this.carried = samples[n + 1] + 2 * samples[n + 2];
    }
    return spectrum.of(recent);
  }
}
