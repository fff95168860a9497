/** Times of day, zones and dates. */
import { MONTH_NAMES } from "../../../core/base/time.js";
import { cardinal, inPairs, lastPair, ordinal } from "./numbers.js";
import { anyCase, exactCase, type Match, oneOf, periodOf, type Rule, spelled } from "./rule.js";

/** By the letters before `ST` or `DT`: in English, and in Spanish. */
export const ZONES: Record<string, readonly [string, string]> = {
  A: ["Atlantic", "del Atlántico"],
  E: ["Eastern", "del Este"],
  C: ["Central", "del Centro"],
  M: ["Mountain", "de la Montaña"],
  P: ["Pacific", "del Pacífico"],
  AK: ["Alaska", "de Alaska"],
  H: ["Hawaii", "de Hawái"],
  HA: ["Hawaii Aleutian", "de Hawái"],
  S: ["Samoa", "de Samoa"],
  CH: ["Chamorro", "chamorra"],
};
const SEASONS: Record<string, string> = { S: "Standard ", D: "Daylight ", "": "" };
const WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

const ZONE_LETTERS = oneOf(Object.keys(ZONES));
const ZONE = `${ZONE_LETTERS}[SD]T`;
const WEEKDAY = `(?:${WEEKDAYS.join("|")}|Mon|Tues?|Wed|Thu(?:rs?)?|Fri|Sat|Sun)`;
const MONTH = `(?:${MONTH_NAMES.join("|")}|Jan|Feb|Mar|Apr|Jun|Jul|Aug|Sept?|Oct|Nov|Dec)`;
const DAY = String.raw`(?:3[01]|[12]\d|0?[1-9])`;
const YEAR = String.raw`(?:19|20)\d\d`;
const HOUR = "(?:1[0-2]|0?[1-9])";
const MINUTE = String.raw`[0-5]\d`;
const HALF = String.raw`[ap](?:\. ?m\b\.?|m\b)`;
const CLOCK = `${HOUR}(?:[:.]?${MINUTE})?`;
const DAY_PART = String.raw`(?:tonight|today|tomorrow|(?:this|in the) (?:morning|afternoon|evening)|local time|${WEEKDAY}|${ZONE})\b`;
const ALONE = String.raw`(?<![\w$/]|\d[.,:])`;

const fullName = (names: readonly string[], short: string): string =>
  names.find((name) => name.toLowerCase().startsWith(short.slice(0, 3).toLowerCase())) ?? short;

const clock = (hour: number, minute: number): string => `${cardinal(hour)}${minute ? ` ${lastPair(minute)}` : ""}`;

/** Listeners keep a twelve-hour clock. */
const localClock = (hour: number, minute: number): string =>
  `${clock(hour % 12 || 12, minute)} ${spelled(hour % 24 < 12 ? "AM" : "PM")}`;

const bareClock = (hour: number, minute: number): string => `${clock(hour, minute)}${minute ? "" : " o'clock"}`;

const universalClock = (hour: number, minute: number): string =>
  `${clock(hour, minute)}${minute ? "" : " hundred"} ${spelled("UTC")}`;

function date(month: string, day: string, year: string): string {
  const name = /\d/.test(month) ? MONTH_NAMES[Number(month) - 1] : fullName(MONTH_NAMES, month);
  return `${name} ${ordinal(Number(day))}${year && `, ${inPairs(year)}`}`;
}

const timeGoesOn = new RegExp(`^ (?:${DAY_PART}|${MONTH}\\b|[ECMP]T\\b|Eastern|Central|Mountain|Pacific|to )`, "i");

function twelveHours(match: Match): string {
  const [hour, minute, half] = match.groups;
  const period = timeGoesOn.test(match.after) ? "" : periodOf(match);
  return `${clock(Number(hour) % 12 || 12, Number(minute))} ${spelled(half)}${period}`;
}

const DATES: readonly Rule[] = [
  [
    anyCase`\b(${YEAR})-(0[1-9]|1[0-2])-(${DAY})(?:T(\d\d:\d\d)[\d:.]*(?:(Z)|[+-]\d\d:\d\d)?)?\b`,
    ({ groups: [year, month, day, time, zone] }) =>
      `${date(month, day, year)}${time && `, at ${time}`}${zone && " UTC"}`,
  ],
  [
    anyCase`\b(?<!\d-)(1[0-2]|0?[1-9])([/-])(${DAY})\2(${YEAR}|\d\d)\b(?!-\d)`,
    ({ groups: [month, , day, year] }) => date(month, day, year),
  ],
  // Without a year, only its company tells 3/4 from a fraction.
  [
    anyCase`(?<=\b(?:on|until|through|thru|since|seen|dated|${WEEKDAY}[.,]?|${HALF}|${ZONE}) )(1[0-2]|0?[1-9])/(${DAY})\b(?! (?:of|an?|inch|mile|acre))`,
    ({ groups: [month, day] }) => date(month, day, ""),
  ],
  [
    anyCase`\b(${MONTH})\.? (${DAY})(?:st|nd|rd|th)?(?: ?- ?(${DAY})(?:st|nd|rd|th)?(?! ?${HALF}))?\b(?![:.,]\d| ?${HALF})(?:,? (${YEAR})\b)?`,
    ({ whole, groups: [month, day, last, year] }) => {
      if (/^ma[yr]/.test(month)) return whole;
      return `${date(month, day, "")}${last && ` through ${ordinal(Number(last))}`}${year && `, ${inPairs(year)}`}`;
    },
  ],
  [anyCase`\b(${DAY}) (${MONTH})\.? (${YEAR})\b`, ({ groups: [day, month, year] }) => date(month, day, year)],
  [
    anyCase`\b(${WEEKDAY})\.? ?- ?(${WEEKDAY})\b`,
    ({ groups }) => groups.map((day) => fullName(WEEKDAYS, day)).join(" through "),
  ],
  [
    anyCase`\b(?:Mon|Tues?|Wed|Thu(?:rs?)?|Fri)\b\.?`,
    (match) => fullName(WEEKDAYS, match.whole) + (timeGoesOn.test(match.after) ? "" : periodOf(match)),
  ],
  // These two are words as well.
  [
    anyCase`(?<=\b(?:until|through|${HALF}|${ZONE}) )(?:Sat|Sun)\b|\b(?:Sat|Sun)\b\.?(?=,? (?:${MONTH}\b|morning|night))`,
    ({ whole }) => fullName(WEEKDAYS, whole),
  ],
];

const CLOCKS: readonly Rule[] = [
  [anyCase`${ALONE}(${CLOCK}(?: ?${HALF})?|noon) ?- ?(?=${CLOCK} ?${HALF}|noon|midnight)`, "$1 to "],
  [anyCase`(?<=\d:${MINUTE}) ?- ?(?=\d\d?:${MINUTE})|(?<=\b\d{4}) ?- ?(?=\d{4} ?(?:hours|hrs))`, " to "],
  [
    anyCase`${ALONE}(${HOUR})(${MINUTE})(?= (?:to|and|until) ${CLOCK} ?${HALF})`,
    ({ groups: [hour, minute] }) => clock(Number(hour), Number(minute)),
  ],
  [anyCase`${ALONE}(${HOUR}|(?:1[3-9]|2[0-3]|00)(?=:?\d\d))(?:[:.]?(${MINUTE})(?::\d\d)?)? ?(${HALF})`, twelveHours],
  [
    anyCase`${ALONE}([01]?\d|2[0-3]):?(${MINUTE})(?::[\d.]+)? ?(?:UTC|GMT|Z)\b`,
    ({ groups: [hour, minute] }) => universalClock(Number(hour), Number(minute)),
  ],
  [
    anyCase`${ALONE}([01]\d|2[0-4]):?(${MINUTE})(?: ?(?:hours|hrs?)\b|(?= to \d{4} ?(?:hours|hrs)))`,
    ({ groups: [hour, minute] }) => localClock(Number(hour), Number(minute)),
  ],
  [
    anyCase`${ALONE}([01]?\d|2[0-3]):(${MINUTE})(?::\d\d)?\b|(?<=\b(?:at|until|till?|by|around|about|before|after|through|from|to) )([01]?\d|2[0-3])(${MINUTE})(?= ${DAY_PART})|(?<=\b(?:until|till|(?:ends|expires|begins|starts|opens|closes) at) )(0\d|1[0-8]|[1-9])(${MINUTE})(?=[.,;](?!\d)|$| (?:and|on|for)\b)|(?<=(?:^|[.*] )(?:at|around) )(${HOUR})(${MINUTE})(?=,? (?:an?|the)\b)`,
    ({ groups }) => {
      const [hour, minute] = groups.filter(Boolean);
      const isMilitary = hour.startsWith("0") || Number(hour) > 12;
      return (isMilitary ? localClock : bareClock)(Number(hour), Number(minute));
    },
  ],
];

const zoneName = ({ groups: [letters, season] }: Match): string =>
  `${ZONES[letters.toUpperCase()][0]} ${SEASONS[season.toUpperCase()]}Time`;

export const TIMES: readonly Rule[] = [
  ...DATES,
  ...CLOCKS,
  [anyCase`(?<=(?:Ⓜ|noon|midnight|o'clock) \(?)(${ZONE_LETTERS})([SD])T\b`, zoneName],
  [exactCase`(?<=Ⓜ \(?)([ECMP])()T\b`, zoneName],
  [exactCase`\b([ECMP]|AK)([SD])T\b(?!\.? ${YEAR})`, zoneName],
];
