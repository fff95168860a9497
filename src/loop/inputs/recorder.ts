/** Puts an alert's message in its buffer, keeps the stations informed, and logs the recording when it is whole. */
import type { LogRecord } from "../../core/base/log-records.js";
import type { Instant } from "../../core/base/time.js";
import type { VoiceMeasure } from "../../core/dsp/message/voice-measure.js";
import { type Ending, type Subject, unmeasured } from "../../core/listening/copy.js";
import type { Settings } from "../../core/settings/settings.js";
import type { Cluster } from "../../core/station/cluster.js";
import type { MessageBuffer, MessageBuffers } from "../message-buffer.js";

export interface RecorderHost {
  readonly cluster: Cluster;
  readonly buffers: MessageBuffers;
  now(): Instant;
  settings(): Settings;
  record(record: LogRecord): void;
}

/** All that an input gave, headers and tones too. */
export interface HeardAudio {
  readonly path: string;
  readonly at: Instant;
  readonly closed: Promise<void>;
}

const tenths = (value: number): number => Math.round(value * 10) / 10;

export class Recorder {
  private readonly buffer: MessageBuffer;
  private measured: VoiceMeasure | undefined;

  constructor(
    private readonly host: RecorderHost,
    readonly subject: Subject,
    endless = false,
  ) {
    this.buffer = host.buffers.create(subject.alert, host.now(), endless);
    host.cluster.message(subject.alert, { path: this.buffer.path });
  }

  /** Without `voice`, all of it counts as message. */
  write(samples: Int16Array, voice?: VoiceMeasure, inTone?: boolean): void {
    this.buffer.write(samples);
    this.measured = voice;
    const { seconds } = this.buffer;
    this.host.cluster.measure(this.subject.alert, seconds, voice ?? unmeasured(seconds), inTone);
  }

  /** `how` is a sentence that says where the message came from, or why it ended. */
  finish(how: string, ending: Ending = "whole", heard?: HeardAudio): void {
    const { host, buffer, subject, measured } = this;
    const seconds = tenths(buffer.seconds);
    const empty = buffer.length === 0;
    const stored = buffer.close();
    host.cluster.message(subject.alert, { state: "ended", ending, path: empty ? undefined : buffer.path });
    const heardStored = heard?.closed.then(
      () => true,
      () => false,
    );
    const voice = measured && !empty ? measured : undefined;
    void Promise.all([stored, heardStored]).then(([isStored, isHeardStored]) => {
      const what = empty
        ? "It has no voice message."
        : `Recorded ${seconds} s of message${voice ? inWords(voice) : ""}.`;
      host.record({
        kind: "recorded",
        ...subject,
        seconds,
        audio: isStored && !empty ? buffer.path : undefined,
        ...(isHeardStored ? { heard: heard?.path, heardAt: heard?.at } : {}),
        voice: voice && {
          seconds: tenths(voice.voiceSeconds),
          snrDb: tenths(voice.snrDb),
          levelDb: tenths(voice.levelDb),
        },
        text: `${what} ${how}${isStored || empty ? "" : " Storage did not take the audio."}`,
      });
      if (!isStored) host.cluster.message(subject.alert, { path: undefined });
    });
  }
}

function inWords({ present, voiceSeconds, snrDb }: VoiceMeasure): string {
  if (!present) return ", with only a faint sound or music";
  return `, with ${Math.round(voiceSeconds)} s of voice ${Math.round(snrDb)} dB above its noise`;
}
