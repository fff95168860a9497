/** Postal codes, only where they are states: "Boise, ID" is one, and "medicine, ID and water" is not. */
import { STATES } from "../../../core/same/states.js";
import { exactCase, isName, isSmallWord, type Match, oneOf, type Rule, spelled, wordAfter, wordSet } from "./rule.js";

export const STATE_NAMES: ReadonlyMap<string, string> = new Map(
  [...STATES.values()].flatMap(({ postal, name }) => (postal ? [[postal, name]] : [])),
);
export const POSTAL = oneOf(STATE_NAMES.keys());

const ALSO_WORDS = wordSet("AS HI ID IN ME OH OK OR");
const ALSO_ABBREVIATIONS = wordSet("AL AR CO CT DE FM LA MA MD MH MO MP MS MT NE PA PR PW SD UM VA VI");
/** No town has these names. */
const NOT_PLACES =
  /^(medic\w+|meds|prescriptions?|keys|wallets?|purses?|phones?|chargers?|cash|money|cards?|water|food|documents|papers|pets|cloth\w+|glasses|blankets|supplies|passports?|photos?|name|valid|state|yes|no)$/i;
const STREET = /^(St|Ave|Rd|Dr|Blvd|Street|Avenue|Road|Drive)$/i;

function isState(match: Match): boolean {
  const { whole: code, before, after } = match;
  if (/^ (?:license|plates?|tags?|registration)\b/i.test(after)) return !ALSO_WORDS.has(code) || /^ [a-z]/.test(after);
  if (/\b(?:plates?|tags?):? $/i.test(before) && /^ \w{4,}/.test(after)) return !ALSO_WORDS.has(code);
  const [, place = "", comma] = /([\w']+)[.)]?(,?) $/.exec(before) ?? [];
  if (/^\d+$/.test(place) && !comma) return false;
  if (!ALSO_WORDS.has(code) && !ALSO_ABBREVIATIONS.has(code)) return true;
  if (!isName(place) || NOT_PLACES.test(place) || (code === "NE" && STREET.test(place))) return false;

  const endsPlace = /^(?:[.,;)]|\s*$| \d{5}\b)/.test(after);
  const isOffice = /\b(?:NWS [\w /]+|County|COUNTY|Parish|PARISH),? $/.test(before);
  const next = wordAfter(match);
  if (/[a-z]/.test(place)) {
    if (ALSO_WORDS.has(code)) return (Boolean(comma) || isOffice) && !/^[A-Z]{2,}$/.test(next);
    return Boolean(comma) || endsPlace || isOffice || isSmallWord(next);
  }
  if (!comma) return isOffice && endsPlace;
  return (
    !ALSO_WORDS.has(code) || endsPlace || /^(UNTIL|HAS|IS)$/.test(next) || (isOffice && /^(AND|FROM|AT|ON)$/.test(next))
  );
}

const nameOf = (code: string): string => (code === "DC" ? spelled(code) : (STATE_NAMES.get(code) ?? code));

export const STATE_CODES: readonly Rule[] = [
  // IPAWS senders are named like IN_City_of_Fort_Wayne and "MI Michigan State Police".
  [exactCase`\b(${POSTAL})_`, ({ groups: [code] }) => `${nameOf(code)}, `],
  [/_/g, " "],
  [
    exactCase`(?<![\w*/-])${POSTAL}\b(?!'|-\w)`,
    (match) => {
      if (!isState(match)) return match.whole;
      return match.after.startsWith(` ${nameOf(match.whole)}`) ? "" : nameOf(match.whole);
    },
  ],
];
