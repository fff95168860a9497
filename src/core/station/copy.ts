/** One alert as it came from one source. The same alert may come from several. */

import type { Source } from "../base/log-records.js";
import type { Instant } from "../base/time.js";
import { eventName, severityOf } from "../same/codes.js";
import { formatHeader, type Header } from "../same/header.js";
import { expiryTime } from "../same/validity.js";
import type { MessageRef, Subject } from "./effects.js";
import type { AlertView } from "./status.js";

export interface Message {
  /** `unasked` is the audio of a CAP alert that nobody has needed. */
  state: "unasked" | "coming" | "ended";
  speech: boolean;
  /** Without its EOM, a recording may stop short, or run on into the source's programme. */
  hadEom?: boolean;
  seconds: number;
  path?: string;
  /** The languages that follow the EOM. */
  afterEom?: MessageRef;
}

export interface Copy {
  readonly id: string;
  header: Header;
  text: string;
  readonly source: Source;
  readonly receivedAt: Instant;
  readonly cap?: { readonly file: string; readonly reference: string };
  readonly practice?: boolean;
  readonly message: Message;
  sentAt?: Instant;
}

export const emptyMessage = (state: Message["state"]): Message => ({ state, speech: false, seconds: 0 });

export const isComing = (copy: Copy): boolean => copy.message.state === "coming";

/** Undefined when it is known that there is nothing to play. */
export function messageOf(copy: Copy): MessageRef | undefined {
  const { seconds, path } = copy.message;
  return isComing(copy) || seconds > 0 || path ? { id: copy.id, path } : undefined;
}

/** A recording that a restart broke off is not known to hold speech, but may. */
export const hasNoVoice = ({ message }: Copy): boolean => !message.speech && !message.path;

/** The fields that tie a log entry to a copy. */
export function aboutCopy({ id, header }: Copy): { alert: string; header: string } {
  return { alert: id, header: formatHeader(header) };
}

export function subjectOf(copy: Copy): Subject {
  return { ...aboutCopy(copy), source: copy.source };
}

export function viewOf(copy: Copy, now: Instant): AlertView {
  const { id, header, text, source, receivedAt, message } = copy;
  return {
    id,
    header: formatHeader(header),
    event: header.event,
    eventName: eventName(header.event),
    severity: severityOf(header.event),
    text,
    source,
    receivedAt,
    expiresAt: expiryTime(header, now),
    practice: copy.practice ?? false,
    ...(message.state === "ended" && message.path ? { audio: message.path, audioSeconds: message.seconds } : {}),
  };
}
