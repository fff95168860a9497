/** Gives each message that comes in its verdict, and queues those that may air. */

import type { SignalQuality, Source, Verdict } from "../base/log-records.js";
import { timestamp } from "../base/time.js";
import type { CapAlert } from "../listening/cap-alert.js";
import { eventName } from "../same/codes.js";
import { formatHeader, type Header } from "../same/header.js";
import { anyOverlap } from "../same/locations.js";
import { expiryTime, issueTime, timeliness } from "../same/validity.js";
import { alertText } from "../same/wording.js";
import type { CapFirst } from "./cap-first.js";
import type { Context } from "./context.js";
import { type Copy, emptyMessage, hasNoVoice, subjectOf, viewOf } from "./copy.js";
import { areDuplicates, type Duplicates } from "./duplicates.js";
import { type Entry, headerOf, VOICE_CAME_LATE } from "./entry.js";
import type { History } from "./history.js";
import { modeAt } from "./mode.js";
import type { Playout } from "./playout.js";
import type { Queue } from "./queue.js";
import { type Judgement, judge } from "./rules.js";

const MAX_COPIES = 12;

export interface Heard {
  readonly source: Source;
  readonly header: Header;
  /** No two bursts matched; the header comes from all of them together. */
  readonly recovered: boolean;
  readonly quality?: SignalQuality;
}

export interface Taken {
  readonly copy: Copy;
  readonly verdict: Verdict;
  /** It is in the queue, alone or as one more copy of an alert there. */
  readonly queued: boolean;
}

interface Ruling {
  readonly verdict: Verdict;
  readonly reason: string;
  readonly queued?: boolean;
}

export class Intake {
  constructor(
    private readonly context: Context,
    private readonly parts: {
      queue: Queue;
      duplicates: Duplicates;
      history: History;
      playout: Playout;
      capFirst: CapFirst;
    },
  ) {}

  heard({ source, header, recovered, quality }: Heard): Taken {
    const text = alertText(header, this.context.wording);
    const copy = this.newCopy({ source, header, text, message: emptyMessage("coming") });
    const doubt = recovered ? "No two of its bursts matched, so it cannot air by itself (11.33(a)(10))." : undefined;
    const ruling = this.rule(copy, doubt);
    if (recovered) this.parts.capFirst.pollNow();
    return this.report(copy, recovered ? { ...ruling, verdict: "recovered" } : ruling, quality);
  }

  fromCap({ file, reference, replaces, source, header, text, untrusted }: CapAlert): void {
    const copy = this.newCopy({ source, header, text, cap: { file, reference }, message: emptyMessage("unasked") });
    for (const entry of untrusted ? [] : this.named(replaces)) {
      // An update sent within the same minute has the same header, and must not count as a duplicate of what it pulled.
      // Any other leaves the old header known, since stations will go on relaying that one.
      const sameHeader = entry.copies.some((other) => areDuplicates(other, copy));
      if (sameHeader && entry === this.parts.playout.entry) continue;
      this.withdraw(entry, "an update replaced it");
      if (sameHeader) this.parts.duplicates.forget(copy);
    }
    if (this.report(copy, this.rule(copy, untrusted)).queued) this.fetchMessage(copy);
  }

  /** Judges afresh an alert that is in the log already. Returns what becomes of it, in words. */
  restore(copy: Copy): string {
    const { reason, queued } = this.rule(copy, undefined);
    this.parts.history.add(copy);
    if (queued) this.parts.history.setUnread(copy);
    return queued ? reason : `Not sent. ${reason}`;
  }

  cancel(references: readonly string[]): void {
    for (const entry of this.named(references)) this.withdraw(entry, "its sender cancelled it");
  }

  fetchMessage(copy: Copy): void {
    if (!copy.cap) return;
    copy.message.state = "coming";
    this.context.emit({ type: "fetch-message", subject: subjectOf(copy), capFile: copy.cap.file });
  }

  /** Lets go of alerts that waited only for automatic mode, or for a clock that has since been set and agrees. */
  reconsider(): void {
    const { now, settings, world } = this.context;
    for (const entry of this.parts.queue.entries) {
      const cause = entry.hold?.cause;
      const header = headerOf(entry);
      const agrees = (): boolean =>
        [now.utc, now.utc - (now.mono - entry.since)].every((at) => timeliness(header, at) === "current");
      if (cause !== "mode" && !(cause === "clock" && world.clockTrusted && agrees())) continue;
      const hold = this.holdFor(header, judge(header, settings));
      if (hold?.cause === cause) continue;
      entry.hold = hold;
      const change = cause === "mode" ? "The mode is now automatic." : "The clock is now set, and agrees with it.";
      this.parts.queue.decide(entry, `${change} ${hold?.text ?? "It will air."}`);
    }
  }

  private named(references: readonly string[]): Entry[] {
    return this.parts.queue.entries.filter(({ copies }) =>
      copies.some(({ cap }) => cap && references.includes(cap.reference)),
    );
  }

  /** Audio in progress is never cut (ECIG 3.8). */
  private withdraw(entry: Entry, why: string): void {
    const { queue, playout } = this.parts;
    if (entry === playout.entry) {
      entry.withdrawn = why;
      queue.decide(entry, `It is on air and goes on to its EOM, though ${why}.`);
    } else queue.remove(entry, `Not sent: ${why}.`);
  }

  private newCopy(fields: Omit<Copy, "id" | "receivedAt">): Copy {
    return { ...fields, id: this.parts.history.newId(), receivedAt: this.context.now.utc };
  }

  private timeProblem(header: Header): Ruling | undefined {
    const { now, settings } = this.context;
    const verdict = timeliness(header, now.utc);
    if (verdict === "current") return undefined;
    const at = timestamp((verdict === "future" ? issueTime : expiryTime)(header, now.utc), settings.station.timeZone);
    return { verdict, reason: verdict === "future" ? `It is stamped ${at}, too far ahead.` : `It expired at ${at}.` };
  }

  /** `doubt` says why this copy cannot be relied on. Such a copy is no original that a later one could duplicate. */
  private rule(copy: Copy, doubt: string | undefined): Ruling {
    const { queue, duplicates } = this.parts;
    const untimely = this.timeProblem(copy.header);
    if (untimely && this.context.world.clockTrusted) return untimely;

    const twin = queue.entries.find(({ copies }) => copies.some((other) => areDuplicates(other, copy)));
    if (twin?.hold?.cause === "unconfirmed" && !doubt) {
      queue.remove(twin, "A valid copy has taken its place.");
    } else if (twin || duplicates.has(copy)) {
      // An unconfirmed alert that the operator has sent is known from here on, whether or not it has aired yet.
      if (!doubt) duplicates.add(copy);
      if (!doubt && !twin && this.mayBringVoice(copy)) {
        const since = this.context.now.mono;
        queue.add({
          copies: [copy],
          hold: VOICE_CAME_LATE,
          approved: false,
          mandatory: false,
          delay: 0,
          failures: 0,
          since,
        });
        return { verdict: "duplicate", reason: VOICE_CAME_LATE.text, queued: true };
      }
      return this.duplicate(copy, doubt ? undefined : twin);
    }
    if (!doubt) duplicates.add(copy);

    const judgement = judge(copy.header, this.context.settings);
    if (judgement.action === "log") return { verdict: "log", reason: judgement.reason };
    const hold: Entry["hold"] = doubt
      ? { cause: "unconfirmed", text: doubt }
      : untimely
        ? { cause: "clock", text: `${untimely.reason} The clock is not trusted, so it waits for the operator.` }
        : this.holdFor(copy.header, judgement);
    const { mandatory, delay } = judgement;
    const entry = {
      copies: [copy],
      hold,
      approved: false,
      mandatory,
      delay,
      failures: 0,
      since: this.context.now.mono,
    };
    queue.add(entry);
    if (!doubt) this.parts.capFirst.require(entry);
    return { verdict: hold ? "hold" : "forward", reason: hold?.text ?? judgement.reason, queued: true };
  }

  /** A data port or a silent source can be so far ahead that an EAN has gone out before its voice comes. */
  private mayBringVoice(copy: Copy): boolean {
    if (copy.header.event !== "EAN" || copy.source.kind !== "input") return false;
    const sent = this.parts.history.sentLike(copy);
    return sent.length > 0 && sent.every(hasNoVoice);
  }

  private duplicate(copy: Copy, twin: Entry | undefined): Ruling {
    // Once an alert is on air only its audio can still change, and CAP audio does not go with a header's text.
    const tooLate = copy.cap && twin === this.parts.playout.entry;
    if (!twin || tooLate || twin.copies.length >= MAX_COPIES) {
      return { verdict: "duplicate", reason: "It is a duplicate of an earlier alert." };
    }
    const preferred = copy.cap && !twin.copies.some(({ cap }) => cap);
    twin.copies.push(copy);
    if (!preferred) return { verdict: "duplicate", reason: "It is a duplicate of a waiting alert.", queued: true };
    const reason = "It is the CAP copy of a waiting alert, and takes that one's place (11.55(c)(2)).";
    return { verdict: twin.hold ? "hold" : "forward", reason, queued: true };
  }

  private holdFor(header: Header, { action, mandatory, reason }: Judgement): Entry["hold"] {
    const { now, settings } = this.context;
    if (action !== "forward") return { cause: "rule", text: reason };
    if ((mandatory && header.event !== "RMT") || modeAt(now.utc, settings) === "automatic") return undefined;
    return { cause: "mode", text: "The unit is in manual mode, so it waits for the operator." };
  }

  private report(copy: Copy, { verdict, reason, queued = false }: Ruling, quality?: SignalQuality): Taken {
    const { history } = this.parts;
    const { id, header, source, text, cap } = copy;
    this.context.log({
      kind: "received",
      alert: id,
      header: formatHeader(header),
      source,
      verdict,
      alertText: text,
      quality,
      capFile: cap?.file,
      text: `${eventName(header.event)} from ${source.name}. ${reason}`,
    });
    if (verdict !== "duplicate") {
      history.add(copy);
      const forHere = verdict === "log" && anyOverlap(header.locations, this.context.settings.station.locations);
      if (queued || forHere) history.setUnread(copy);
    }
    this.context.notify({ type: "received", alert: viewOf(copy, this.context.now.utc), verdict });
    return { copy, verdict, queued };
  }
}
