/** Rewrites a text as the words that a newsreader would say. The words that are shown never change. */
import { ENGLISH } from "./reading/english.js";
import { CHARACTERS, PUNCTUATION } from "./reading/layout.js";
import { PLACE_NAMES } from "./reading/place-names.js";
import { oneOf, type Rule, readBy, UNCIRCLE } from "./reading/rule.js";
import { SPANISH } from "./reading/spanish.js";

export interface Pronunciation {
  readonly written: string;
  readonly spoken: string;
  readonly language: string;
}

const READINGS: Record<string, readonly Rule[]> = { en: ENGLISH, es: SPANISH };

/** Whole words, in any case. */
function respelling(
  entries: readonly (readonly [string, string])[],
  said = (spoken: string): string => spoken,
): Rule[] {
  const words = new Map(entries.map(([written, spoken]) => [readBy(CHARACTERS, written).toLowerCase(), spoken]));
  if (words.size === 0) return [];
  const pattern = new RegExp(`(?<![\\p{L}\\p{N}])${oneOf(words.keys())}(?![\\p{L}\\p{N}])`, "giu");
  return [[pattern, ({ whole }) => said(words.get(whole.toLowerCase()) ?? whole)]];
}

/**
 * The station's own words win over every rule, so they are set aside first. What stands in for one looks like a name,
 * since the rules for "Cairo, IL" and "Gratiot St." go by that.
 */
function setAside(own: readonly (readonly [string, string])[]): { hide: Rule[]; restore: Rule } {
  const kept = new Map<string, string>();
  const hide = respelling(own, (spoken) => {
    const name = `Qzx${String(kept.size).replace(/\d/g, (digit) => "abcdefghij"[Number(digit)])}`;
    kept.set(name, spoken);
    return name;
  });
  return { hide, restore: [/Qzx[a-j]+/g, ({ whole }) => kept.get(whole) ?? whole] };
}

/** In English, a capital that stands alone in the result is the name of that letter. */
export function pronounced(text: string, language: string, own: readonly Pronunciation[] = []): string {
  const stations = own
    .filter((entry) => entry.language === language)
    .map(({ written, spoken }) => [written, spoken] as const);
  const { hide, restore } = setAside(stations);
  const places = language === "en" ? Object.entries(PLACE_NAMES) : [];
  // The second look at the station's words finds those that a rule wrote out, such as a state's name.
  const respell = respelling([...places, ...stations]);
  const reading = Object.hasOwn(READINGS, language) ? READINGS[language] : [];
  return readBy([...CHARACTERS, ...hide, ...reading, ...PUNCTUATION, UNCIRCLE, ...respell, restore], text);
}
