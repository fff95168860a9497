/** A header names a day but no year, so every judgement of its time needs our clock. */

import { days, type Instant, minutes, padded } from "../base/time.js";
import { type Header, validFor } from "./header.js";

/** 11.33(a)(10): a header may be stamped this far ahead of our clock. */
const EARLY_ALLOWANCE = minutes(15);

/** JJJHHMM for an instant; seconds are dropped. */
export function issueCode(at: Instant): string {
  const date = new Date(at);
  const day = Math.floor((at - Date.UTC(date.getUTCFullYear(), 0, 1)) / days(1)) + 1;
  return padded(day, 3) + padded(date.getUTCHours()) + padded(date.getUTCMinutes());
}

/** The issue time, in the year that puts it nearest to now. Day 366 exists in leap years only. */
export function issueTime({ issued }: Header, now: Instant): Instant {
  const [day, hour, minute] = [issued.slice(0, 3), issued.slice(3, 5), issued.slice(5)].map(Number);
  const thisYear = new Date(now).getUTCFullYear();
  let nearest = Number.POSITIVE_INFINITY;
  for (let year = thisYear - 4; year <= thisYear + 4; year++) {
    const candidate = Date.UTC(year, 0, day, hour, minute);
    const exists = candidate < Date.UTC(year + 1, 0, 1);
    if (exists && Math.abs(candidate - now) < Math.abs(nearest - now)) nearest = candidate;
  }
  return nearest;
}

export function expiryTime(header: Header, now: Instant): Instant {
  return issueTime(header, now) + validFor(header);
}

export function timeliness(header: Header, now: Instant): "current" | "future" | "expired" {
  if (now < issueTime(header, now) - EARLY_ALLOWANCE) return "future";
  return now < expiryTime(header, now) ? "current" : "expired";
}
