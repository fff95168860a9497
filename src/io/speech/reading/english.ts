/** English as a newsreader says it. The order runs from the most particular notation to the most general. */
import { ABBREVIATIONS, SIGNS } from "./abbreviations.js";
import { CAPITALS } from "./capitals.js";
import { LABELED_CODES, OTHER_CODES, PHONES } from "./codes.js";
import { RUN_TOGETHER, WEATHER_PRODUCTS } from "./layout.js";
import { MEASURES, NUMBERS } from "./measures.js";
import { ROUTES, STREETS } from "./roads.js";
import type { Rule } from "./rule.js";
import { STATE_CODES } from "./states.js";
import { TIMES } from "./times.js";
import { webAddresses } from "./web.js";

export const ENGLISH: readonly Rule[] = [
  // Flite takes each byte of an accented letter for a sign of its own.
  [/ñ/g, "ny"],
  [/[^ -~]+/g, ({ whole }) => whole.normalize("NFD").replace(/[\p{M}ʻ]/gu, "")],
  webAddresses("en"),
  ...WEATHER_PRODUCTS,
  ...RUN_TOGETHER,
  ...PHONES,
  ...TIMES,
  ...STATE_CODES,
  ...LABELED_CODES,
  ...ROUTES,
  ...STREETS,
  ...MEASURES,
  ...ABBREVIATIONS,
  ...OTHER_CODES,
  NUMBERS,
  ...SIGNS,
  [/ +/g, " "],
  ...CAPITALS,
];
