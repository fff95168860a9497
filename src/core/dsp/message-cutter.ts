/**
 * Turns what follows a header into the message alone, and measures its voice. Positions count samples at MESSAGE_RATE
 * from the end of the burst that validated the header. docs/message.md describes the stages.
 *
 * - Upstream tones and bursts are found and cut, never skipped by time. Where someone speaks over one, it is filtered
 *   out instead, so that the words stay.
 * - Blank is trimmed before and after. A header followed by silence, noise, hum or a tone gives no message.
 * - A frame is decided only when it is taken, so a `cut` that comes late still counts. Memory is constant as long as
 *   `take` is called.
 */
import { MESSAGE_RATE } from "../same/signal.js";
import { keepCompiled } from "./keep-compiled.js";
import { TO_OPEN } from "./message/evidence.js";
import { FrameMarker, LOOK_AHEAD } from "./message/frame-marker.js";
import { type Clip, FRAME, type Frame, framesIn, isBurst, isSignal, secondsIn } from "./message/frames.js";
import { masked } from "./message/masking.js";
import { MessageBody } from "./message/message-body.js";
import { Opening } from "./message/opening.js";
import { NO_VOICE, type VoiceMeasure } from "./message/voice-measure.js";
import { OTHER_STATION_DB } from "./receiver/events.js";
import { amplitudeOf, joined } from "./samples.js";

export { LOOK_AHEAD_SECONDS } from "./message/frame-marker.js";

/** Speech runs over a tone or a burst when this many of its frames within reach have a voice's lines. */
const [SPOKEN_OVER, SPOKEN_OVER_REACH] = [8, framesIn(0.4)];
/** The FSK detector sees a burst this far past its ends. */
const BURST_SPILL = 2 * FRAME;
const FADE = MESSAGE_RATE / 250;

export interface CutterOptions {
  /** The RMS level of the header's bursts: the `levelDb` of the receiver's event. */
  readonly burstLevelDb: number;
  /** Pauses pass at once, and blank at the end is not trimmed. */
  readonly live?: boolean;
}

export class MessageCutter {
  private readonly burstPower: number;
  private readonly marker: FrameMarker;
  private readonly opening: Opening;
  private body: MessageBody | undefined;
  /** The marker's. Those before `decided` are kept only as the surroundings of the rest. */
  private readonly frames: Frame[];
  private decided = 0;
  private taken = 0;
  private afterCut = false;
  private finished = false;

  constructor(private readonly options: CutterOptions) {
    this.burstPower = amplitudeOf(options.burstLevelDb) ** 2;
    this.marker = new FrameMarker(this.burstPower);
    this.frames = this.marker.frames;
    this.opening = new Opening(this.burstPower);
    keepCompiled(this);
  }

  /** Where the opening tones end, as far as they have been heard. */
  get tonesEnd(): number | undefined {
    return this.marker.tonesEnd;
  }

  /** How long ago the last word ended, however faint, in what has been taken and not cut. */
  get blankSeconds(): number {
    return secondsIn(this.body?.trimmer.blank ?? this.opening.blank);
  }

  get voice(): VoiceMeasure {
    return this.body?.measure(this.taken) ?? { ...NO_VOICE, blankSeconds: secondsIn(this.taken) };
  }

  get inTone(): boolean {
    return this.marker.inTone;
  }

  /** It gives audio. This counts what has not been taken yet, so a later `cut` or `finish` can take it back. */
  get hasSpeech(): boolean {
    if (this.body || this.finished) return this.body !== undefined;
    const waiting = this.frames.slice(this.decided, -LOOK_AHEAD);
    return waiting.reduce((sum, frame) => sum + (isSignal(frame) ? 0 : frame.sound), 0) >= TO_OPEN;
  }

  push(samples: Int16Array): void {
    if (!this.finished) this.marker.push(samples);
  }

  /**
   * A burst that the receiver found, before or after its samples are pushed. If its level shows it to be a fainter
   * station's, it is only filtered out, and only where the voice does not cover it.
   */
  cut(start: number, end: number, levelDb = this.options.burstLevelDb): void {
    if (levelDb > this.options.burstLevelDb - OTHER_STATION_DB) {
      this.marker.markSpan(start, end, (frame) => Object.assign(frame, { burst: true, faintBurst: 0 }));
    } else {
      const faintBurst = amplitudeOf(levelDb) ** 2;
      this.marker.markSpan(start - BURST_SPILL, end + BURST_SPILL, (frame) => Object.assign(frame, { faintBurst }));
    }
  }

  /** The message audio decided since the last call, none of it from past `upTo`. */
  take(upTo: number): Int16Array {
    return joined(this.finished ? [] : this.decide(this.frames.length - LOOK_AHEAD, upTo));
  }

  /** The rest of the message, up to `end`. */
  finish(end: number): Int16Array {
    if (this.finished) return new Int16Array(0);
    this.marker.flush();
    this.finished = true;
    const past = this.frames.findIndex((frame) => frame.start + FRAME > end);
    if (past >= 0) this.frames.length = past;
    const output = this.decide(this.frames.length, end);
    if (!this.body) this.open(this.opening.finish(), output);
    return joined(output);
  }

  private isDropped(at: number): boolean {
    if (!isSignal(this.frames[at])) return false;
    if (!this.body && this.opening.inHeader && isBurst(this.frames[at])) return true;
    const end = Math.min(at + SPOKEN_OVER_REACH + 1, this.frames.length);
    let spoken = 0;
    let loudness = 0;
    for (let n = Math.max(at - SPOKEN_OVER_REACH, 0); n < end; n++) {
      const frame = this.frames[n];
      if (!isSignal(frame) || frame.lines !== "low") continue;
      spoken++;
      loudness = Math.max(loudness, frame.loudness);
    }
    return spoken < SPOKEN_OVER || (!this.body && loudness < this.opening.levelOver(this.frames[at].power));
  }

  private decide(count: number, upTo: number): Int16Array[] {
    const output: Int16Array[] = [];
    for (; this.decided < count && this.frames[this.decided].start + FRAME <= upTo; this.decided++) {
      const dropped = this.isDropped(this.decided);
      this.taken++;
      if (dropped) {
        if (!this.body) this.opening.skip(this.frames[this.decided].tone);
      } else if (this.body) this.body.next(this.cleaned(this.decided), false, output);
      else this.open(this.opening.next(this.cleaned(this.decided)), output);
      this.afterCut = dropped;
    }
    const spent = Math.max(this.decided - SPOKEN_OVER_REACH - 1, 0);
    this.frames.splice(0, spent);
    this.decided -= spent;
    return output;
  }

  private open(clips: readonly Clip[] | undefined, output: Int16Array[]): void {
    if (!clips) return;
    this.body = new MessageBody(this.burstPower, this.opening.clearFrom, this.options.live ?? false);
    for (const clip of clips) this.body.next(clip, true, output);
  }

  /** A frame without its tone or burst, and faded where it meets a cut so that the splice does not click. */
  private cleaned(at: number): Clip {
    const frame = this.frames[at];
    const samples = masked(this.frames[at - 1], frame, this.frames[at + 1]);
    if (this.afterCut) for (let n = 0; n < FADE; n++) samples[n] *= n / FADE;
    if (this.isDropped(at + 1)) for (let n = 0; n < FADE; n++) samples[FRAME - 1 - n] *= n / FADE;
    if (!isSignal(frame)) return { frame, samples };
    // The signal is no part of the voice, and its own lines are no syllable.
    const syllable = frame.lines === "low" ? {} : { sound: 0, speech: 0 };
    return { frame: { ...frame, ...syllable, power: frame.lowPower + frame.noise, flaws: 0 }, samples };
  }
}
