/** What a listener must take down sign by sign: phone numbers, short codes, plates and other identifiers. */
import { isPronounceable } from "./capitals.js";
import { inPairs, oneByOne } from "./numbers.js";
import { anyCase, exactCase, isSmallWord, type Match, type Rule, spelled } from "./rule.js";

export const PHONE =
  /(?<![\w$]|\d[.,])(?:\+?(1)[ .-]?)?(?:\((\d{3})\) ?-?|([2-9]\d\d)[ ./-]?)(\d{3})[ .-]?(\d{4})(?!\d)/g;

const LONGEST_PLATE = 8;

const inGroups = (groups: readonly string[]): string => groups.filter(Boolean).map(oneByOne).join(", ");

function phoneNumber({ groups: [one, bracketed, area, ...rest] }: Match): string {
  return inGroups([one, bracketed || area, ...rest]).replace(/^(one, )?eight zero zero/, "$1eight hundred");
}

/** 500-1000 is a range, and 555-0142 a number to call. */
function localNumber({ whole, groups, before }: Match): string {
  const isRange = groups.every((group) => /^[1-9]\d*0$/.test(group));
  return isRange && !/\b(call|dial|phone|contact)/i.test(before) ? whole : inGroups(groups);
}

/** In a text in capitals, the plate must be told from the words after it. */
function plate({ whole, groups: [label, written] }: Match): string {
  const parts = written.split(/(?=[ -])/);
  let count = 0;
  for (let length = 0; count < parts.length; count++) {
    const part = parts[count].replace(/^[ -]/, "");
    length += part.length;
    const isWord = !/\d/.test(part) && !parts[count].startsWith("-") && (isSmallWord(part) || part.length > 3);
    if (count > 0 && (isWord || length > LONGEST_PLATE)) break;
  }
  const code = parts.slice(0, count);
  const hasLowerCaseLabel = /[a-z]/.test(label) && count === parts.length;
  if (!/\d/.test(code.join("")) && (!hasLowerCaseLabel || /^(UNKNOWN|UNK|NONE)$/.test(written))) return whole;
  return `${label.replace(/[#:]/g, " ")} ${inGroups(code)}${parts.slice(count).join("")}`;
}

/** `F-150` and `N95` are said as names; `7ABC123` is spelled out. */
function lettersAndDigits({ whole }: Match): string {
  const runs = whole.match(/[a-z]+|\d+/gi) ?? [];
  const isWord = (run: string): boolean => /[a-z]{3}/.test(run) || (run.length > 3 && isPronounceable(run));
  const isCode = !runs.some(isWord) && (runs.length > 2 || runs.join("").length > 5);
  if (isCode) return inGroups(whole.split("-"));
  return runs.map((run) => (/\d/.test(run) ? inPairs(run) : isWord(run) ? run.toLowerCase() : spelled(run))).join(" ");
}

export const PHONES: readonly Rule[] = [
  [PHONE, phoneNumber],
  [
    exactCase`\b(?:(1)-)?(8\d\d)-((?:[A-Z\d]+-){0,2}[A-Z][A-Z\d]+)\b`,
    (match) =>
      `${phoneNumber({ ...match, groups: match.groups.slice(0, 2) })}, ${match.groups[2].toLowerCase().replaceAll("-", " ").replace(/\d+/g, oneByOne)}`,
  ],
  [/(?<![\w$-]|\d[.,])([2-9]\d\d)-(\d{4})\b(?!-\d)/g, localNumber],
  [
    anyCase`(?<=[a-z],? )(?:ext\.? ?|extension |x)(\d{2,5})\b`,
    ({ groups: [digits] }) => `extension ${oneByOne(digits)}`,
  ],
  [/\b\d(?:-\d){2,}\b/g, ({ whole }) => oneByOne(whole)],
  [
    /(?<![\w*])\*(\d{2,4}\b(?![:*])|[A-Z]{2,3}\b(?!\*))/g,
    ({ whole, groups: [code], before }) =>
      /^\d\d$/.test(code) || /\b(call|dial|press|or)\w* $/i.test(before) ? `star ${oneByOne(code)}` : whole,
  ],
  [
    anyCase`(?<=\b(?:call|dial|press)\w* (?:[\w ]{1,30} or )?)(#?)(\d{2,6})\b(?![.,]\d| (?:times|minutes|hours|days))`,
    ({ groups: [sign, digits] }) => `${sign && "pound "}${oneByOne(digits)}`,
  ],
];

const PLATE_LABEL = String.raw`\b(?:[Pp]lates?|PLATES?|[Tt]ags?|TAGS?|[Ll]icense|LICENSE|[Rr]egistration|VIN|LP)\b(?: (?:[Pp]late|PLATE|[Nn]umber|NUMBER|[Nn]o\.|NO\.|is|IS|of|OF|reads|reading))*(?: ?[#:]){0,2}(?: [A-Z][a-z]+){0,2},? ?`;

export const LABELED_CODES: readonly Rule[] = [
  [exactCase`(${PLATE_LABEL})\b([A-Z\d]{1,17}(?:[ -][A-Z\d]{1,7}\b){0,2})\b`, plate],
  [
    anyCase`(?<=\b(?:case|incident|report|reference|zip|code|badge)(?: number| no\.| code)?:? )(#? ?)(\d[\d-]{2,}\d)\b`,
    ({ groups: [sign, code] }) => `${sign && "number "}${inGroups(code.split("-"))}`,
  ],
];

/** Runs after everything that has a better reading for letters beside digits. */
export const OTHER_CODES: readonly Rule[] = [
  [/\b(?:[A-Z]{1,5}-){0,2}(?:[A-Za-z]+\d|\d+[A-Za-z]|[A-Z]{1,5}-\d)[A-Za-z\d]*(?:-[A-Z\d]+\b)*/g, lettersAndDigits],
];
