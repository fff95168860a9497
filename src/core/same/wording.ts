/** A header in plain words: originator, event, every location and the valid period (11.33(a)(4), 11.51(d)). */

import { clockTime, type Instant, localTime, MONTH_NAMES } from "../base/time.js";
import { eventName, ORIGINATORS, originatorName } from "./codes.js";
import type { Header } from "./header.js";
import { type LocationNames, locationName, WHOLE_COUNTRY } from "./locations.js";
import { expiryTime, issueTime } from "./validity.js";

export interface WordingContext {
  readonly now: Instant;
  readonly timeZone: string;
  readonly names?: LocationNames;
}

export const withArticle = (phrase: string): string => `${/^[AEIOU]/i.test(phrase) ? "an" : "a"} ${phrase}`;

/** `The National Weather Service has`, `Civil authorities have` */
export function originatorHas(code: string): string {
  const name = originatorName(code);
  if (code === "CIV") return `${name} have`;
  return `${code === "EAS" || !ORIGINATORS.has(code) ? "An" : "The"} ${name} has`;
}

function placeList({ locations }: Header, names?: LocationNames): string {
  const places = locations.map((code) => locationName(code, names));
  return places.length > 1 ? `${places.slice(0, -1).join("; ")}; and ${places.at(-1)}` : places[0];
}

function validPeriod(header: Header, { now, timeZone }: WordingContext): string {
  const [from, until] = [issueTime(header, now), expiryTime(header, now)].map((at) => {
    const local = localTime(at, timeZone);
    return {
      time: `${clockTime(local)} ${local.zoneName}`,
      date: `${MONTH_NAMES[local.month - 1]} ${local.day}, ${local.year}`,
    };
  });
  return `from ${from.time}${from.date === until.date ? "" : ` on ${from.date}`} until ${until.time} on ${until.date}`;
}

/** The sentence that opens every alert text. */
export function headerSentence(header: Header, context: WordingContext): string {
  const what = withArticle(eventName(header.event));
  return `${originatorHas(header.originator)} issued ${what} for ${placeList(header, context.names)}, ${validPeriod(header, context)}.`;
}

/** The whole text of an alert that came as a header alone. */
export function alertText(header: Header, context: WordingContext): string {
  if (header.event === "NPT" && header.locations.includes(WHOLE_COUNTRY)) {
    // 11.51(d)(3)(iii) prescribes these words.
    return `This is a nationwide test of the Emergency Alert System, issued by the Federal Emergency Management Agency, covering the United States ${validPeriod(header, context)}. This is only a test. No action is required by the public.`;
  }
  return `${headerSentence(header, context)} Message from ${header.sender.trim()}.`;
}
