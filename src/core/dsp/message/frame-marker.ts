/** Cuts audio into frames, and has every detector mark them. All marks are made within LOOK_AHEAD of a frame. */
import { MESSAGE_RATE } from "../../same/signal.js";
import { BACKGROUND_DELAY, Background } from "./background.js";
import { BandPowers, NOISE_DELAY } from "./band-powers.js";
import { COVERED_REACH, hasCoveredTone } from "./covered-tone.js";
import { FlawFinder } from "./flaws.js";
import { FRAME, type Frame, FrameSpectra, framesIn, newFrame, SPECTRUM_DELAY } from "./frames.js";
import { FskDetector } from "./fsk-detector.js";
import { LINES_DELAY, LineDetector } from "./line-detector.js";
import { PITCH_DELAY } from "./pitch.js";
import { SyllableFinder } from "./syllables.js";
import { ToneDetector } from "./tone-detector.js";

/** Long enough to prove a tone through noise before its first frame is decided. */
export const LOOK_AHEAD_SECONDS = 0.7;
export const LOOK_AHEAD = framesIn(LOOK_AHEAD_SECONDS);
/** A tone that starts later than this after the header or the last tone belongs to the message, or to program. */
const OPENING_GAP = 15 * MESSAGE_RATE;

export class FrameMarker {
  /** Whole frames. The user takes away old ones, but none within LOOK_AHEAD of the newest. */
  readonly frames: Frame[] = [];
  /** Where the opening tones end, as far as they have been heard. */
  tonesEnd: number | undefined;
  private readonly spectra = new FrameSpectra();
  private readonly background = new Background();
  private readonly powers = new BandPowers();
  private readonly flaws = new FlawFinder();
  private readonly tones: ToneDetector;
  private readonly fsk: FskDetector;
  private readonly lines: LineDetector;
  private readonly syllables: SyllableFinder;
  private filling = newFrame(0);
  private filled = 0;
  private comingMarks: { start: number; end: number; mark: (frame: Frame) => void }[] = [];

  constructor(private readonly burstPower: number) {
    this.tones = new ToneDetector(burstPower);
    this.fsk = new FskDetector(burstPower);
    this.lines = new LineDetector(burstPower);
    this.syllables = new SyllableFinder(burstPower);
  }

  get inTone(): boolean {
    return this.tones.inTone;
  }

  push(samples: Int16Array): void {
    for (let at = 0; at < samples.length; ) {
      const count = Math.min(FRAME - this.filled, samples.length - at);
      this.filling.samples.set(samples.subarray(at, at + count), this.filled);
      this.filled += count;
      at += count;
      if (this.filled === FRAME) this.closeFrame();
    }
  }

  /** Completes the last frames' marks, as if silence followed. */
  flush(): void {
    const { frames } = this;
    const count = frames.length + 1;
    this.push(new Int16Array(FRAME - this.filled + (SPECTRUM_DELAY + BACKGROUND_DELAY + PITCH_DELAY) * FRAME));
    frames.length = count;
    // The silence is not the input's, so the last frames keep the noise that was last measured.
    for (let at = Math.max(count - NOISE_DELAY - SPECTRUM_DELAY - 2, 1); at < count; at++)
      frames[at].noise = frames[at - 1].noise;
  }

  /** Marks the frames between two positions, before or after their samples are pushed. */
  markSpan(start: number, end: number, mark: (frame: Frame) => void): void {
    for (const frame of this.frames) if (frame.start < end && frame.start + FRAME > start) mark(frame);
    if (end > this.filling.start) this.comingMarks.push({ start, end, mark });
  }

  /** The frame this many before the latest one whose spectrum is known. */
  private before(count: number): Frame | undefined {
    return this.frames.at(-1 - SPECTRUM_DELAY - count);
  }

  private closeFrame(): void {
    const frame = this.filling;
    this.filling = newFrame(frame.start + FRAME);
    this.filled = 0;
    this.comingMarks = this.comingMarks.filter(({ end }) => end > frame.start);
    for (const { start, mark } of this.comingMarks) if (start < frame.start + FRAME) mark(frame);
    this.frames.push(frame);

    const power = this.spectra.next(frame.samples);
    frame.flaws = this.flaws.next(frame.samples);
    const middle = this.before(0);
    if (middle) middle.spiky = this.flaws.spiky;
    this.powers.next(power, middle, this.before(NOISE_DELAY));
    this.background.push(power);
    this.syllables.next(this.background, this.before(BACKGROUND_DELAY + PITCH_DELAY));
    if (!this.before(BACKGROUND_DELAY)?.tone && hasCoveredTone(this.background, this.burstPower)) {
      for (const near of this.latest(BACKGROUND_DELAY + COVERED_REACH + 1).slice(0, 2 * COVERED_REACH + 1))
        near.coveredTone = true;
    }
    this.findSignals(power, frame.start);
  }

  private findSignals(power: Float64Array, position: number): void {
    const lines = this.lines.next(power);
    const lined = this.before(LINES_DELAY);
    if (lined) lined.lines = lines;
    for (const frame of this.latest(this.fsk.next(power, lines))) frame.burst = true;
    const wasInTone = this.tones.inTone;
    const toneLength = this.tones.next(power);
    if (toneLength === 0) return;
    for (const frame of this.latest(toneLength)) frame.tone = true;
    if (!wasInTone) this.discountToneOnset(toneLength);
    if (position - toneLength * FRAME < (this.tonesEnd ?? 0) + OPENING_GAP) this.tonesEnd = position;
  }

  /** The latest `count` frames whose spectra are known. */
  private latest(count: number): Frame[] {
    return count === 0 ? [] : this.frames.slice(-Math.min(count, LOOK_AHEAD) - SPECTRUM_DELAY, -SPECTRUM_DELAY);
  }

  /** The distortion of a tone that has just begun makes new lines, but is no voice. */
  private discountToneOnset(length: number): void {
    this.lines.settle();
    for (const frame of this.latest(length)) frame.lines = "none";
  }
}
