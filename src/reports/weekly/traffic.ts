/** What came in and what went out, gathered from the log's entries. */

import type { AirOutcome, LogEntry, Source, Verdict } from "../../core/base/log-records.js";
import type { Instant } from "../../core/base/time.js";
import { eventName, severityOf } from "../../core/same/codes.js";
import type { Header } from "../../core/same/header.js";
import { headerOf } from "../../io/store/log-reader.js";

interface Message {
  /** The entry's number in the log. */
  readonly seq: number;
  readonly at: Instant;
  readonly alert: string;
  readonly header: string;
  readonly event: string;
  readonly eventName: string;
  readonly isTest: boolean;
  readonly source: Source;
  /** The same for every copy of one alert, from CAP or by air (11.55(c)(2)(iii)). */
  readonly identity: string;
}

export interface Reception extends Message {
  readonly verdict: Verdict;
}

export interface Transmission extends Message {
  /** Undefined while the log holds no end for it. */
  outcome?: AirOutcome;
  /** It had a message, and so the attention signal. */
  hadMessage: boolean;
}

export const TRAFFIC_KINDS = ["received", "sent-start", "sent-end", "decision", "operator"] as const;

export const identityOf = ({ originator, event, locations, issued }: Header): string =>
  [originator, event, issued, ...locations.toSorted()].join("-");

function messageOf(entry: Extract<LogEntry, { kind: "received" | "sent-start" }>): Message | undefined {
  const parsed = headerOf(entry);
  if (!parsed) return undefined;
  const { seq, at, alert, header, source } = entry;
  const { event } = parsed;
  const isTest = severityOf(event) === "test";
  return { seq, at, alert, header, source, event, eventName: eventName(event), isTest, identity: identityOf(parsed) };
}

export class Traffic {
  readonly received: Reception[] = [];
  /** Practice is left out: it never reached the air. */
  readonly sent: Transmission[] = [];
  /** By alert: the last thing that the log says was decided or done about it. */
  readonly lastWord = new Map<string, string>();

  add(entry: LogEntry): void {
    if (entry.kind === "received") {
      const message = messageOf(entry);
      if (message) this.received.push({ ...message, verdict: entry.verdict });
    } else if (entry.kind === "sent-start" && !entry.practice) {
      const message = messageOf(entry);
      if (message) this.sent.push({ ...message, hadMessage: false });
    } else if (entry.kind === "sent-end" && !entry.practice) {
      const open = this.sent.findLast(({ alert, outcome }) => alert === entry.alert && !outcome);
      if (open) Object.assign(open, { outcome: entry.outcome, hadMessage: entry.audio !== undefined });
    }
    if (entry.kind !== "received" && "alert" in entry && entry.alert) this.lastWord.set(entry.alert, entry.text);
  }

  /** The first time that any copy of it aired in full. */
  relayOf({ identity }: Reception): Transmission | undefined {
    return this.sent.find((sent) => sent.identity === identity && sent.outcome === "complete");
  }
}
