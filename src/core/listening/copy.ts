/** One alert as it came from one source. The same alert may come from several, and every station shares each copy. */
import type { Source } from "../base/log-records.js";
import type { Instant } from "../base/time.js";
import { NO_VOICE, type VoiceMeasure } from "../dsp/message/voice-measure.js";
import { formatHeader, type Header } from "../same/header.js";
import type { CapPlace } from "./cap-alert.js";

/** The unit finds a message in memory by `id`, or else in storage by `path`. */
export interface MessageRef {
  readonly id: string;
  readonly path?: string;
}

/**
 * `whole` is a message that needs no EOM, such as CAP's, or one that the operator ended. After `no-eom` it may run on
 * into its source's program. `broken` and `restart` may stop in the middle of an instruction.
 */
export type Ending = "eom" | "whole" | "no-eom" | "broken" | "restart";

/** Seconds into a message. */
export interface Pause {
  readonly from: number;
  readonly to: number;
}

export interface Message {
  /** `unasked` is the audio of a CAP alert that no station has needed. */
  readonly state: "unasked" | "coming" | "ended";
  readonly ending?: Ending;
  readonly seconds: number;
  readonly voice: VoiceMeasure;
  /** The long ones only. */
  readonly pauses: readonly Pause[];
  readonly firstWordAt?: Instant;
  /** Its source is sending an attention signal now. */
  readonly inTone?: boolean;
  /** Its input is giving no audio. */
  readonly stalled?: boolean;
  /** Its sender has given the header again, as a station does when it was cut short. */
  readonly sentAgain?: boolean;
  readonly path?: string;
  /** The languages that follow the EOM. */
  readonly afterEom?: MessageRef;
}

export interface CapFacts {
  readonly file: string;
  readonly reference: string;
  readonly text: string;
  /** Its header rounds this up. */
  readonly expires?: Instant;
  /** Its shapes are not kept: they are large, and count only as it comes. */
  readonly further?: Omit<CapPlace, "outline">;
}

export interface Copy {
  readonly id: string;
  header: Header;
  readonly source: Source;
  readonly receivedAt: Instant;
  /** Whether `receivedAt` came from a trusted clock. */
  readonly clockTrusted: boolean;
  /** Why it cannot air by itself: a recovered header, or a signer that is not trusted. */
  readonly doubt?: string;
  readonly cap?: CapFacts;
  readonly practice?: boolean;
  /** The words that our operator typed as its message. */
  readonly typed?: string;
  message: Message;
}

/** What the log says of the copy that a recording belongs to. */
export interface Subject {
  readonly alert: string;
  readonly header: string;
  readonly source: Source;
}

export const emptyMessage = (state: Message["state"]): Message => ({ state, seconds: 0, voice: NO_VOICE, pauses: [] });

/** Audio that came over no radio path is taken as it is: all of it is the message. */
export function unmeasured(seconds: number): VoiceMeasure {
  if (seconds === 0) return NO_VOICE;
  return { ...NO_VOICE, present: true, voiceSeconds: seconds, spokenTo: seconds, snrDb: 40, levelDb: 0 };
}

export const isComing = (copy: Copy): boolean => copy.message.state === "coming";

export const hasWords = (copy: Copy): boolean => copy.message.voice.spokenTo > 0;

/** It came from another station or a data port, so that a copy from another input can stand in for its message. */
export const isRelayed = ({ source }: Copy): boolean => source.kind === "input" || source.kind === "port";

/** Undefined when it is known that there is nothing to play. */
export function messageOf(copy: Copy): MessageRef | undefined {
  return isComing(copy) || hasWords(copy) ? { id: copy.id, path: copy.message.path } : undefined;
}

/** The fields that tie a log entry to a copy. */
export function aboutCopy({ id, header }: Copy): { alert: string; header: string } {
  return { alert: id, header: formatHeader(header) };
}

export function subjectOf(copy: Copy): Subject {
  return { ...aboutCopy(copy), source: copy.source };
}
