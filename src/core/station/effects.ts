/** What the station asks of the unit around it. It never touches audio: it names a message, and the unit holds it. */

import type { LogRecord, Source } from "../base/log-records.js";
import type { CalibrationTone } from "../dsp/modulator.js";
import type { StationEvent } from "./events.js";

/** The unit finds a message in memory by `id`, or else on flash by `path`. */
export interface MessageRef {
  readonly id: string;
  readonly path?: string;
}

/** One stretch of sound, in the order of 11.51(a). The attention signal goes out only if its message holds anything. */
export interface Plan {
  readonly output: "air" | "speaker";
  readonly header?: string;
  readonly attentionFor?: MessageRef;
  readonly message?: MessageRef;
  readonly eom?: boolean;
  readonly afterEom?: MessageRef;
  readonly tone?: { readonly name: CalibrationTone; readonly seconds: number };
}

export interface PlayResult {
  /** `whole` once the EOM, or else the last sound, has left. */
  readonly ended: "whole" | "cut" | "failed";
  /** Flash gave no more of the message, so it was ended early. */
  readonly messageLost?: boolean;
  readonly fault?: string;
}

/** What the log says of the alert that a recording belongs to. */
export interface Subject {
  readonly alert: string;
  readonly header: string;
  readonly source: Source;
}

export type Effect =
  | { type: "record"; record: LogRecord }
  | { type: "event"; event: StationEvent }
  | { type: "play"; plan: Plan }
  /** A header that has begun is sent three times, unless `recall` catches it before its second burst. */
  | { type: "cut"; recall: boolean }
  /** The message on air goes on from another copy. The copy that it leaves had `spoken` seconds of it. */
  | { type: "switch-message"; message: MessageRef; spoken: number }
  | { type: "poll"; ticket: number }
  | { type: "fetch-message"; subject: Subject; capFile: string }
  | { type: "load-message"; subject: Subject; path: string }
  /** The microphone is heard only during the message phase. */
  | { type: "open-microphone"; subject: Subject; input: number }
  /** Ends a message that is still being recorded or fetched. */
  | { type: "end-message"; alert: string; why: string };
