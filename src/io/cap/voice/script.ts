/** What is read aloud for an info block. It differs from the text that is shown in its opening, and in what it does not repeat. */
import { clockTime, localTime } from "../../../core/base/time.js";
import { eventName } from "../../../core/same/codes.js";
import type { Header } from "../../../core/same/header.js";
import { locationName } from "../../../core/same/locations.js";
import { expiryTime } from "../../../core/same/validity.js";
import { originatorHas, type WordingContext, withArticle } from "../../../core/same/wording.js";
import { type Info, valuesNamed } from "../message.js";
import { spanishPlaceName, spanishSpokenOpening } from "../spanish.js";
import { cleaned, partsOf } from "../text.js";

export interface Passage {
  readonly language: string;
  readonly text: string;
}

const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
/** A translation shares names and numbers with its original, but not nine words in ten. */
const REPEATED_SHARE = 0.9;

/** A run of counties names its state once. */
function placeList(places: readonly string[], and: string): string {
  const stateOf = (place = ""): string | undefined => /, [A-Z]{2}$/.exec(place)?.[0];
  const short = places.map((place, at) =>
    stateOf(place) && stateOf(place) === stateOf(places[at + 1]) ? place.slice(0, -4) : place,
  );
  return short.length > 1 ? `${short.slice(0, -1).join("; ")}; ${and} ${short.at(-1)}` : short[0];
}

/** The listener needs who, what, where and until when. No header lasts a week, so the weekday is date enough. */
function openingOf(header: Header, language: string, context: WordingContext): string {
  const [today, until] = [context.now, expiryTime(header, context.now)].map((at) => localTime(at, context.timeZone));
  const weekday = until.day === today.day ? undefined : until.weekday;
  if (language === "es") {
    const where = placeList(
      header.locations.map((code) => spanishPlaceName(code, context)),
      "y",
    );
    return spanishSpokenOpening(header, where, until, weekday);
  }
  const where = placeList(
    header.locations.map((code) => locationName(code, context.names)),
    "and",
  );
  // Where a zone has no name, Intl gives an offset, which tells a listener nothing.
  const when = [
    clockTime(until),
    /^\w+$/.test(until.zoneName) && until.zoneName,
    weekday !== undefined && WEEKDAYS[weekday],
  ];
  return `${originatorHas(header.originator)} issued ${withArticle(eventName(header.event))} for ${where}, until ${when.filter(Boolean).join(" ")}.`;
}

const wordsOf = (text: string): string[] => text.toLowerCase().match(/\p{L}+/gu) ?? [];

function repeats(text: string, english: Info): boolean {
  const original = [english.description, english.instruction, ...valuesNamed(english.parameters, "EASText")];
  const known = new Set(original.flatMap((piece) => wordsOf(cleaned(piece))));
  const words = wordsOf(text);
  return words.length > 0 && words.filter((word) => known.has(word)).length >= REPEATED_SHARE * words.length;
}

export interface Company {
  /** The alert's English block. */
  readonly english?: Info;
  /** The blocks that air, in order. */
  readonly airing: readonly Info[];
}

/**
 * The weather service fills its Spanish block with the English text. That is never read in a Spanish voice: it is left
 * to the English block or, where that does not air, read as English. A first block always keeps its opening.
 */
export function scriptOf(header: Header, info: Info, context: WordingContext, { english, airing }: Company): Passage[] {
  const { language } = info;
  const { sender, body } = partsOf(header, info, context);
  const isRepeated = (text: string): boolean => english !== undefined && english !== info && repeats(text, english);
  const [own, repeated] = [body.filter((text) => !isRepeated(text)), body.filter(isRepeated)];
  const isHeardInEnglish = english !== undefined && airing.includes(english);
  if (own.length === 0 && repeated.length > 0 && isHeardInEnglish && airing[0] !== info) return [];

  // "The National Weather Service in Flagstaff has issued" names the sender already.
  const namesItself = /\bNWS\b/.test(sender) && /National Weather Service in/i.test(body.join(" "));
  const opening = [cleaned(openingOf(header, language, context)), namesItself ? "" : sender];
  const sentences = (texts: readonly string[]): string =>
    texts
      .filter(Boolean)
      .map((text) => text.replace(/(?<=[\p{L}\p{N})])$/u, "."))
      .join(" ");
  return [
    { language, text: sentences([...opening, ...own]) },
    ...(repeated.length > 0 && !isHeardInEnglish ? [{ language: "en", text: sentences(repeated) }] : []),
  ];
}
