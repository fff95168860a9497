/** Which log entries are worth a notice, and what a notice says. */

import type { LogEntry, Verdict } from "../../core/base/log-records.js";
import { timestamp } from "../../core/base/time.js";
import { eventName } from "../../core/same/codes.js";
import type { Topics } from "../../core/settings/notices.js";
import type { UnitStatus } from "../../core/station/status.js";
import { headerOf } from "../../io/store/log-reader.js";

type Station = Pick<UnitStatus, "callSign" | "timeZone" | "simulated">;

const LONGEST_TITLE = 160;

const SELECTED: readonly Verdict[] = ["forward", "hold", "recovered"];

const VERDICT_WORDS: Readonly<Record<Verdict, string>> = {
  forward: "received, and will air",
  hold: "received, and waits for the operator",
  recovered: "heard too weakly to be valid",
  log: "received and logged",
  duplicate: "received again",
  expired: "received after it had expired",
  future: "received too early",
};

export function isTopical(entry: LogEntry, { alerts, alarms }: Pick<Topics, "alerts" | "alarms">): boolean {
  switch (entry.kind) {
    case "alarm":
      return alarms;
    case "received":
      return alerts === "all"
        ? entry.verdict !== "duplicate"
        : alerts === "selected" && SELECTED.includes(entry.verdict);
    case "sent-start":
      return alerts !== "none" && !entry.practice;
    case "sent-end":
      return alerts !== "none" && !entry.practice && entry.outcome !== "complete";
    default:
      return false;
  }
}

/** With no line break or other control character, so that it cannot start a header or a record of its own. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ").trim();

/** So that a drill on the simulator is never taken for the station's own alert. */
export const stationName = ({ callSign, simulated }: Station): string =>
  simulated ? `${callSign} (simulated)` : callSign;

function headline(entry: LogEntry): string {
  const event = headerOf(entry)?.event;
  const name = event ? eventName(event) : "Alert";
  switch (entry.kind) {
    case "received":
      return `${name} ${VERDICT_WORDS[entry.verdict]}`;
    case "sent-start":
      return `${name} ${entry.practice ? "played for practice" : "went on air"}`;
    case "sent-end":
      return `${name} ended: ${entry.outcome}`;
    case "alarm":
      return entry.active ? `Alarm: ${entry.text}` : entry.text;
    default:
      return entry.text;
  }
}

export function titleOf(entry: LogEntry, station: Station): string {
  const title = [...oneLine(`${stationName(station)}: ${headline(entry)}`)];
  return title.length > LONGEST_TITLE ? `${title.slice(0, LONGEST_TITLE - 3).join("")}...` : title.join("");
}

/** Paragraphs of one line each. */
export function detailsOf(entry: LogEntry): string[] {
  const details = [entry.text, "alertText" in entry && entry.alertText, "header" in entry && entry.header];
  return details.flatMap((detail) => (detail ? oneLine(detail) : []));
}

export function bodyOf(entry: LogEntry, station: Station): string {
  return [`${timestamp(entry.at, station.timeZone)}, log entry ${entry.seq}`, ...detailsOf(entry)].join("\n");
}

export const testWords = (station: Station): string =>
  `${stationName(station)}: this is a test of the notices from the EAS unit. It is no alert.`;

/** What every JSON notice starts with. docs/notices.md promises these fields. */
export function envelope(kind: string, at: number, title: string, { callSign, simulated }: Station): object {
  return { version: 1, kind, callSign, simulated, at: new Date(at).toISOString(), title };
}

export function entryJson(entry: LogEntry, station: Station): string {
  const event = headerOf(entry)?.event;
  return JSON.stringify({ ...entry, event, ...envelope(entry.kind, entry.at, titleOf(entry, station), station) });
}

export function testJson(status: UnitStatus): string {
  return JSON.stringify({ ...envelope("test", status.at, testWords(status), status), text: testWords(status) });
}
