/** Heights, ages, units, ranges, and at last every number that is left. */
import { cardinal, inPairs, NUMBER, oneByOne, ordinal, quantity } from "./numbers.js";
import { anyCase, isSmallWord, type Match, oneOf, periodOf, type Rule, wordAfter } from "./rule.js";

/** Abbreviations, then the words for one and for several. */
const UNIT_LIST = [
  ["mph m.p.h", "mile per hour", "miles per hour"],
  ["kph km/h", "kilometer per hour", "kilometers per hour"],
  ["kt kts", "knot"],
  ["ft", "foot", "feet"],
  ["mi", "mile"],
  ["nm", "nautical mile"],
  ["yd yds", "yard"],
  ["km", "kilometer"],
  ["cm", "centimeter"],
  ["mm", "millimeter"],
  ["lb lbs", "pound"],
  ["kg", "kilogram"],
  ["oz", "ounce"],
  ["gal", "gallon"],
  ["tsp", "teaspoon"],
  ["hr hrs", "hour"],
  ["min mins", "minute"],
  ["sec secs", "second"],
  ["yr yrs", "year"],
  ["mb", "millibar"],
  ["cfs", "cubic foot per second", "cubic feet per second"],
  ["ppm", "part per million", "parts per million"],
  ["in/hr", "inch per hour", "inches per hour"],
  ["mhz", "megahertz", "megahertz"],
  ["khz", "kilohertz", "kilohertz"],
];
const UNITS = new Map(
  UNIT_LIST.flatMap(([shorts, one, several = `${one}s`]) => shorts.split(" ").map((short) => [short, [one, several]])),
);
const PARTS: Record<string, string> = { 2: "half", 4: "quarter" };
const SCALES: Record<string, string> = { F: " Fahrenheit", C: " Celsius", "": "" };
/** The national three-digit services. */
const SERVICE_CODE = /^(?:[2-9]11|988)$/;

const isSingle = ({ before }: Match): boolean =>
  /(?<![\d.,]|-|to )1 ?$|\d-$|\d\/\d ?$|\ban? [\d.,]+ ?$/i.test(before) && !/\d \d\/\d ?$/.test(before);

function unit(match: Match): string {
  const [one, several] = UNITS.get(match.groups[0].toLowerCase()) ?? [];
  const period = /^ \d/.test(match.after) && match.whole.endsWith(".") ? "." : periodOf(match);
  return ` ${isSingle(match) || /^[ -]old\b/i.test(match.after) ? one : several}${period}`;
}

function fraction({ groups: [whole, count, size], after }: Match): string {
  const part = `${PARTS[size] ?? ordinal(Number(size))}${count === "1" || /^[ -](inch|mile)\b/i.test(after) ? "" : "s"}`;
  return whole ? `${whole} and ${count === "1" && size !== "8" ? "a" : count} ${part}` : `${count} ${part}`;
}

/** Whether the next word is what the number counts. */
function countsSomething(match: Match): boolean {
  const next = wordAfter(match);
  const isPlural = /^([a-z]+[^s']s|[A-Z]+[^S']S)$/.test(next) && !isSmallWord(next);
  return isPlural || /^(feet|foot|people|children|percent|acre|mile|gallon|square|cubic)$/i.test(next);
}

function plainNumber(match: Match): string {
  const { whole } = match;
  if (/[.,]/.test(whole)) return quantity(whole);
  if (/^0\d/.test(whole)) return oneByOne(whole);
  if (countsSomething(match) || /000$/.test(whole) || /^ to \d/.test(match.after)) return quantity(whole);
  if (SERVICE_CODE.test(whole) || whole.length > 4) return oneByOne(whole);
  return whole.length === 4 ? inPairs(whole) : quantity(whole);
}

export const MEASURES: readonly Rule[] = [
  [/\bM ?(?=\d\.\d\b)/g, "magnitude "],
  [/\b(\d{1,3}) ?x ?(?=\d{1,3}\b)/g, "$1 by "],
  [/\b24\/7\b/g, "twenty four seven"],
  [/(?<=\d(?:"|'')) ?- ?(?=\d')/g, " to "],
  [
    anyCase`\b([2-7])(?:' ?-?|[ -]?(?:ft\.?|foot)[ -]?)(1[01]|0?\d)\b(?:"|''| ?in\b\.?(?! (?:an?|the)\b)| inches)?|\b([2-7])(?:' ?|ft ?)(1[01]|0?\d)in\b`,
    ({ groups }) => {
      const [feet, inches] = groups.filter(Boolean).map(Number);
      return `${feet} feet${inches ? ` ${inches} ${inches === 1 ? "inch" : "inches"}` : ""}`;
    },
  ],
  [
    /(?<=\d)(?:"|'')(?!\w)/g,
    (match) => (/(^| )"[^"]*$/.test(match.before) ? "" : isSingle(match) ? " inch" : " inches"),
  ],
  [/(?<=\d)'(?!\w)/g, ({ before }) => (/(^| )'[^']*$/.test(before) ? "" : " feet")],
  [
    anyCase`(?<=\d)[ -]?(?:y/o|yoa?|y\.o\.)(?!\w)`,
    (match) => (/^ \w/.test(match.after) && !isSmallWord(wordAfter(match)) ? " year old" : " years old"),
  ],
  [anyCase`\b(\d\d|\d{4})'?s\b`, ({ groups: [years] }) => `${inPairs(years).replace(/y$/, "ie")}s`],
  [
    anyCase`(?<=\d) ?(?:in\b\.?(?= (?:of|per|deep|hail|in diameter|possible|expected|likely)\b)|(?<=\d)in\b(?!/))`,
    (match) => (isSingle(match) ? " inch" : " inches"),
  ],
  [anyCase`(?<=(?<![a-z]\d*)\d)[ -]?(${oneOf(UNITS.keys())})\b\.?`, unit],
  [
    /(?<=\d)(?: ?(?:°|deg(?:rees)?\b|DEG(?:REES)?\b) ?([FC]\b)|( ?°| deg\b)|(?<=(?<![\w])\d{2,3}) ?(F)\b(?!-))/g,
    ({ groups: [scale, , bare] }) => ` degrees${SCALES[scale || bare]}`,
  ],
  [/ ?%/g, " percent"],
  [
    anyCase`\$(${NUMBER})(?: ?(k\b|thousand|million|billion))?`,
    ({ groups: [amount, scale], before }) => {
      const dollarOrDollars = (amount === "1" && !scale) || /\ban? $/i.test(before) ? "dollar" : "dollars";
      if (scale) return `${quantity(amount)} ${scale.replace(/^k$/i, "thousand")} ${dollarOrDollars}`;
      const [dollars, cents = "0"] = amount.split(".");
      const change = Number(cents) ? ` and ${quantity(cents)} cents` : "";
      return `${quantity(dollars)} ${dollars === "1" ? "dollar" : dollarOrDollars}${change}`;
    },
  ],
  [
    /(?<![\w/])(?:(\d+)[ -])?([1-7])\/([2348])\b(?!\/)/g,
    (match) => (match.groups[1] < match.groups[2] ? fraction(match) : match.whole),
  ],
  [
    anyCase`(?<![\w.-])(-?(?:${NUMBER})) ?- ?(?=-?(?:${NUMBER})(?![\d-]))`,
    ({ groups: [from], before }) => `${from} ${/between $/i.test(before) ? "and" : "to"} `,
  ],
  [/(?<=^|[ (])-(?=\.?\d)/g, "minus "],
  [/(?<=\d)\+/g, " plus"],
  [/(?:\b[Nn][Oo]\. ?|#)(?=\d)/g, "number "],
  [/[<>~] ?(?=\.?\d)/g, ({ whole }) => ({ "<": "less than ", ">": "more than " })[whole[0]] ?? "about "],
  [anyCase`\b(\d{1,6})(?:st|nd|rd|th)\b`, ({ groups: [digits] }) => ordinal(Number(digits))],
  [/\b(\d{1,3})-(?=[a-z]{3})/gi, ({ groups: [digits] }) => `${cardinal(Number(digits))} `],
];

export const NUMBERS: Rule = [anyCase`${NUMBER}`, (match) => ` ${plainNumber(match)} `];
