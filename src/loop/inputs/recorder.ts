/** Puts an alert's message in its buffer, keeps the station informed, and logs the recording when it is whole. */

import type { LogRecord } from "../../core/base/log-records.js";
import type { Instant } from "../../core/base/time.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { Subject } from "../../core/station/effects.js";
import type { Station } from "../../core/station/station.js";
import type { MessageBuffer, MessageBuffers } from "../message-buffer.js";

export interface RecorderHost {
  readonly station: Station;
  readonly buffers: MessageBuffers;
  now(): Instant;
  record(record: LogRecord): void;
}

/** All that an input gave, headers and tones too. */
export interface HeardAudio {
  readonly path: string;
  readonly at: Instant;
  readonly closed: Promise<void>;
}

export class Recorder {
  private readonly buffer: MessageBuffer;
  private speech = false;

  constructor(
    private readonly host: RecorderHost,
    readonly subject: Subject,
    endless = false,
  ) {
    this.buffer = host.buffers.create(subject.alert, host.now(), endless);
    host.station.message(subject.alert, { path: this.buffer.path });
  }

  get seconds(): number {
    return this.buffer.length / MESSAGE_RATE;
  }

  write(samples: Int16Array, speech = samples.length > 0): void {
    this.buffer.write(samples);
    if (!speech || this.speech) return;
    this.speech = true;
    this.host.station.message(this.subject.alert, { speech });
  }

  /** The last `blank` seconds in its buffer hold no speech. */
  reportLive(blank: number): void {
    const { station } = this.host;
    const copy = station.find(this.subject.alert);
    if (copy) station.liveSource.heard(copy, this.seconds, blank);
  }

  /** `how` is a sentence that says where the message came from, or why it ended. */
  finish(how: string, heard?: HeardAudio): void {
    const { host, buffer, subject } = this;
    const seconds = Math.round(this.seconds * 10) / 10;
    const empty = buffer.length === 0;
    const stored = buffer.close();
    host.station.message(subject.alert, {
      state: "ended",
      seconds: this.seconds,
      speech: this.speech && !empty,
      path: empty ? undefined : buffer.path,
    });
    const heardStored = heard?.closed.then(
      () => true,
      () => false,
    );
    void Promise.all([stored, heardStored]).then(([isStored, isHeardStored]) => {
      const what = empty ? "It has no voice message." : `Recorded ${seconds} s of message.`;
      host.record({
        kind: "recorded",
        ...subject,
        seconds,
        audio: isStored && !empty ? buffer.path : undefined,
        ...(isHeardStored ? { heard: heard?.path, heardAt: heard?.at } : {}),
        text: `${what} ${how}${isStored || empty ? "" : " Flash did not take the audio."}`,
      });
      if (!isStored) host.station.message(subject.alert, { path: undefined });
    });
  }
}
