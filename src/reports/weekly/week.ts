/** A week runs from Sunday to Saturday in the station's time zone, and is named for its Sunday. */
import { InputError } from "../../core/base/errors.js";
import { days, type Instant, instantOf, timestamp, weekStart } from "../../core/base/time.js";

export interface Span {
  readonly from: Instant;
  /** Not included. */
  readonly to: Instant;
}

export interface Week extends Span {
  /** Its Sunday, as `2026-03-08`. */
  readonly name: string;
}

const DATE_AND_TIME = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** `2026-03-10` is that whole day, and `2026-03-10 14:30` an instant; both are local unless they end in Z or an offset. */
export function parseWhen(text: string, timeZone: string): Span {
  const match = DATE_AND_TIME.exec(text.trim());
  const [year, month, day, hour, minute, second] = (match?.slice(1, 7) ?? []).map((digits) => Number(digits ?? 0));
  const exists = new Date(Date.UTC(year, month - 1, day)).getUTCMonth() === month - 1;
  const stated = match?.[7] ? Date.parse(match[0].replace(" ", "T")) : undefined;
  if (!match || !exists || year < 1970 || hour > 23 || minute > 59 || second > 59 || Number.isNaN(stated)) {
    throw new InputError(`${JSON.stringify(text.slice(0, 40))} is not a date such as 2026-03-10 or 2026-03-10T14:30`);
  }
  const from = stated ?? instantOf({ year, month, day, hour, minute, second }, timeZone);
  return { from, to: match[4] ? from : instantOf({ year, month, day: day + 1 }, timeZone) };
}

/** The week that holds an instant, or a local date such as `2026-03-10`. */
export function weekOf(when: Instant | string, timeZone: string): Week {
  const at = typeof when === "string" ? parseWhen(when, timeZone).from : when;
  const [from, to] = [weekStart(at, timeZone), weekStart(at, timeZone, 1)];
  // Midweek is asked for its date, since in some zones a change of the clocks leaves a Sunday without a midnight.
  const wednesday = Date.parse(timestamp((from + to) / 2, timeZone).slice(0, 10));
  return { name: new Date(wednesday - days(3)).toISOString().slice(0, 10), from, to };
}
