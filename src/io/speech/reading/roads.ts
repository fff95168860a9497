/** Routes, streets, house numbers and points of the compass. */
import { inPairs, quantity } from "./numbers.js";
import {
  anyCase,
  exactCase,
  isName,
  type Match,
  oneOf,
  periodOf,
  type Rule,
  spelled,
  wordAfter,
  wordBefore,
  wordSet,
} from "./rule.js";
import { POSTAL, STATE_NAMES } from "./states.js";

const ROUTE_KINDS: Record<string, string> = {
  I: "Interstate",
  IH: "Interstate",
  US: spelled("US"),
  "U.S.": spelled("US"),
  SR: "State Route",
  SH: "State Highway",
  CR: "County Road",
  FM: spelled("FM"),
  RM: spelled("RM"),
  M: spelled("M"),
  MM: "mile marker",
  MP: "milepost",
};
const STREET_KINDS: Record<string, string> = {
  rd: "Road",
  rds: "Roads",
  ave: "Avenue",
  av: "Avenue",
  blvd: "Boulevard",
  ln: "Lane",
  ct: "Court",
  pl: "Place",
  cir: "Circle",
  ter: "Terrace",
  trl: "Trail",
  sq: "Square",
  hwy: "Highway",
  pkwy: "Parkway",
  fwy: "Freeway",
  expy: "Expressway",
  tpke: "Turnpike",
  rte: "Route",
  rt: "Route",
};
const POINTS: Record<string, string> = { N: "North", S: "South", E: "East", W: "West" };
const SAINTS = wordSet(`
  augustine bernard charles clair cloud croix francis francois george helena helens ignace james john johns john's
  joseph landry lawrence louis lucie luke's martin mary marys mary's paul petersburg tammany thomas vincent`);
/** Capitalized before a title, and yet not the name of a street. */
const BEFORE_TITLES = wordSet("ask director officer chief commissioner examiner says said visit evacuate");

const STREET_KIND = oneOf([...Object.entries(STREET_KINDS).flat(), ..."st dr Street Drive Way Loop".split(" ")]);
const STREET_NAME = String.raw`(?:[\w']+\.? ){1,4}${STREET_KIND}\b`;
const streetFollows = new RegExp(`^ ${STREET_NAME}`, "i");
const streetPrecedes = new RegExp(String.raw`\b${STREET_KIND}\.?,? $`, "i");
const ROUTE_NUMBER = String.raw`(\d{1,4}(?:\.\d+)?)(?!,?\d)(?:([A-Z])| ([NSEW]))?\b`;

function point(letters: string): string {
  const words = Array.from(letters, (letter) => POINTS[letter]);
  const last = words.length > 1 ? words.pop()?.toLowerCase() : "";
  return words.join(" ") + last;
}

function route(kind: string, [number, letter, heading]: readonly string[]): string {
  const said = number.includes(".") ? quantity(number) : inPairs(number);
  return [kind, said, spelled(letter), point(heading)].filter(Boolean).join(" ");
}

function shortRoute({ whole, groups: [kind, joint, ...number], before, after }: Match): string {
  // "CALL US 24 HOURS A DAY", and a plate such as M123ABC.
  const isPronoun = kind === "US" && joint === " " && /\b(CALL|CONTACT|REACH|TEXT|GIVE) $/.test(before);
  const isMeasure = /\d $/.test(before) && kind.startsWith("M") && !/^\d+\.\d/.test(number[0]);
  if (isPronoun || isMeasure || (/^[-/]\d/.test(after) && kind === "US")) return whole;
  if (kind === "M" && joint !== "-") return whole;
  return route(ROUTE_KINDS[kind], number);
}

/** `Dr.` and `St.` are a street's after its name, and a title before one. */
function streetOrTitle(match: Match): string {
  const [street, title] = /^d/i.test(match.whole) ? ["Drive", "Doctor"] : ["Street", "Saint"];
  const [previous, next] = [wordBefore(match), wordAfter(match)];
  const isSaint = title === "Saint" && SAINTS.has(next.toLowerCase()) && !/^\d/.test(previous);
  const followsName = (isName(previous) || previous === "A") && !BEFORE_TITLES.has(previous.toLowerCase());
  if (isSaint || (isName(next) && !followsName)) return title;
  return street + streetPeriod(match);
}

const streetPeriod = (match: Match): string => (/^ (?:[NS][EW]?|[EW])\b/.test(match.after) ? "" : periodOf(match));

/** One letter may as well be an initial or a zone. */
function singlePoint(match: Match): string {
  const { whole, before, after } = match;
  const isLabel = /\b(?:zones?|building|lot|gate|area|section|vitamin) $/i.test(before);
  const isStreetName = new RegExp(`^ ${STREET_KIND}\\b`, "i").test(after);
  const leads =
    (streetFollows.test(after) && isName(wordAfter(match))) ||
    /^ (?:of|side|end|winds?)\b/i.test(after) ||
    (/\d $/.test(before) && isName(wordAfter(match)));
  const follows =
    streetPrecedes.test(before) ||
    /\b(?:miles?|mi|km|moving|heading|headed|traveling|winds?|to the|from the) $/i.test(before);
  if (isLabel || isStreetName || !(leads || follows)) return whole;
  return point(whole[0]) + (leads ? "" : periodOf(match));
}

export const ROUTES: readonly Rule[] = [
  [exactCase`(?<![\w'-])(${oneOf(Object.keys(ROUTE_KINDS))})([ -]?)${ROUTE_NUMBER}`, shortRoute],
  [
    exactCase`(?<![\w-])(${POSTAL})-(?=\d{1,3}\b)${ROUTE_NUMBER}`,
    ({ groups: [code, ...number] }) => route(STATE_NAMES.get(code) ?? code, number),
  ],
  [
    anyCase`\b(highway|hwy|route|rte|rt|interstate|(?:county|state|farm|forest|ranch) (?:road|rd)|loop|exit|mile marker|milepost|room|flight)\.?[ -]?(\d{1,4}(?:\.\d+)?)(?!,?\d|-\d)([A-Z])?\b( [NSEW]\b)?`,
    ({ groups: [kind, number, letter, heading] }) => route(kind, [number, letter, heading.trim().toUpperCase()]),
  ],
];

export const STREETS: readonly Rule[] = [
  [/\b[NSEW]\/?B\b/g, ({ whole }) => `${POINTS[whole[0]]}bound`],
  [/\b(?:[NS][EW]|NN[EW]|SS[EW]|E[NS]E|W[NS]W)\b|\b[NS]\.[EW]\./g, (match) => point(match.whole.replaceAll(".", ""))],
  [/(?<![\w'./&-])[NSEW](?:\.(?!\w)|(?![\w'./&-]))/g, singlePoint],
  [
    anyCase`(?<![\w$.,])(\d{3,5})(?:-(\d{3,5}))?(?= (?:(?:block|blk)\b|(${STREET_NAME})))`,
    ({ whole, groups: [first, last, street] }) => {
      const words = street.split(" ").slice(0, -1);
      if (!words.every((word) => isName(word))) return whole;
      if (/^(FEET|FT|YARDS|HOMES|PEOPLE|ACRES)$/.test(words[0])) return whole;
      return `${inPairs(first)}${last && ` to ${inPairs(last)}`}`;
    },
  ],
  [anyCase`(?<![\w'])(?:Dr|St)\b\.?`, streetOrTitle],
  [anyCase`\bsq\.? (?=ft|mi|feet)`, "square "],
  [
    anyCase`(?<![\w'])(${oneOf(Object.keys(STREET_KINDS))})\b\.?`,
    (match) => STREET_KINDS[match.groups[0].toLowerCase()] + streetPeriod(match),
  ],
  [
    /(?<![\w'])(Mt|MT|Ft|FT|Pt)\b\.?(?= [A-Z])/g,
    (match) => {
      if (/\d[ -]?$/.test(match.before) || !isName(wordAfter(match))) return match.whole;
      return { M: "Mount", F: "Fort" }[match.whole[0]] ?? "Point";
    },
  ],
];
