/**
 * Whether a reading of several bursts together can be believed.
 *
 * Its doubt is true only if they are all whole copies of one text. Bursts of different messages, or bursts that break
 * off, could add up to a header that nobody sent, so these checks look at what each burst says for itself.
 */
import type { SoftText } from "./characters.js";
import type { Reading } from "./grammar.js";

/** A reading with less doubt than this needs no second opinion. */
export const SURE = 1e-5;
/** The doubt allowed once no more bursts will come, when the bits have at least FAIR_ODDS. */
const MOST_DOUBT = 1e-3;
const FAIR_ODDS = 38.5;
/** Log odds at which a burst plainly says otherwise, and at which a character is plainly missing from it. */
const PLAIN_DISSENT = 12;
const PLAIN_ABSENCE = 6;
/** A burst that plainly differs in more characters than this is not a damaged copy. */
export const MOST_DISSENT = 4;
const WHOLE_SENDER = /\+\d{4}-\d{7}-.{8}-$/;

/** One burst, and what it reads as on its own. */
export interface Copy extends Reading {
  readonly soft: SoftText;
}

/** A burst's log odds for one bit of a text. */
function support({ odds }: SoftText, text: string, place: number, bit: number): number {
  if (8 * place >= odds.length) return 0;
  return (text.charCodeAt(place) >> bit) & 1 ? odds[8 * place + bit] : -odds[8 * place + bit];
}

/** How many characters of the text this burst plainly has otherwise. The last dash may have been left off. */
export function dissent(burst: SoftText, text: string): number {
  let count = 0;
  for (let place = 0; place < text.length - 1; place++) {
    let weakest = 0;
    for (let bit = 0; bit < 7; bit++) weakest = Math.min(weakest, support(burst, text, place, bit));
    if (weakest < -PLAIN_DISSENT) count++;
  }
  return count;
}

/** Two bursts must hold each character, and two must end where a short sender does: it may only have been cut off. */
function isHeldTwice(copies: readonly Copy[], text: string): boolean {
  const twice = (holds: (copy: Copy) => boolean): boolean => copies.filter(holds).length >= 2;
  for (let place = 0; place < text.length - 1; place++) {
    if (!twice(({ soft }) => soft.absence[place] < PLAIN_ABSENCE)) return false;
  }
  const endsHere = ({ text: own, soft }: Copy): boolean =>
    own.length === text.length && soft.absence[text.length - 1] < 0;
  return WHOLE_SENDER.test(text) || twice(endsHere);
}

export const isMatched = (copies: readonly Copy[], text: string): boolean =>
  copies.filter((copy) => copy.text === text).length >= 2;

export function isCorroborated({ text, doubt }: Reading, copies: readonly Copy[]): boolean {
  let total = 0;
  for (let place = 0; place < text.length - 1; place++) {
    for (let bit = 0; bit < 7; bit++) {
      let [weakest, supporters] = [0, 0];
      for (const { soft } of copies) {
        const odds = support(soft, text, place, bit);
        total += odds;
        weakest = Math.min(weakest, odds);
        if (odds > 0) supporters++;
      }
      if (weakest < -PLAIN_DISSENT && supporters < 2) return false;
    }
  }
  // Readings near the limit are rare on a fair signal and common on a poor one, so the limit tightens as the bits
  // weaken. That keeps wrong headers about as rare at every level.
  const weakness = Math.max(FAIR_ODDS - total / (7 * (text.length - 1)), 0);
  if (doubt > Math.max(MOST_DOUBT * Math.exp(-weakness / 2.5), SURE)) return false;
  return isMatched(copies, text) || isHeldTwice(copies, text);
}
