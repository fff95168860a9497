/** An alert in the words of the units that we replace, as ASCII. */

import { toAscii } from "../base/ascii.js";
import { clockTime, type LocalTime, localTime, MONTH_NAMES } from "../base/time.js";
import { eventName, originatorName } from "../same/codes.js";
import { type Header, parseHeader } from "../same/header.js";
import { locationName } from "../same/locations.js";
import { expiryTime, issueTime } from "../same/validity.js";
import { originatorHas, withArticle } from "../same/wording.js";
import type { PortSettings } from "../settings/equipment.js";
import type { AlertView } from "../station/status.js";
import { CRLF, type StationFacts } from "./protocol.js";

type Wording = PortSettings["wording"];

interface Particulars {
  readonly header: Header;
  readonly places: readonly string[];
  readonly from: LocalTime;
  readonly until: LocalTime;
}

export function particularsOf(alert: AlertView, station: StationFacts): Particulars | undefined {
  const parsed = parseHeader(alert.header);
  if (!parsed.ok) return undefined;
  const { header } = parsed;
  return {
    header,
    places: header.locations.map((code) => locationName(code, station.names())),
    from: localTime(issueTime(header, alert.receivedAt), station.timeZone()),
    until: localTime(expiryTime(header, alert.receivedAt), station.timeZone()),
  };
}

/** CAP text says more than its header, and 11.51(d)(3)(iii) prescribes the words of a national test. */
function classicParticulars(alert: AlertView, wording: Wording, station: StationFacts): Particulars | undefined {
  const keepsItsText = wording === "full" || alert.source.kind === "cap" || alert.event === "NPT";
  return keepsItsText ? undefined : particularsOf(alert, station);
}

const dateOf = ({ month, day, year }: LocalTime): string => `${MONTH_NAMES[month - 1].slice(0, 3)} ${day}, ${year}`;

/** A time alone would misstate a period that ends on another day. */
const endDate = ({ from, until }: Particulars): string =>
  dateOf(from) === dateOf(until) ? "" : ` on ${dateOf(until)}`;

export function tftText(alert: AlertView, wording: Wording, station: StationFacts): string {
  const particulars = classicParticulars(alert, wording, station);
  if (!particulars) return toAscii(alert.text).toUpperCase();
  const { header, places, from, until } = particulars;
  const lines = [
    `${withArticle(eventName(header.event))} has been issued for the following counties/areas:`,
    `${places.join("; ")};`,
    `at ${clockTime(from)} on ${dateOf(from)} effective until ${clockTime(until)}${endDate(particulars)}.`,
    `Message from ${header.sender.trim()}.`,
    // 11.51(d) wants the originator in the crawl.
    `Originator: ${originatorName(header.originator)}.`,
  ];
  // The space keeps words apart on equipment that drops the line breaks.
  return lines.map(toAscii).join(` ${CRLF}`).toUpperCase();
}

export function sageText(alert: AlertView, wording: Wording, station: StationFacts): string {
  const particulars = classicParticulars(alert, wording, station);
  if (!particulars) return toAscii(alert.text);
  const { header, places, from, until } = particulars;
  const [start, end] = [from, until].map((time) => clockTime(time).padStart("hh:mm am".length, "0").toLowerCase());
  const where = places.length > 1 ? `${places.slice(0, -1).join(", ")}, and ${places.at(-1)}` : places[0];
  const what = `${originatorHas(header.originator)} issued ${withArticle(eventName(header.event))}`;
  return toAscii(
    `${what} for ${where} beginning at ${start} and ending at ${end}${endDate(particulars)} (${header.sender.trim()})`,
  );
}
