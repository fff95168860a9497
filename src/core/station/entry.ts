/** An alert that waits to air: its copies, what holds it back, and when it must go. */
import type { Now } from "../../../hal/ports.js";
import { type Duration, minutes, seconds } from "../base/time.js";
import { isNational, severityOf } from "../same/codes.js";
import type { Header } from "../same/header.js";
import { expiryTime } from "../same/validity.js";
import type { Settings } from "../settings/settings.js";
import { type Copy, isComing } from "./copy.js";

/** `unconfirmed` is a recovered header or an untrusted signer; `clock` disagrees with a clock that is not trusted. */
export type HoldCause = "rule" | "mode" | "unconfirmed" | "clock" | "cut-short" | "repeat";

export const VOICE_CAME_LATE = {
  cause: "repeat",
  text: "It went out with no voice, and this copy may have one. Only the operator may repeat it (11.33(a)(10)).",
} as const;

export interface StoredEntry {
  /** In order of arrival. */
  readonly copies: Copy[];
  hold?: { readonly cause: HoldCause; readonly text: string };
  /** An operator said to send it: no delay, hold-off or poll applies. */
  approved: boolean;
  readonly mandatory: boolean;
  readonly delay: Duration;
  /** It starts here, and takes its issue time when it first airs (11.32(a)(5)). */
  unstamped?: boolean;
  /** The input that will give its message, live. */
  microphone?: number;
  /** Times that the output failed after its header had gone. */
  failures: number;
  /** Why it must not air again: its sender took it back while it was on air. */
  withdrawn?: string;
}

export interface Entry extends StoredEntry {
  /** When it arrived, on the monotonic clock, as are the times below. */
  readonly since: number;
  /** When its first copy was whole. */
  wholeSince?: number;
  /** The poll that 11.55(c)(2) demands before an audio copy airs, until it is answered. */
  poll?: { readonly at: number; ticket?: number };
  /** Automation let it go, or stayed silent. */
  unpaced?: boolean;
}

export const headerOf = (entry: Entry): Header => entry.copies[0].header;

export const isLocal = (entry: Entry): boolean => entry.copies[0].source.kind === "local";

/** An EAN or NPT that goes at once and live. */
export const isUrgent = (entry: Entry): boolean => isNational(headerOf(entry).event) && !entry.copies[0].practice;

const SEVERITY_ORDER = ["warning", "watch", "advisory", "test"];

/** Lower airs first. */
export function rankOf(entry: Entry): number {
  const { event } = headerOf(entry);
  if (entry.copies[0].practice) return SEVERITY_ORDER.length;
  return event === "EAN" ? -2 : event === "NPT" ? -1 : SEVERITY_ORDER.indexOf(severityOf(event));
}

/** It is held for something that a person must judge, and not just for its moment. */
export const isDoubtful = ({ hold }: Entry): boolean =>
  hold !== undefined && hold.cause !== "rule" && hold.cause !== "mode";

/** A monthly test that a rule or the mode holds still airs in the end. */
export const airsByItself = (entry: Entry): boolean => !entry.hold || (entry.mandatory && !isDoubtful(entry));

/** Leaves time for the header to go out. Beside other alerts, it leaves time for one of those as well. */
const MARGIN = { alone: seconds(30), crowded: minutes(4) };

/** 11.51(n): the time left before it must air, within its limit and its valid period. */
function timeLeft(entry: Entry, now: Now, settings: Settings, crowded: boolean): Duration {
  if (isUrgent(entry)) return 0;
  const limit = minutes(entry.mandatory ? 60 : settings.timing.holdOffMinutes);
  const validity = entry.unstamped ? limit : expiryTime(headerOf(entry), now.utc) - now.utc;
  const margin = crowded && entry.mandatory ? MARGIN.crowded : MARGIN.alone;
  return Math.min(entry.since + limit - now.mono, validity) - margin;
}

/** What the codes, the attention signal and the pauses add to a message. */
const FRAMING = { fixed: seconds(21), forEachLocation: seconds(1 / 3) };

function airtime(entry: Entry): Duration {
  const { header, message } = bestCopy(entry);
  return FRAMING.fixed + header.locations.length * FRAMING.forEachLocation + seconds(message.seconds);
}

/**
 * The time left to each alert that airs by itself. Where limits fall close together, each alert goes early enough
 * for those behind it. `entries` has the most important first.
 */
export function timesLeft(entries: readonly Entry[], now: Now, settings: Settings): Map<Entry, Duration> {
  const bound = entries.filter(airsByItself).reverse();
  const lastFirst = bound
    .map((entry) => ({ entry, own: timeLeft(entry, now, settings, bound.length > 1) }))
    .sort((a, b) => b.own - a.own);
  const times = new Map<Entry, Duration>();
  let next = Number.POSITIVE_INFINITY;
  for (const { entry, own } of lastFirst) {
    next = Math.min(own, next - airtime(entry));
    times.set(entry, next);
  }
  return times;
}

/** A recording without its EOM may stop in the middle of an instruction, but a warning cannot wait long for a better. */
const WAIT_FOR_WHOLE_COPY = minutes(1);

const isWhole = (copy: Copy): boolean => !isComing(copy);
const hasSpeech = (copy: Copy): boolean => copy.message.speech;

/** The copy that would air now: speech before silence, CAP before audio (11.55(c)(2)), then one that had its EOM. */
export function bestCopy(entry: Entry): Copy {
  const urgent = isUrgent(entry);
  const merit = (copy: Copy): number => {
    const usable = isWhole(copy) || (urgent && (hasSpeech(copy) || !copy.cap));
    const promising = urgent && isComing(copy);
    return (
      (usable ? 8 : 0) + (hasSpeech(copy) ? 4 : promising ? 2 : 0) + (copy.cap ? 1 : copy.message.hadEom ? 0.5 : 0)
    );
  };
  return entry.copies.reduce((best, copy) => (merit(copy) > merit(best) ? copy : best));
}

/** Why its audio is not ready, if it is not. `hurry` takes the best that there is. */
export function awaitedAudio(entry: Entry, now: Now, settings: Settings, hurry: boolean): string | undefined {
  const best = bestCopy(entry);
  if (entry.microphone !== undefined) return undefined;
  if (isUrgent(entry)) return best.cap && isComing(best) && !hasSpeech(best) ? "Fetching its audio." : undefined;
  if (isComing(best)) return best.source.kind === "cap" ? "Fetching its audio." : "Recording its message.";
  if (hurry || (best.cap && hasSpeech(best))) return undefined;
  if (!hasSpeech(best) && entry.copies.some((copy) => isComing(copy) && copy.source.kind === "input")) {
    return "It has no speech; recording another copy.";
  }
  const mayBeCut = best.source.kind === "input" && !best.message.hadEom;
  const inTime = now.mono < (entry.wholeSince ?? now.mono) + WAIT_FOR_WHOLE_COPY;
  if (mayBeCut && inTime && entry.copies.some((copy) => !copy.cap && isComing(copy) && hasSpeech(copy))) {
    return "It had no EOM; recording another copy.";
  }
  const waitFrom = Math.max(entry.wholeSince ?? now.mono, entry.poll?.at ?? Number.NEGATIVE_INFINITY);
  if (now.mono >= waitFrom + seconds(settings.timing.capWaitSeconds)) return undefined;
  if (entry.copies.some((copy) => copy.cap && isComing(copy))) return "Fetching the CAP copy's audio.";
  return entry.poll && "Asking IPAWS for a CAP copy.";
}
