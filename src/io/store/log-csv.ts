/** The log as RFC 4180 CSV. Columns may be added at the end, but never moved. */

import type { LogEntry } from "../../core/base/log-records.js";
import { type Instant, timestamp } from "../../core/base/time.js";
import { eventName } from "../../core/same/codes.js";
import { expiryTime, issueTime } from "../../core/same/validity.js";
import { headerOf, stationOf } from "./log-reader.js";

/** Without it, Excel reads UTF-8 as the local code page. */
const BYTE_ORDER_MARK = "\ufeff";

const COLUMNS = [
  "entry",
  "time",
  "utc",
  "kind",
  "result",
  "originator",
  "event",
  "event_name",
  "locations",
  "valid_from",
  "valid_until",
  "source",
  "by",
  "text",
  "alert_text",
  "header",
  "alert",
  "audio",
  "station",
] as const;

/** A spreadsheet runs a cell that starts with = + - or @ as a formula, quoted or not; an apostrophe keeps it text. */
export function csvCell(value: string): string {
  const printable = value.replace(/[^\P{Cc}\n]/gu, " ");
  const text = /^\s*[=+\-@＝＋－＠]/.test(printable) ? `'${printable}` : printable;
  return /[",;\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function resultOf(entry: LogEntry): string | undefined {
  if ("practice" in entry && entry.practice) return "practice";
  if (entry.kind === "received") return entry.verdict;
  if (entry.kind === "sent-end") return entry.outcome;
  if (entry.kind === "alarm") return `${entry.code} ${entry.active ? "raised" : "cleared"}`;
  if (entry.kind === "operator") return entry.action;
  return entry.kind === "note" ? entry.topic : undefined;
}

function row(entry: LogEntry, timeZone: string): string {
  const header = headerOf(entry);
  const local = (at: Instant): string => timestamp(at, timeZone);
  const cells: Record<(typeof COLUMNS)[number], string | false | undefined> = {
    entry: String(entry.seq),
    time: local(entry.at),
    utc: new Date(entry.at).toISOString(),
    kind: entry.kind,
    result: resultOf(entry),
    originator: header?.originator,
    event: header?.event,
    event_name: header && eventName(header.event),
    // The closing dash, as in the header, keeps a spreadsheet from dropping a lone code's leading zero.
    locations: header && `${header.locations.join("-")}-`,
    valid_from: header && local(issueTime(header, entry.at)),
    valid_until: header && local(expiryTime(header, entry.at)),
    source: "source" in entry && entry.source?.name,
    by: "by" in entry && entry.by,
    text: entry.text,
    alert_text: "alertText" in entry && entry.alertText,
    header: "header" in entry && entry.header,
    alert: "alert" in entry && entry.alert,
    audio: "audio" in entry && entry.audio,
    station: stationOf(entry),
  };
  return `${COLUMNS.map((column) => csvCell(String(cells[column] || ""))).join(",")}\r\n`;
}

/** The heading and then a row for each entry, each with its line ending. */
export async function* csvLines(
  entries: AsyncIterable<LogEntry> | Iterable<LogEntry>,
  timeZone: string,
): AsyncGenerator<string> {
  yield `${BYTE_ORDER_MARK}${COLUMNS.join(",")}\r\n`;
  for await (const entry of entries) yield row(entry, timeZone);
}
