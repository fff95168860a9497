/**
 * What goes by on a station's air, half a second at a time. Both tiers of the simulation speak in these: the core tier
 * has nothing else, and the audio tier turns them into sound and back.
 */
export const CELL = 0.5;

export type Token =
  /** On the cell in which the burst ends. `faint` is another station's, far under the source's own. */
  | { kind: "burst"; text: string; faint?: boolean }
  | { kind: "word"; alert: number; n: number; noisy?: boolean; under?: Token }
  | { kind: "tone" | "static" | "program" | "codes" | "silence" };

export const [TONE, STATIC, PROGRAM, CODES, SILENCE] = ["tone", "static", "program", "codes", "silence"].map(
  (kind) => ({ kind }) as Token,
);
export const EOM = "NNNN";

export const lasting = (seconds: number, token: Token): Token[] => Array(Math.round(seconds / CELL)).fill(token);

const times = (count: number, cells: Token[]): Token[] => Array(count).fill(cells).flat();

export const headerCells = (text: string, count = 3): Token[] =>
  times(count, [CODES, { kind: "burst", text }, SILENCE, SILENCE]);

export const eomCells = (count = 3): Token[] => times(count, [{ kind: "burst", text: EOM }, SILENCE, SILENCE]);

/** Each word takes a second. */
export const wordCells = (alert: number, count: number, noisy?: boolean): Token[] =>
  Array.from({ length: count }, (_, n) => lasting(1, { kind: "word", alert, n, noisy })).flat();

export const DAMAGES = [
  "none",
  "silent",
  "static",
  "drowned",
  "noisy",
  "gap",
  "vanishes",
  "no-eom",
  "one-burst",
  "faint-eom",
  "header-inside",
  "stacked-tones",
] as const;

/** A source's whole transmission as it reaches one station. */
export function sourceCells(header: string, alert: number, count: number, damage = "none"): Token[] {
  let words = wordCells(alert, count, damage === "noisy");
  const third = 2 * Math.max(Math.floor(count / 3), 2);
  const rest = (token: Token, from = 0, to = words.length) =>
    words.map((word, n) => (n >= from && n < to ? token : word));
  const under = (at: number, burst: Token) => {
    if (words[at]) words[at] = { ...words[at], under: burst } as Token;
  };
  if (damage === "silent") words = rest(SILENCE);
  if (damage === "static") words = rest(STATIC);
  if (damage === "drowned") words = rest(STATIC, third);
  if (damage === "gap") words = rest(SILENCE, third, third + 10);
  if (damage === "faint-eom") under(third, { kind: "burst", text: EOM, faint: true });
  if (damage === "header-inside") for (const at of [3, 7]) under(at, { kind: "burst", text: header });
  const tone = count === 0 ? [] : [...lasting(damage === "stacked-tones" ? 22 : 8, TONE), SILENCE];
  const opening = [...headerCells(header, damage === "one-burst" ? 1 : 3), ...tone];
  if (damage === "vanishes") return [...opening, ...words.slice(0, third)];
  return [...opening, ...words, ...lasting(1, SILENCE), ...(damage === "no-eom" ? lasting(20, PROGRAM) : eomCells())];
}

export const keyOf = (header: string): string => header.replace(/[^-]*-$/, "");

export const signed = (key: string, sender: string): string => `${key}${sender.padEnd(8)}-`;
