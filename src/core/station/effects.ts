/** What the stations ask of the unit around them. They never touch audio: they name a message, and the unit holds it. */
import type { LogRecord } from "../base/log-records.js";
import type { CalibrationTone } from "../dsp/modulator.js";
import type { MessageRef, Subject } from "../listening/copy.js";
import type { StationEvent } from "./events.js";

/** One stretch of sound, in the order of 11.51(a). The attention signal goes out only if its message holds anything. */
export interface Plan {
  /** `folder` leaves it for automation to air. */
  readonly output: "air" | "speaker" | "folder";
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
  /** Storage gave no more of the message, so it was ended early. */
  readonly messageLost?: boolean;
  readonly fault?: string;
}

/**
 * What the player does with a relayed message. It will `play` to the end, `linger` there in silence, `pause` where it
 * is, or `stop` and go on to the EOM. `await-tone` lingers too, and draws out the attention signal.
 */
export type Steering = "play" | "linger" | "await-tone" | "pause" | "stop";

export type StationEffect =
  | { type: "play"; plan: Plan }
  /** A header that has begun is sent three times, unless `recall` catches it before its second burst. */
  | { type: "cut"; recall: boolean }
  /** The message goes on from `from` seconds into this one. */
  | { type: "switch-message"; message: MessageRef; from: number }
  | { type: "steer"; steering: Steering }
  /** The microphone is heard only during the message phase. */
  | { type: "open-microphone"; subject: Subject; input: number };

export type UnitEffect =
  | { type: "record"; record: LogRecord }
  /** Without `station`, it concerns the unit. */
  | { type: "event"; event: StationEvent; station?: string }
  | { type: "poll"; ticket: number }
  | { type: "fetch-message"; subject: Subject; capFile: string }
  | { type: "load-message"; subject: Subject; path: string }
  /** Ends a message that is still being recorded or fetched. */
  | { type: "end-message"; alert: string; why: string };

export type Effect = UnitEffect | (StationEffect & { station: string });
