/** The originator and event codes and the valid periods, as lists to choose from. */
import { EVENTS, eventName, isNational, mayOriginate, ORIGINATORS } from "../../same/codes.js";
import type { Option } from "../widgets/editors.js";

export const ORIGINATOR_OPTIONS: readonly Option<string>[] = [...ORIGINATORS].map(([value, name]) => ({
  value,
  label: `${value} ${name}`,
}));

const eventOptions = (codes: Iterable<string>): Option<string>[] =>
  [...new Set(codes)].sort().map((value) => ({ value, label: `${value} ${eventName(value)}` }));

const OFFICIAL_EVENTS = [...EVENTS.keys()].filter(mayOriginate);

/** National alerts start in Washington, never at a station. */
export const TEMPLATE_EVENTS = eventOptions(OFFICIAL_EVENTS.filter((code) => !isNational(code)));

/** With whatever the rule already names, so that a code from the console can be unticked here. */
export const ruleEvents = (named: readonly string[] = []): Option<string>[] =>
  eventOptions([...OFFICIAL_EVENTS.filter((code) => !isNational(code)), ...named]);

/** 11.31(c): quarter hours up to one hour, then half hours up to 99 and a half. */
export const PERIODS: readonly number[] = [15, 30, 45, ...Array.from({ length: 198 }, (_, step) => 60 + 30 * step)];

export function periodInWords(minutes: number): string {
  const parts = [minutes >= 60 && `${Math.floor(minutes / 60)} h`, minutes % 60 > 0 && `${minutes % 60} min`];
  return parts.filter(Boolean).join(" ");
}
