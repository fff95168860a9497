/**
 * A reading is a list of rules, run in order. Each turns one kind of notation into plain words, which later rules
 * leave alone.
 */

/** The replacement gets the match, its groups, and then the text on each side of it. */
export type Rule = readonly [pattern: RegExp, said: string | ((match: Match) => string)];

export interface Match {
  readonly whole: string;
  /** A group that took no part is empty. */
  readonly groups: readonly string[];
  readonly before: string;
  readonly after: string;
}

const CONTEXT = 80;

function applied(text: string, [pattern, said]: Rule): string {
  if (typeof said === "string") return text.replace(pattern, said);
  return text.replace(pattern, (whole: string, ...rest) => {
    const at: number = rest.at(-2);
    const end = at + whole.length;
    return said({
      whole,
      groups: rest.slice(0, -2).map((group) => group ?? ""),
      before: text.slice(Math.max(at - CONTEXT, 0), at),
      after: text.slice(end, end + CONTEXT),
    });
  });
}

export const readBy = (rules: readonly Rule[], text: string): string => rules.reduce(applied, text);

/** A pattern from a raw template. Many alerts are all in capitals, so case is ignored. */
export const anyCase = (source: TemplateStringsArray, ...parts: string[]): RegExp =>
  new RegExp(String.raw(source, ...parts), "gi");

export const exactCase = (source: TemplateStringsArray, ...parts: string[]): RegExp =>
  new RegExp(String.raw(source, ...parts), "g");

export const oneOf = (words: Iterable<string>): string =>
  `(?:${[...words]
    .sort((a, b) => b.length - a.length)
    .map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"))
    .join("|")})`;

export const wordSet = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

const circled = (letters: string): string =>
  letters.replace(/[a-z]/gi, (letter) => String.fromCharCode(letter.charCodeAt(0) + (letter < "a" ? 0x2475 : 0x246f)));

/** A word that no later rule may touch: `evac` in a web address is not "evacuation". It is circled until the end. */
export const verbatim = (word: string): string => circled(word.toLowerCase());

/** Letter by letter. Circled too, so that no rule takes an S for south or an A for the article. */
export const spelled = (letters: string): string => circled((letters.toUpperCase().match(/[A-Z]/g) ?? []).join(" "));

export const UNCIRCLE: Rule = [/[Ⓐ-ⓩ]+/g, ({ whole }) => whole.normalize("NFKC")];

/** An abbreviation's period stays only where it also ends a sentence. */
export const periodOf = ({ whole, after }: Match): string =>
  whole.endsWith(".") && /^\s*$|^ +[A-Z*]/.test(after) ? "." : "";

export const wordBefore = ({ before }: Match): string => /([\w']+) $/.exec(before)?.[1] ?? "";
export const wordAfter = ({ after }: Match): string => /^ ([\w']+)/.exec(after)?.[1] ?? "";

/** Words that are never a name or a code, whatever their case. */
const SMALL_WORDS = wordSet(`
  a about after all along an and any are around as at avoid be because before being between both but by call can
  contact do down due for from get go has have he her here him his if in into is it its last leave may me must my
  near new no not now of off on one only or our out over past per please see seen she should so stay take than that
  the their them then there they this those through to toward two until up use via was we were when where which who
  will with you your`);

export const isSmallWord = (word: string): boolean => SMALL_WORDS.has(word.toLowerCase());

/** Capitalized, or an ordinal such as 5th. */
export const isName = (word: string): boolean =>
  /^[A-Z]|^\d+(st|nd|rd|th|ST|ND|RD|TH)$/.test(word) && !isSmallWord(word);
