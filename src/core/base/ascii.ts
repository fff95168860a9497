/** Text for equipment that knows only ASCII, and that reads a control byte as a command. */

/** What Unicode's own decomposition leaves outside ASCII, by what stands for it. */
const STAND_INS: Readonly<Record<string, string>> = {
  "'": "‘’‚‛′´ʻʼ",
  '"': "“”„‟″«»",
  "-": "‐‑‒–—―−",
  "*": "•·●▪◦",
  "/": "⁄∕÷",
  "": "¿¡®™",
  " degrees ": "°",
  "+/-": "±",
  "<=": "≤",
  ">=": "≥",
  "->": "→",
  "(c)": "©",
  " cents": "¢",
  "Sec.": "§",
  EUR: "€",
  GBP: "£",
  x: "×",
  u: "µμ",
  ss: "ß",
  ae: "æ",
  AE: "Æ",
  oe: "œ",
  OE: "Œ",
  o: "ø",
  O: "Ø",
  d: "đð",
  D: "ĐÐ",
  l: "ł",
  L: "Ł",
  i: "ı",
  th: "þ",
  Th: "Þ",
};

const STAND_IN_FOR = new Map(
  Object.entries(STAND_INS).flatMap(([ascii, characters]) => [...characters].map((one) => [one, ascii] as const)),
);

const withStandIns = (text: string): string => text.replace(/[^ -~]/gu, (one) => STAND_IN_FOR.get(one) ?? one);

/** One line of printable ASCII. Accents are dropped, and a run of what has no stand-in becomes one `?`. */
export function toAscii(text: string): string {
  // 1½ must not become 11/2.
  const spaced = text.replace(/(\d)([¼-¾⅐-⅞])/g, "$1 $2");
  return withStandIns(withStandIns(spaced).normalize("NFKD"))
    .replace(/[\p{M}\p{Cf}]/gu, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .replace(/[^ -~]+/gu, "?")
    .trim();
}

/** For text that is already ASCII. */
export const bytesOf = (text: string): Uint8Array => Uint8Array.from(text, (one) => one.charCodeAt(0));

/** Lines of at most `width` characters. Only a word longer than a line is broken. */
export function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  let rest = text.trim();
  while (rest.length > width) {
    const space = rest.lastIndexOf(" ", width);
    const end = space > 0 ? space : width;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  return [...lines, rest];
}
