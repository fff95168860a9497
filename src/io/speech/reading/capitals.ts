/** Capitals are either shouted words or initials. After this, a capital that stands alone is a letter's name. */
import { isSmallWord, type Match, type Rule, spelled, wordAfter, wordBefore, wordSet } from "./rule.js";

/** These could pass for words. */
const INITIALS = wordSet(`
  AED ATV CO DEA DOT DPS EAS EF EMA EMS EMT EOC EPA ER ETA FAA FBI FM GBI HOA ICU ID IDS ISD KBI LA OEM OES PA PIO SBI SO
  SUV TBI UHF UPS USA USDA USFS USGS UTC UTV UV VA WEA`);
/** In a text in capitals these are more often words. */
const ALSO_WORDS = wordSet("SO LA DOT UPS");
/** Short words that senders shout in the middle of a sentence. */
const SHOUTED = wordSet(`
  act air ash bad ban boy car cat day dog dry eat end far few fog gas gun hot ice low man men mud off oil old own pet
  red run set sun tap top try use van war way wet yes yet big dam bay sea vin why how six ten`);
const LABEL = /^(zones?|areas?|sections?|sectors?|plan|lots?|building|apartment|unit|gate|exit|type|class|hepatitis)$/i;

export function isPronounceable(word: string): boolean {
  return /[aeiouy]/i.test(word) && !/^[^aeiouy]{4}|[pf]d$/i.test(word.replace(/^mc|^sch/i, ""));
}

function capitals(match: Match): string {
  const { whole, groups, before } = match;
  const [word, plural] = groups;
  const amidCapitals = [/([A-Za-z]+)[^A-Za-z]*$/.exec(before)?.[1], /[A-Za-z]+/.exec(match.after)?.[0]].some(
    (beside) => beside !== undefined && /^[A-Z]{2,}$/.test(beside),
  );
  let isInitials = !isPronounceable(word) || (INITIALS.has(word) && !(amidCapitals && ALSO_WORDS.has(word)));
  if (word === "US") isInitials = !amidCapitals || /\bTHE $/.test(before);
  else if (word === "OK") return "okay";
  else if (word === "AM") isInitials = !/\bI $/.test(before);
  else if (!amidCapitals && word.length <= 3) isInitials ||= !isSmallWord(word) && !SHOUTED.has(word.toLowerCase());
  return isInitials ? `${spelled(word)}${plural && "'s"}` : whole.toLowerCase();
}

function letterOrArticle(match: Match): string {
  const { before } = match;
  const next = wordAfter(match);
  const isListed = /^(and|or|through|to|is|are)$/i.test(next) || next === "";
  const isLabeled = LABEL.test(wordBefore(match)) || (/^(Street|Avenue)$/.test(next) && !/(^|[.!?] )$/.test(before));
  return isListed || isLabeled ? spelled("A") : "a";
}

export const CAPITALS: readonly Rule[] = [
  [/\b[A-Z]+'(?:T|RE|LL|VE|M|D)\b/g, ({ whole }) => whole.toLowerCase()],
  [/\bA\b(?!')/g, letterOrArticle],
  [/\b([A-Z]{2,})('?s|'S)?\b/g, capitals],
];
