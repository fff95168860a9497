/** The several ways to say a string of digits. */
import { spelled } from "./rule.js";

const SMALL =
  "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen".split(
    " ",
  );
const TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split(" ");
const SCALES = [
  [1e9, "billion"],
  [1e6, "million"],
  [1000, "thousand"],
  [100, "hundred"],
] as const;
const ORDINALS: Record<string, string> = {
  one: "first",
  two: "second",
  three: "third",
  five: "fifth",
  eight: "eighth",
  nine: "ninth",
  twelve: "twelfth",
};

export function cardinal(value: number): string {
  if (value < 20) return SMALL[value];
  const [size, name] = SCALES.find(([size]) => value >= size) ?? [10];
  const count = Math.floor(value / size);
  const head = name ? `${cardinal(count)} ${name}` : TENS[count - 2];
  return value % size === 0 ? head : `${head} ${cardinal(value % size)}`;
}

export const ordinal = (value: number): string =>
  cardinal(value).replace(/\w+$/, (last) => ORDINALS[last] ?? `${last.replace(/y$/, "ie")}th`);

/** Letters are spelled, and anything else is passed over. */
export const oneByOne = (code: string): string =>
  Array.from(code.match(/[a-z\d]/gi) ?? [], (sign) => SMALL[Number(sign)] ?? spelled(sign)).join(" ");

/** The second half of a time, a year or a house number: `oh five`, `thirty`. */
export const lastPair = (value: number): string => (value < 10 ? `oh ${SMALL[value]}` : cardinal(value));

/** As years, routes and house numbers are said: `four thirty six`, `twenty nineteen`, `twelve hundred`. */
export function inPairs(digits: string): string {
  const value = Number(digits);
  if (digits.length > 4 || /^0\d/.test(digits)) return oneByOne(digits);
  if (value < 100 || (value >= 1000 && value % 1000 < 10)) return cardinal(value);
  return `${cardinal(Math.floor(value / 100))} ${value % 100 === 0 ? "hundred" : lastPair(value % 100)}`;
}

/** Takes `1,500`, `4.07` and `.75`. */
export function quantity(written: string): string {
  const [whole, decimals = ""] = written.replaceAll(",", "").split(".");
  const fraction = decimals.replace(/0+$/, "");
  const head = whole.length > 12 ? oneByOne(whole) : cardinal(Number(whole));
  return fraction ? `${whole && `${head} `}point ${oneByOne(fraction)}` : head;
}

/** The source of a pattern for what `quantity` takes. */
export const NUMBER = String.raw`(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|(?<![\w.])\.\d+`;
