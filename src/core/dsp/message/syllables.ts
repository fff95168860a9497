/**
 * Finds syllables: a pitch that holds together for a few frames, in a sound that was not there a moment ago and will
 * not be a moment later. Buzz that wanders or fades has a pitch too, but keeps its timbre. A note has both, but keeps
 * its pitch, where a voice glides.
 */
import { sumOf } from "../spectrum.js";
import type { Background } from "./background.js";
import { swells } from "./formants.js";
import { BIN_HZ, type Frame, framesIn } from "./frames.js";
import { harmonicsOf, PITCH_DELAY, PitchFinder } from "./pitch.js";

/** Noise seldom reaches the first of these strengths, and never for long. A frame weighs what it has over the second. */
const [PITCHED, CHANCE, HEAVIEST] = [1.2, 1, 3];
const SHORTEST = framesIn(0.08);
/** Changes of pitch from one frame to the next, as logarithms: more than a note makes, and more than a voice does. */
const [GLIDE, LEAP] = [0.0035, 0.07];
const GLIDE_REACH = 2;
/** A steady pitch is little proof of a message, and some proof against a voice. */
const [STEADY_SOUND, STEADY_SPEECH] = [0.15, -0.5];
/** Formants without a pitch are fair proof of a message, and slight proof of a voice. */
const [SHORTEST_ROUGH, ROUGH_SOUND, ROUGH_SPEECH] = [framesIn(0.08), 0.4, 0.25];
/** Formants that do not swell count for too little ever to open a message, but are kept with one. */
const UNSWELLED = 0.05;
/** A syllable's loudness is known this long before its loudest frame. */
const RISE = framesIn(0.2);

/** A drone is the same sound `lag` frames off, but for `wander` of its pitch and `change` of its power. */
const DRONES = [-1, 1].flatMap((side) => [
  { lag: side * framesIn(0.24), wander: 0.14, change: 0.03 },
  { lag: side * framesIn(0.12), wander: 0.07, change: 0.004 },
]);
/** It may have faded to this fraction of its amplitude. */
const DRONE_FADE = 1 / 4;

function amplitudeAt(power: Float64Array, hertz: number): number {
  const bin = Math.round(hertz / BIN_HZ);
  return Math.sqrt(sumOf(power, bin - 1, bin + 1));
}

function isDrone(background: Background, hertz: number): boolean {
  const harmonics = harmonicsOf(hertz);
  const own = harmonics.map((at) => amplitudeAt(background.spectrum(-PITCH_DELAY), at));
  const ownPower = own.reduce((sum, amplitude) => sum + amplitude ** 2, 0);
  for (const { lag, wander, change } of DRONES) {
    const other = background.spectrum(lag - PITCH_DELAY);
    for (let stretch = 1 - wander; stretch <= 1 + wander; stretch += 0.01) {
      let shared = 0;
      let otherPower = 1e-9;
      for (let n = 0; n < harmonics.length; n++) {
        const amplitude = amplitudeAt(other, stretch * harmonics[n]);
        shared += amplitude * own[n];
        otherPower += amplitude * amplitude;
      }
      const gain = Math.min(shared / otherPower, 1 / DRONE_FADE);
      if (2 * gain * shared - gain * gain * otherPower > (1 - change) * ownPower) return true;
    }
  }
  return false;
}

interface Step {
  readonly frame: Frame;
  readonly logPitch: number;
  /** 0 in a drone. */
  readonly weight: number;
  readonly power: number;
}

export class SyllableFinder {
  private readonly pitch: PitchFinder;
  /** The latest frames of one unbroken pitch. */
  private run: Step[] = [];
  /** The latest frames in a row with formants. */
  private rough: Frame[] = [];

  constructor(burstPower: number) {
    this.pitch = new PitchFinder(burstPower);
  }

  /** `frame` is PITCH_DELAY before the background's middle. Frames up to RISE before it may be marked as well. */
  next(background: Background, frame: Frame | undefined): void {
    const pitch = this.pitch.next(background, PITCHED);
    if (!frame) return;
    frame.pitched = pitch !== undefined;
    this.followFormants(background, frame);
    if (!pitch) {
      this.run.length = 0;
      return;
    }
    const logPitch = Math.log(pitch.hertz);
    if (Math.abs(logPitch - (this.run.at(-1)?.logPitch ?? logPitch)) > LEAP) this.run.length = 0;
    const weight =
      pitch.power > 0 && !isDrone(background, pitch.hertz) ? Math.min(pitch.strength - CHANCE, HEAVIEST) : 0;
    this.run = [...this.run.slice(-RISE), { frame, logPitch, weight, power: pitch.power }];
    if (this.run.length >= SHORTEST) this.mark();
  }

  private followFormants(background: Background, frame: Frame): void {
    this.rough = frame.formants && !frame.spiky ? [...this.rough.slice(-RISE), frame] : [];
    if (frame.pitched || this.rough.length < SHORTEST_ROUGH) return;
    const share = swells(background, -PITCH_DELAY) ? 1 : UNSWELLED;
    for (const rough of this.rough.filter(({ pitched }) => !pitched)) {
      rough.sound = Math.max(rough.sound, share * ROUGH_SOUND);
      rough.speech = ROUGH_SPEECH * rough.sound;
      rough.loudness = rough.power;
    }
  }

  private mark(): void {
    const { run } = this;
    // Noise spoils the likeness of a drone's frames now and then.
    if (2 * run.filter(({ weight }) => weight === 0).length > run.length) return;
    const loudness = Math.max(...run.map(({ power }) => power));
    for (const [at, { frame, weight }] of run.entries()) {
      if (weight === 0) continue;
      frame.loudness = Math.max(frame.loudness, loudness);
      if (at < run.length - SHORTEST) continue;
      const glides = Math.abs(medianStep(run.slice(Math.max(at - GLIDE_REACH, 0), at + GLIDE_REACH + 1))) > GLIDE;
      frame.sound = glides ? weight : STEADY_SOUND;
      frame.speech = glides ? weight : STEADY_SPEECH * weight;
    }
  }
}

/** The median, so that the one step from a note to the next is no glide. */
function medianStep(run: readonly Step[]): number {
  const steps = run.slice(1).map(({ logPitch }, n) => logPitch - run[n].logPitch);
  steps.sort((a, b) => a - b);
  return (steps[(steps.length - 1) >> 1] + steps[steps.length >> 1]) / 2;
}
