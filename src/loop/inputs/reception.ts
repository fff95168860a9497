/** One message on one input, from its header to its EOM or its reset. Positions are the input's unless named otherwise. */

import type { Duration, Instant } from "../../core/base/time.js";
import { MessageCutter } from "../../core/dsp/message-cutter.js";
import { Resampler } from "../../core/dsp/resampler.js";
import type { Header } from "../../core/same/header.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { Subject } from "../../core/station/effects.js";
import type { RecordingWriter } from "../../io/store/recordings.js";
import { Recorder, type RecorderHost } from "./recorder.js";
import type { SampleHistory } from "./sample-history.js";

const BEFORE_HEADER_SECONDS = 0.5;
/** The header is already past when recording begins. A steady pace keeps ticks short. */
const CATCH_UP_SPEED = 2;
/** A source stuck on its tone must still reset. */
const LONGEST_TONES_SECONDS = 120;
/** The third burst, or the pauses around a message of the full length, do not count against it. */
const RESET_ALLOWANCE_SECONDS = 4;

export interface ReceptionOptions {
  readonly subject: Subject;
  readonly header: Header;
  readonly recovered: boolean;
  /** The header's bursts. */
  readonly start: number;
  readonly end: number;
  readonly rate: number;
  /** It may be relayed while it is still coming. */
  readonly live: boolean;
  /** Undefined for an EAN that may air (11.33(a)(9)). */
  readonly resetSeconds: number | undefined;
  /** It plays on the speaker by itself. */
  readonly audible: boolean;
}

export class Reception {
  finished = false;
  private readonly recorder: Recorder;
  private readonly cutter: MessageCutter;
  private readonly resampler: Resampler;
  private readonly heard: RecordingWriter;
  private readonly heardAt: Instant;
  private cursor: number;
  /** The next resampled sample's place in the message: negative during the header. */
  private messagePosition: number;
  private ending: { readonly message: number; readonly heard: number; readonly how: string } | undefined;

  constructor(
    host: RecorderHost,
    private readonly history: SampleHistory,
    readonly options: ReceptionOptions,
  ) {
    const { subject, start, end, rate, live, resetSeconds } = options;
    this.cursor = Math.max(start - Math.round(BEFORE_HEADER_SECONDS * rate), history.oldest);
    this.messagePosition = this.inMessage(this.cursor);
    this.heardAt = Math.round(host.now() - ((history.position - this.cursor) * 1000) / rate);
    this.heard = host.buffers.recordings.create(`${subject.alert}-heard`, host.now());
    this.recorder = new Recorder(host, subject, resetSeconds === undefined);
    this.cutter = new MessageCutter({ burstLevelDb: history.rmsDb(end - Math.round(rate / 4), end), live });
    this.resampler = new Resampler(rate, MESSAGE_RATE);
  }

  get isOpen(): boolean {
    return this.ending === undefined;
  }

  get inTone(): boolean {
    return this.isOpen && this.cutter.inTone;
  }

  cut(start: number, end: number): void {
    this.cutter.cut(this.inMessage(start), this.inMessage(end));
  }

  /** `how` is a sentence for the log. */
  end(how: string, at = this.history.position): void {
    this.ending ??= { message: Math.max(this.inMessage(at), 0), heard: this.history.position, how };
  }

  /** `elapsed` is the time since the last tick. A burst may yet be found from `undecidedFrom` on. */
  advance(elapsed: Duration, undecidedFrom: number): void {
    const { history, cutter, options } = this;
    this.cursor = Math.max(this.cursor, history.oldest);
    const budget = Math.ceil((CATCH_UP_SPEED * elapsed * options.rate) / 1000);
    const until = Math.min(this.cursor + budget, this.ending?.heard ?? history.position);
    while (this.cursor < until) {
      const samples = history.from(this.cursor, until);
      this.cursor += samples.length;
      this.accept(this.resampler.push(samples));
    }
    if (options.resetSeconds !== undefined) {
      const tones = Math.min((cutter.tonesEnd ?? 0) / MESSAGE_RATE, LONGEST_TONES_SECONDS);
      if (this.messagePosition / MESSAGE_RATE >= tones + options.resetSeconds + RESET_ALLOWANCE_SECONDS) {
        this.end(`No EOM came within the reset time of ${options.resetSeconds} s.`, this.cursor);
      }
    }

    const { ending } = this;
    if (!ending || this.cursor < ending.heard) {
      const samples = cutter.take(ending?.message ?? this.inMessage(undecidedFrom));
      this.recorder.write(samples, samples.length > 0 && cutter.hasSpeech);
      if (options.live) this.recorder.reportLive(cutter.blankSeconds);
      return;
    }
    this.accept(this.resampler.flush());
    this.recorder.write(cutter.finish(ending.message), cutter.hasSpeech);
    this.finish(ending.how);
  }

  finish(how: string): void {
    if (this.finished) return;
    this.finished = true;
    this.recorder.finish(how, { path: this.heard.path, at: this.heardAt, closed: this.heard.close() });
  }

  private accept(samples: Int16Array): void {
    this.heard.write(samples);
    this.cutter.push(samples.subarray(Math.max(-this.messagePosition, 0)));
    this.messagePosition += samples.length;
  }

  private inMessage(position: number): number {
    return Math.round(((position - this.options.end) * MESSAGE_RATE) / this.options.rate);
  }
}
