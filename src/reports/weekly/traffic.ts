/** What came in at one station, what went out, and what became of each alert, gathered from the log's entries. */

import {
  type AirOutcome,
  FATES,
  type LogEntry,
  type Source,
  type Standing,
  type Verdict,
} from "../../core/base/log-records.js";
import type { Instant } from "../../core/base/time.js";
import { eventName, isNational, severityOf } from "../../core/same/codes.js";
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
  [originator, event, issued, ...new Set(locations.toSorted())].join("-");

function messageOf(entry: Extract<LogEntry, { kind: "received" | "sent-start" }>): Message | undefined {
  const parsed = headerOf(entry);
  if (!parsed) return undefined;
  const { seq, at, alert, header, source } = entry;
  const { event } = parsed;
  const isTest = severityOf(event) === "test";
  return { seq, at, alert, header, source, event, eventName: eventName(event), isTest, identity: identityOf(parsed) };
}

/** One alert at the station, with all its copies. */
export interface Story {
  /** The copy for which it was to air, or else its first. None for an alert that began here, or before the entries read. */
  heard?: Reception;
  /** The order for an alert that began here. */
  ordered?: { readonly seq: number; readonly at: Instant; readonly by: string };
  eventName?: string;
  /** A rule, the law or an operator meant it to air. */
  owed: boolean;
  /** Where the log last left it. Entries from before alerts had states give none until it airs. */
  standing?: Standing;
  /** The last thing that the log says was decided or done about it. */
  lastWord: string;
  readonly sent: Transmission[];
}

export const isOver = ({ standing }: Story): boolean => FATES.some((fate) => fate === standing);

/** The first time that it aired in full. */
export const relayOf = ({ sent }: Story): Transmission | undefined =>
  sent.find(({ outcome }) => outcome === "complete");

const IN_HAND: readonly Verdict[] = ["forward", "hold", "recovered"];

export class Traffic {
  /** Our own transmissions, heard back, are left out: they are no source's. */
  readonly received: Reception[] = [];
  /** Practice is left out: it never reached the air. */
  readonly sent: Transmission[] = [];
  private readonly byCopy = new Map<string, Story>();
  private readonly latestByIdentity = new Map<string, Story>();

  /** Oldest first. */
  get stories(): Story[] {
    return [...new Set(this.byCopy.values())];
  }

  storyOf({ alert }: Reception): Story {
    return this.find(alert);
  }

  add(entry: LogEntry): void {
    if ("practice" in entry && entry.practice) return;
    if (entry.kind === "received") {
      const message = entry.echo ? undefined : messageOf(entry);
      if (message) this.hear({ ...message, verdict: entry.verdict });
      return;
    }
    if (!("alert" in entry && entry.alert)) return;
    const header = headerOf(entry);
    const story = this.find(entry.alert, header && identityOf(header));
    story.lastWord = entry.text;
    story.eventName ??= header && eventName(header.event);
    if (entry.kind === "decision") {
      story.standing = entry.state ?? story.standing;
      story.owed ||= entry.state === "waiting";
    } else if (entry.kind === "sent-start") {
      this.open(story, messageOf(entry));
    } else if (entry.kind === "sent-end") {
      const open = story.sent.findLast(({ outcome }) => !outcome);
      if (open) Object.assign(open, { outcome: entry.outcome, hadMessage: Boolean(entry.voice ?? entry.audio) });
      if (entry.outcome === "complete") story.standing = "aired";
    } else if (entry.kind === "operator" && entry.action === "originate") {
      const { seq, at, by, command } = entry;
      if (!(command as { practice?: boolean } | undefined)?.practice) story.ordered = { seq, at, by };
    }
  }

  private hear(heard: Reception): void {
    const { alert, identity, verdict, event } = heard;
    this.received.push(heard);
    // What is no duplicate is a new alert, even under the same codes, but for the CAP copy of one that waits.
    const earlier = this.latestByIdentity.get(identity);
    const isNew = earlier && (isOver(earlier) || (IN_HAND.includes(verdict) && heard.source.kind !== "cap"));
    if (isNew && verdict !== "duplicate") this.latestByIdentity.delete(identity);
    const story = this.find(alert, identity);
    const owed = verdict === "forward" || (verdict === "hold" && (isNational(event) || event === "RMT"));
    if (!story.heard && verdict !== "duplicate" && !IN_HAND.includes(verdict)) story.standing ??= "logged";
    if (owed && !story.owed) Object.assign(story, { heard, owed });
    story.heard ??= heard;
  }

  private open(story: Story, message: Message | undefined): void {
    if (!message) return;
    const transmission = { ...message, hadMessage: false };
    this.sent.push(transmission);
    story.sent.push(transmission);
    Object.assign(story, { owed: true, standing: "on-air" });
  }

  private find(copy: string, identity?: string): Story {
    const twin = identity === undefined ? undefined : this.latestByIdentity.get(identity);
    const story = this.byCopy.get(copy) ?? twin ?? { owed: false, lastWord: "", sent: [] };
    this.byCopy.set(copy, story);
    if (identity !== undefined && !twin) this.latestByIdentity.set(identity, story);
    return story;
  }
}
