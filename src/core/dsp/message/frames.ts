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

/** Kept before the first voiced sound and after the last: consonants have no pitch. */
export const MARGIN = framesIn(0.5);

/** New lines in the spectrum, as a voice makes. Low ones lie under the tones and the codes, which cannot be their cause. */
export type Lines = "none" | "high" | "low";

export interface Frame {
  readonly index: number;
  readonly start: number;
  readonly samples: Int16Array;
  tone: boolean;
  coveredTone: boolean;
  burst: boolean;
  /** The power of a fainter station's burst, or 0. */
  faintBurst: number;
  lines: Lines;
  /** In a syllable: its weight as proof of a message, and as proof of a voice, which a held note counts against. */
  sound: number;
  speech: number;
  /** The power of the syllable's harmonics at their loudest. */
  loudness: number;
  pitched: boolean;
  formants: boolean;
  /** Its power lies in a few cracks, whose spectrum can take any shape. */
  spiky: boolean;
  /** Its power is spread over the whole voice band. */
  broad: boolean;
  /** In the voice band, in its part under the tones, and in the codes' part. */
  power: number;
  lowPower: number;
  fskPower: number;
  /** The steady part of `power`, and what cracks, holes and clipping add to it. */
  noise: number;
  flaws: number;
}

/** A frame with the samples that would air. */
export interface Clip {
  readonly frame: Frame;
  readonly samples: Int16Array;
}

export function newFrame(start: number): Frame {
  return {
    index: start / FRAME,
    start,
    samples: new Int16Array(FRAME),
    tone: false,
    coveredTone: false,
    burst: false,
    faintBurst: 0,
    lines: "none",
    sound: 0,
    speech: 0,
    loudness: 0,
    pitched: false,
    formants: false,
    spiky: false,
    broad: false,
    power: 0,
    lowPower: 0,
    fskPower: 0,
    noise: 1e-3,
    flaws: 0,
  };
}

export const isBurst = (frame: Frame): boolean => frame.burst && frame.faintBurst === 0;
export const isSignal = (frame: Frame | undefined): boolean => frame !== undefined && (frame.tone || isBurst(frame));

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
