/** What is on the page for the eye or for a machine: bullets, product codes, and the damage of a trip through ASCII. */
import { anyCase, exactCase, type Rule } from "./rule.js";

/** For every language. */
export const CHARACTERS: readonly Rule[] = [
  [/(?<=\d)(?=[¼-¾⅓-⅞])/g, " "],
  [/[º˚]/g, "°"],
  [/[‘’′`´]/g, "'"],
  [/[“”″]/g, '"'],
  [/[™®©\u00ad\p{Cf}]/gu, ""],
  [/.+/gs, ({ whole }) => whole.normalize("NFKC")],
  [/⁄/g, "/"],
  [/[‐-–−]/g, "-"],
  [/[—―•·▪●]|--+/g, " - "],
  [/\n\s*\n/g, ". "],
  // espeak-ng reads [[...]] as phonemes, and a control code as a command.
  [/<\/?[a-z]+ ?\/?>|[[\]{}\p{Cc}\s]+/giu, " "],
  [/ {2,}/g, " "],
];

/** The weather service's product codes that no word starts with. `TOR` is told by what follows it. */
const PRODUCT = "(?:SV[RS]|FF[AWS]|FL[WS]|SMW|SPS|MW[SW]|EWW|SQW|DSW|WSW|NPW|RFW|CFW|HLS|TCV|WCN)[A-Z]{2,3}";

export const WEATHER_PRODUCTS: readonly Rule[] = [
  [exactCase`(?<=^ ?|[.!?] )(?:${PRODUCT}\b|[A-Z]{6}(?= (?:The National Weather|BULLETIN)))`, ""],
  [exactCase`(?<=^ ?|[.!?] )TOR[A-Z]{3}(?= THE NATIONAL WEATHER)`, ""],
  [/\/[OTEX]\.[A-Z]{3}\.[A-Z]{4}\.[\w.-]+\//g, ""],
  [/\bLAT\.{3}LON[\d ]+|\bTIME\.{3}MOT\.{3}LOC \d{4}Z \d+DEG \d+KT[\d ]+/g, ""],
  [/&&|\$\$|PRECAUTIONARY\/PREPAREDNESS ACTIONS/g, ". "],
  // Its bullets and dots fall inside sentences too: "has issued a * Tornado Warning for... Hyde County".
  [anyCase`(?<=\b(?:an?|the)) \* `, " "],
  [anyCase`(?<=\b(?:for|in|of|near|includes?|including|are))\.{3} ?(?=\w)`, " "],
  [/\.{3,} ?(?=\* |$)/g, ". "],
  [/\.{3,}/g, ", "],
];

/** Runs after web addresses, whose dots and capitals are not damage. */
export const RUN_TOGETHER: readonly Rule[] = [
  [/(?<=[a-z])\?(?=[st]\b)/g, "'"],
  [/(?<=[a-z])\?(?=[a-z])/g, " "],
  [/ \? /g, ", "],
  [/(?<=[a-z]{2}[.!?]|[A-Z]{3}[.!?])(?=[A-Z][A-Za-z])/g, " "],
  [/(?<=[a-z]{4})(?=[A-Z][a-z]{2})/g, ", "],
  [/(?<=[.:])- /g, " "],
  [/(?<=[A-Za-z],)(?=\w)|(?<=,)(?=[A-Za-z])/g, " "],
];

/** For every language, last. */
export const PUNCTUATION: readonly Rule[] = [
  [/(?<=^| )[*-]+(?= |$)|[*()|;]|:(?!\d)/g, ", "],
  [/[^\p{L}\p{M}\p{N}Ⓐ-ⓩ .,!?¿¡':%$°/+&-]/gu, " "],
  [/ +/g, " "],
  [/ ?([.,!?](?!\d)(?: ?[.,!?])*)/g, ({ groups: [marks] }) => /[.!?]/.exec(marks)?.[0] ?? ","],
  [/^[ .,!?]+(?!\d)|[ ,]+$/g, ""],
];
