/** The alerts that wait, in the order in which they would air. One stays here until its EOM has gone out. */

import { type Duration, minutes } from "../base/time.js";
import { validFor } from "../same/header.js";
import { timeliness } from "../same/validity.js";
import type { Context } from "./context.js";
import { aboutCopy, type Copy, isComing, viewOf } from "./copy.js";
import {
  airsByItself,
  awaitedAudio,
  bestCopy,
  type Entry,
  headerOf,
  isUrgent,
  rankOf,
  type StoredEntry,
  timesLeft,
} from "./entry.js";
import type { WaitingAlert } from "./status.js";

export const MAX_WAITING = 100;
/** The station's own alert takes a fresh time when it airs, so an old order would go out as news. */
const ORDER_LASTS_MINUTES = 30;

const isDue = (left: Duration | undefined): boolean => left !== undefined && left <= 0;

export interface Ready {
  readonly entry: Entry;
  readonly copy: Copy;
  /** Its time is up: nothing may hold it any longer. */
  readonly due: boolean;
}

export class Queue {
  holdOff = false;
  private list: Entry[];

  constructor(
    private readonly context: Context,
    stored: readonly StoredEntry[],
  ) {
    const { now } = context;
    this.list = stored.map((entry) => ({
      ...entry,
      since: now.mono - Math.max(now.utc - entry.copies[0].receivedAt, 0),
    }));
  }

  get entries(): readonly Entry[] {
    return this.list;
  }

  withCopy(id: string): Entry | undefined {
    return this.list.find(({ copies }) => copies.some((copy) => copy.id === id));
  }

  add(entry: Entry): void {
    this.list = [...this.list, entry].sort((a, b) => rankOf(a) - rankOf(b));
    this.context.changed = true;
    if (this.list.length <= MAX_WAITING) return;
    const least =
      this.list.findLast((other) => !airsByItself(other)) ?? this.list.findLast(({ mandatory }) => !mandatory);
    if (least) this.remove(least, `Dropped: more than ${MAX_WAITING} alerts were waiting.`);
  }

  /** Without `why`, it has aired. */
  remove(entry: Entry, why?: string): void {
    this.list = this.list.filter((other) => other !== entry);
    this.context.changed = true;
    if (why) this.decide(entry, why);
    // An ordinary recording ends by itself, and the log wants it whole. These would run on.
    for (const copy of entry.copies.filter(isComing)) {
      if (copy.source.kind !== "input" || copy.header.event === "EAN") {
        this.context.emit({ type: "end-message", alert: copy.id, why: "it was no longer needed" });
      }
    }
  }

  decide(entry: Entry, text: string): void {
    this.context.log({ kind: "decision", ...aboutCopy(bestCopy(entry)), text });
    this.context.changed = true;
  }

  /** A clock that is not trusted ends nothing early: the alert then lasts as long as its header could. */
  removeExpired(except: Entry | undefined): void {
    const { now, world } = this.context;
    for (const entry of this.list) {
      if (entry === except) continue;
      if (entry.unstamped) {
        const tooOld = now.mono - entry.since > minutes(ORDER_LASTS_MINUTES);
        if (tooOld)
          this.remove(entry, `Not sent: it could not air within ${ORDER_LASTS_MINUTES} minutes of the order.`);
        continue;
      }
      const header = headerOf(entry);
      const time = timeliness(header, now.utc);
      const outlived = now.mono - entry.since > validFor(header) + minutes(15);
      if (outlived || (world.clockTrusted && time === "expired")) {
        this.remove(entry, "Not sent: its valid period ran out while it waited.");
      } else if (time !== "current" && !entry.approved && airsByItself(entry)) {
        entry.hold = { cause: "clock", text: "It no longer agrees with the clock, so it waits for the operator." };
        this.decide(entry, entry.hold.text);
      }
    }
  }

  /** Those that could air now, most important first. */
  ready(): Ready[] {
    if (this.list.length === 0) return [];
    const times = this.timesLeft();
    return this.list.flatMap((entry) => {
      const due = isDue(times.get(entry));
      return this.obstacle(entry, due) ? [] : [{ entry, copy: bestCopy(entry), due }];
    });
  }

  /** `otherwise` is the reason for an alert that nothing here holds back. */
  views(except: Entry | undefined, otherwise: (entry: Entry) => string): WaitingAlert[] {
    const { now } = this.context;
    const times = this.timesLeft();
    const waiting = this.list.filter((entry) => entry !== except);
    return waiting.map((entry) => {
      const copy = bestCopy(entry);
      const left = times.get(entry);
      return {
        ...viewOf(copy, now.utc),
        state: entry.hold ? "held" : isComing(copy) ? "receiving" : "queued",
        reason: this.obstacle(entry, isDue(left)) ?? otherwise(entry),
        airsBy: left === undefined ? undefined : now.utc + Math.max(Math.round(left), 0),
        mandatory: entry.mandatory && airsByItself(entry),
      };
    });
  }

  snapshot(): StoredEntry[] {
    return this.list
      .filter(({ copies }) => !copies[0].practice)
      .map(({ since, wholeSince, poll, unpaced, ...stored }) => stored);
  }

  private timesLeft(): Map<Entry, Duration> {
    return timesLeft(this.list, this.context.now, this.context.settings);
  }

  private obstacle(entry: Entry, due: boolean): string | undefined {
    const { now, settings } = this.context;
    if (entry.hold && !due) return entry.hold.text;
    const hurry = due || entry.approved || isUrgent(entry);
    const audio = awaitedAudio(entry, now, settings, hurry);
    if (audio || hurry) return audio;
    if (now.mono < entry.since + entry.delay) return "Its rule delays it.";
    return this.holdOff ? "The hold-off contact is closed." : undefined;
  }
}
