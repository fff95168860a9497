/** Web and mail addresses, as far as a listener could write them down. */
import { inPairs, oneByOne } from "./numbers.js";
import { anyCase, type Rule, spelled, verbatim, wordSet } from "./rule.js";

const ENDINGS = "com|org|net|gov|edu|mil|info|us|ly|io|gl|co|me|tv|app";
/** A longer path is for clicking, not for hearing. */
const LONGEST_PATH = 40;
const SHORT_WORDS = wordSet("com org net gov mil app bit goo go my me get map now air red sky bay new oak the for");

export const SIGN_NAMES = {
  en: { ".": "dot", "/": "slash", "-": "dash", _: "underscore", "@": "at" },
  es: { ".": "punto", "/": "barra", "-": "guion", _: "guion bajo", "@": "arroba" },
};

function englishPiece(piece: string): string {
  if (/\d/.test(piece)) return /^(19|20)\d\d$/.test(piece) ? inPairs(piece) : oneByOne(piece);
  const word = piece.toLowerCase();
  const isWord = SHORT_WORDS.has(word) || (word.length > 3 && /[aeiouy]/.test(word) && !/^[^aeiouy]{4}/.test(word));
  return isWord ? verbatim(word) : spelled(word);
}

export function webAddresses(language: keyof typeof SIGN_NAMES): Rule {
  const signs: Record<string, string> = SIGN_NAMES[language];
  const piece = language === "en" ? englishPiece : (text: string): string => text.toLowerCase();
  return [
    anyCase`(?<![\w.-])(https?://)?(www\.)?((?:[\w.-]{1,64}@)?(?:[a-z\d-]{1,63}\.){1,6}(${ENDINGS}))\b(?::\d+)?((?:/|\?(?=\w))(?:\S*[^\s.,;:!?)"'])?)?`,
    ({ whole, groups: [scheme, www, host, ending, rest] }) => {
      // "Stay with us.Me too" has lost a space, and is no address.
      if (!scheme && !www && !rest && /^[A-Z][a-z]/.test(ending) && !/^(Com|Org|Gov)$/.test(ending)) return whole;
      const path = rest.replace(/[?#].*|\/$/, "");
      const address = host + (path.length <= LONGEST_PATH ? path : "");
      const pieces = address.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[./_@-]/g) ?? [];
      return pieces.map((text) => signs[text] ?? piece(text)).join(" ");
    },
  ];
}
