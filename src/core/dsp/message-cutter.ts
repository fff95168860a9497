/**
 * Turns what follows a header into the message alone. Positions count samples at MESSAGE_RATE from the end of the
 * burst that validated the header.
 *
 * - Upstream tones and bursts are found and cut, never skipped by time. Where someone speaks over one, it is filtered
 *   out instead, so that the words stay.
 * - Blank is trimmed before and after. A header followed by silence or noise gives no message.
 * - A frame is decided only when it is taken, so a `cut` that comes late still counts. Memory is constant as long as
 *   `take` is called.
 */
import { MESSAGE_RATE } from "../same/signal.js";
import { keepCompiled } from "./keep-compiled.js";
import { BlankTrimmer, SpeechProof } from "./message/blank-trimmer.js";
import { binOf, FRAME, type Frame, FrameSpectra, framesIn, newFrame, SPECTRUM_DELAY } from "./message/frames.js";
import { FskDetector } from "./message/fsk-detector.js";
import { masked } from "./message/masking.js";
import { ToneDetector } from "./message/tone-detector.js";
import { VOICE_DELAY, VoiceDetector } from "./message/voice-detector.js";
import type { VoiceMeasure } from "./message/voice-measure.js";
import { WordTally } from "./message/word-tally.js";
import { amplitudeOf, joined } from "./samples.js";
import { sumOf } from "./spectrum.js";

/** Long enough to prove a tone through noise before its first frame is decided. */
export const LOOK_AHEAD_SECONDS = 0.7;
const LOOK_AHEAD = framesIn(LOOK_AHEAD_SECONDS);
/** Speech runs over a tone or a burst when this many of its frames within reach are voiced. */
const [SPOKEN_OVER, SPOKEN_OVER_REACH] = [8, framesIn(0.4)];
/** The edge of a tone or a burst looks voiced for this many frames. */
const EDGE = 3;
const FADE = MESSAGE_RATE / 250;
/** A tone that starts later than this after the header or the last tone belongs to the message, or to programme. */
const OPENING_GAP = 15 * MESSAGE_RATE;

export interface CutterOptions {
  /** The RMS level of the header's bursts. A few decibels either way change nothing. */
  readonly burstLevelDb: number;
  /** Pauses pass at once, and blank at the end is not trimmed. */
  readonly live?: boolean;
}

const isSignal = (frame: Frame | undefined): boolean => frame !== undefined && (frame.tone || frame.burst);

export class MessageCutter {
  private readonly spectra = new FrameSpectra();
  private readonly tones: ToneDetector;
  private readonly fsk: FskDetector;
  private readonly lines: VoiceDetector;
  private readonly trimmer: BlankTrimmer;
  /** Whole frames. Those before `decided` are kept only as the surroundings of the rest. */
  private readonly frames: Frame[] = [];
  private decided = 0;
  private filling = newFrame(0);
  private filled = 0;
  private comingCuts: { start: number; end: number }[] = [];
  private lastToneEnd: number | undefined;
  private finished = false;
  private readonly tally: WordTally;
  private readonly powers: number[] = [];
  private taken = 0;
  private given = 0;

  constructor({ burstLevelDb, live = false }: CutterOptions) {
    const burstPower = amplitudeOf(burstLevelDb) ** 2;
    this.tones = new ToneDetector(burstPower);
    this.fsk = new FskDetector(burstPower);
    this.lines = new VoiceDetector(burstPower);
    this.trimmer = new BlankTrimmer(live);
    this.tally = new WordTally(burstPower);
    keepCompiled(this);
  }

  /** Where the opening tones end, as far as they have been heard. */
  get tonesEnd(): number | undefined {
    return this.lastToneEnd;
  }

  /** How long ago the last word ended, in what has been taken. */
  get blankSeconds(): number {
    return (this.trimmer.blank * FRAME) / MESSAGE_RATE;
  }

  get voice(): VoiceMeasure {
    const measure = this.tally.measure(false, this.taken, this.given);
    return { ...measure, present: measure.levelDb > -30 };
  }

  get inTone(): boolean {
    return this.tones.inTone;
  }

  /** Counts what has not been taken yet, so a later `cut` or `finish` can take it back. */
  get hasSpeech(): boolean {
    if (this.trimmer.opened || this.finished) return this.trimmer.opened;
    const proof = new SpeechProof();
    for (let at = this.decided; at < this.frames.length - LOOK_AHEAD; at++) {
      if (proof.opens(this.isVoiced(at))) return true;
    }
    return false;
  }

  push(samples: Int16Array): void {
    for (let at = 0; at < samples.length && !this.finished; ) {
      const count = Math.min(FRAME - this.filled, samples.length - at);
      this.filling.samples.set(samples.subarray(at, at + count), this.filled);
      this.filled += count;
      at += count;
      if (this.filled === FRAME) this.closeFrame();
    }
  }

  /** A burst that the receiver found, before or after its samples are pushed, and its level if that is known. */
  cut(start: number, end: number, _levelDb?: number): void {
    for (const frame of this.frames) frame.burst ||= frame.start < end && frame.start + FRAME > start;
    if (end > this.filling.start) this.comingCuts.push({ start, end });
  }

  /** The message audio decided since the last call, none of it from past `upTo`. */
  take(upTo: number): Int16Array {
    return this.finished ? new Int16Array(0) : this.decide(this.frames.length - LOOK_AHEAD, upTo);
  }

  /** The rest of the message, up to `end`. */
  finish(end: number): Int16Array {
    if (this.finished) return new Int16Array(0);
    this.push(new Int16Array((1 + SPECTRUM_DELAY + VOICE_DELAY) * FRAME - this.filled));
    this.frames.splice(-(SPECTRUM_DELAY + VOICE_DELAY));
    this.finished = true;
    const past = this.frames.findIndex((frame) => frame.start + FRAME > end);
    if (past >= 0) this.frames.length = past;
    return this.decide(this.frames.length, end);
  }

  private closeFrame(): void {
    const frame = this.filling;
    this.filling = newFrame(frame.start + FRAME);
    this.filled = 0;
    this.comingCuts = this.comingCuts.filter(({ end }) => end > frame.start);
    frame.burst = this.comingCuts.some(({ start }) => start < frame.start + FRAME);
    this.frames.push(frame);

    const power = this.spectra.next(frame.samples);
    frame.power = sumOf(power, binOf(100), binOf(3800));
    if (this.powers.push(frame.power) > framesIn(2)) this.powers.shift();
    frame.noise = Math.min(...this.powers) + 1e-3;
    const voice = this.lines.next(power);
    const spoken = this.frames.at(-1 - SPECTRUM_DELAY - VOICE_DELAY);
    if (spoken) spoken.voice = voice;
    this.mark("burst", this.fsk.next(power, voice));
    const wasInTone = this.tones.inTone;
    const toneLength = this.tones.next(power);
    this.mark("tone", toneLength);
    if (toneLength === 0) return;
    if (!wasInTone) this.discountToneOnset(toneLength);
    if (frame.start - toneLength * FRAME < (this.lastToneEnd ?? 0) + OPENING_GAP) this.lastToneEnd = frame.start;
  }

  /** The latest `count` frames whose spectra are known. */
  private latest(count: number): Frame[] {
    return count === 0 ? [] : this.frames.slice(-Math.min(count, LOOK_AHEAD) - SPECTRUM_DELAY, -SPECTRUM_DELAY);
  }

  private mark(kind: "tone" | "burst", count: number): void {
    for (const frame of this.latest(count)) frame[kind] = true;
  }

  /** The distortion of a tone that has just begun is new and has a pitch, but is no voice. */
  private discountToneOnset(length: number): void {
    this.lines.settle();
    for (const frame of this.latest(length)) frame.voice = "none";
  }

  private countAround(at: number, reach: number, counts: (frame: Frame) => boolean): number {
    const end = Math.min(at + reach + 1, this.frames.length);
    let count = 0;
    for (let n = Math.max(at - reach, 0); n < end; n++) if (counts(this.frames[n])) count++;
    return count;
  }

  private isDropped(at: number): boolean {
    if (!isSignal(this.frames[at])) return false;
    return this.countAround(at, SPOKEN_OVER_REACH, (frame) => frame.voice === "low" && isSignal(frame)) < SPOKEN_OVER;
  }

  private isVoiced(at: number): boolean {
    const frame = this.frames[at];
    if (isSignal(frame)) return frame.voice === "low" && !this.isDropped(at);
    return frame.voice !== "none" && this.countAround(at, EDGE, isSignal) === 0;
  }

  private decide(count: number, upTo: number): Int16Array {
    const output: Int16Array[] = [];
    for (; this.decided < count && this.frames[this.decided].start + FRAME <= upTo; this.decided++) {
      const at = this.decided;
      this.taken++;
      if (this.isDropped(at)) this.trimmer.skip();
      else {
        const before = output.length;
        this.trimmer.next(this.cleaned(at), this.isVoiced(at), output);
        this.given += output.length - before;
        this.tally.next(this.frames[at], this.trimmer.opened && this.trimmer.blank === 0, this.given);
      }
    }
    const spent = Math.max(this.decided - SPOKEN_OVER_REACH - 1, 0);
    this.frames.splice(0, spent);
    this.decided -= spent;
    return joined(output);
  }

  /** A frame's samples, faded where it meets a cut so that the splice does not click. */
  private cleaned(at: number): Int16Array {
    const frame = this.frames[at];
    const samples = isSignal(frame) ? masked(this.frames[at - 1], frame, this.frames[at + 1]) : frame.samples.slice();
    if (this.isDropped(at - 1)) for (let n = 0; n < FADE; n++) samples[n] *= n / FADE;
    if (this.isDropped(at + 1)) for (let n = 0; n < FADE; n++) samples[FRAME - 1 - n] *= n / FADE;
    return samples;
  }
}
