/** One message on one input, from its header to its EOM or its reset. Positions are the input's unless named otherwise. */

import type { Duration, Instant } from "../../core/base/time.js";
import { MessageCutter } from "../../core/dsp/message-cutter.js";
import { Resampler } from "../../core/dsp/resampler.js";
import type { Recording, Wanted } from "../../core/listening/channel.js";
import { type Ending, subjectOf } from "../../core/listening/copy.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { RecordingWriter } from "../../io/store/recordings.js";
import { Recorder, type RecorderHost } from "./recorder.js";
import type { SampleHistory } from "./sample-history.js";

const BEFORE_HEADER_SECONDS = 0.5;
/** The header is already past when recording begins. A steady pace keeps ticks short. */
const CATCH_UP_SPEED = 2;
/** A source stuck on its tone must still reset. */
const LONGEST_TONES_SECONDS = 120;

export interface ReceptionOptions extends Wanted {
  /** The header's bursts. */
  readonly start: number;
  readonly end: number;
  readonly levelDb: number;
  readonly rate: number;
}

export class Reception implements Recording {
  finished = false;
  private readonly recorder: Recorder;
  private readonly cutter: MessageCutter;
  private readonly resampler: Resampler;
  private readonly heard: RecordingWriter;
  private readonly heardAt: Instant;
  private cursor: number;
  /** The next resampled sample's place in the message: negative during the header. */
  private messagePosition: number;
  private ending:
    | { readonly message: number; readonly heard: number; readonly kind: Ending; readonly how: string }
    | undefined;

  constructor(
    host: RecorderHost,
    private readonly history: SampleHistory,
    readonly options: ReceptionOptions,
  ) {
    const { copy, start, levelDb, rate, live, endless } = options;
    const subject = subjectOf(copy);
    this.cursor = Math.max(start - Math.round(BEFORE_HEADER_SECONDS * rate), history.oldest);
    this.messagePosition = this.inMessage(this.cursor);
    this.heardAt = Math.round(host.now() - ((history.position - this.cursor) * 1000) / rate);
    this.heard = host.buffers.recordings.create(`${subject.alert}-heard`, host.now());
    this.recorder = new Recorder(host, subject, endless);
    this.cutter = new MessageCutter({ burstLevelDb: levelDb, live });
    this.resampler = new Resampler(rate, MESSAGE_RATE);
  }

  get isOpen(): boolean {
    return this.ending === undefined;
  }

  get inTone(): boolean {
    return this.isOpen && this.cutter.inTone;
  }

  get messageSeconds(): number {
    const tones = Math.min((this.cutter.tonesEnd ?? 0) / MESSAGE_RATE, LONGEST_TONES_SECONDS);
    return this.messagePosition / MESSAGE_RATE - tones;
  }

  cut(start: number, end: number, levelDb: number): void {
    this.cutter.cut(this.inMessage(start), this.inMessage(end), levelDb);
  }

  end(kind: Ending, how: string, at = this.history.position): void {
    this.ending ??= { message: Math.max(this.inMessage(at), 0), heard: this.history.position, kind, how };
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

    const { ending } = this;
    if (!ending || this.cursor < ending.heard) {
      const samples = cutter.take(ending?.message ?? this.inMessage(undecidedFrom));
      this.recorder.write(samples, cutter.voice, cutter.inTone);
      return;
    }
    this.accept(this.resampler.flush());
    const rest = cutter.finish(ending.message);
    this.recorder.write(rest, cutter.voice);
    this.finish(ending.kind, ending.how);
  }

  finish(kind: Ending, how: string): void {
    if (this.finished) return;
    this.finished = true;
    this.recorder.finish(how, kind, { path: this.heard.path, at: this.heardAt, closed: this.heard.close() });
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
