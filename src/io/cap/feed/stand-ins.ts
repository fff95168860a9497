/** An alert in IPAWS's inline list does not carry its entry's number, so the two are paired by event code and time. */
import { minutes } from "../../../core/base/time.js";
import { EVENTS } from "../../../core/same/codes.js";
import { asBuffer } from "../xml/decode.js";
import type { Entry } from "./listing.js";

type Posting = Pick<Entry, "title" | "updated">;

const FURTHEST_APART = minutes(15);
/** The times and codes come before any embedded audio. */
const HEAD_BYTES = 65_536;
/** Pairing takes the square of this. IPAWS lists a few dozen at most. */
const MAX_PAIRED = 200;

function factsOf(alert: Uint8Array): { sent: number; events: string[] } {
  const head = asBuffer(alert).toString("latin1", 0, HEAD_BYTES);
  const sent = Date.parse(/<(?:\w+:)?sent>([^<]{1,60})</.exec(head)?.[1].trim() ?? "");
  return { sent, events: Array.from(head.matchAll(/value>\s{0,40}([A-Z]{3})\s{0,40}</g), ([, code]) => code) };
}

/** The entries that have an alert of their own in `alerts`. Those already had choose first, so they lend theirs to no other. */
export function entriesAmong<Sought extends Posting>(
  alerts: readonly Uint8Array[],
  had: readonly Posting[],
  sought: readonly Sought[],
): Sought[] {
  const free = new Set(alerts.slice(-MAX_PAIRED).map(factsOf));
  const pair = <T extends Posting>(entries: readonly T[]): T[] => {
    const pairs = entries.slice(-MAX_PAIRED).flatMap((entry) =>
      [...free]
        .filter(({ events }) => !EVENTS.has(entry.title) || events.length === 0 || events.includes(entry.title))
        .map((alert) => ({ entry, alert, apart: Math.abs(alert.sent - entry.updated) }))
        .filter(({ apart }) => apart <= FURTHEST_APART),
    );
    const paired = new Set<T>();
    for (const { entry, alert } of pairs.sort((a, b) => a.apart - b.apart)) {
      if (!paired.has(entry) && free.delete(alert)) paired.add(entry);
    }
    return [...paired];
  };
  pair(had);
  return pair(sought);
}
