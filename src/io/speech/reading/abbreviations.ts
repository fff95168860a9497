/** The shorthand of dispatchers and forecasters. */
import { anyCase, exactCase, isName, oneOf, periodOf, type Rule, spelled, wordBefore } from "./rule.js";

const SHORTHAND: Record<string, string> = {
  approx: "approximately",
  apt: "apartment",
  apts: "apartments",
  bldg: "building",
  blu: "blue",
  brn: "brown",
  btwn: "between",
  cnty: "County",
  ctr: "Center",
  dept: "Department",
  elem: "Elementary",
  emerg: "Emergency",
  etc: "et cetera",
  evac: "evacuation",
  govt: "government",
  grn: "green",
  gry: "gray",
  hgt: "height",
  hosp: "Hospital",
  ht: "height",
  intl: "International",
  jct: "Junction",
  jr: "Junior",
  lat: "latitude",
  lic: "license",
  lon: "longitude",
  mgmt: "Management",
  mph: "miles per hour",
  mtn: "Mountain",
  mtns: "Mountains",
  natl: "National",
  pls: "please",
  sr: "Senior",
  thru: "through",
  tstm: "thunderstorm",
  tstms: "thunderstorms",
  twp: "Township",
  unk: "unknown",
  veh: "vehicle",
  vs: "versus",
  wgt: "weight",
  wht: "white",
  wt: "weight",
  wx: "weather",
};
/** A name follows these, so their period ends no sentence. */
const TITLES: Record<string, string> = {
  Mr: "Mister",
  Mrs: "Missus",
  Ms: "Miz",
  Gov: "Governor",
  Sgt: "Sergeant",
  Lt: "Lieutenant",
  Capt: "Captain",
  Det: "Detective",
};
const PHRASES: Record<string, string> = {
  NWS: "National Weather Service",
  BOLO: "be on the lookout",
  DOB: "date of birth",
  LSW: "last seen wearing",
  ASAP: "as soon as possible",
  "W/M": "white male",
  "W/F": "white female",
  "B/M": "Black male",
  "B/F": "Black female",
  "H/M": "Hispanic male",
  "H/F": "Hispanic female",
  "N/A": "not available",
  "A/C": "air conditioning",
  "e.g.": "for example",
  "i.e.": "that is",
  NOAA: "Noah",
};

export const ABBREVIATIONS: readonly Rule[] = [
  [exactCase`(?<![\w/])${oneOf(Object.keys(PHRASES))}(?![\w/])`, ({ whole }) => PHRASES[whole]],
  [
    anyCase`\b(${oneOf(Object.keys(TITLES))})\b(?:\.|(?<=[a-z]))(?= [A-Z])`,
    ({ whole, groups: [title] }) => (/^[A-Z]/.test(title) ? TITLES[title[0] + title.slice(1).toLowerCase()] : whole),
  ],
  [
    anyCase`\b(${oneOf(Object.keys(SHORTHAND))})\b\.?`,
    (match) =>
      match.whole === "apt" && /^ to\b/.test(match.after)
        ? "apt"
        : SHORTHAND[match.groups[0].toLowerCase()] + periodOf(match),
  ],
  [anyCase`\bblk\b`, ({ after }) => (/^\.? of\b/i.test(after) ? "block" : "black")],
  [
    /\bCo\b\.?(?!-)/g,
    (match) =>
      isName(wordBefore(match)) ? `County${/^ Sheriff/.test(match.after) ? "" : periodOf(match)}` : match.whole,
  ],
  [/\bCO\.?(?= SHERIFF)/g, "County"],
  [/(?<=[a-z] )HS\b/g, "High School"],
  [/\b([A-Z]{1,2})DOT\b/g, ({ groups: [state] }) => `${spelled(state)} dot`],
  [/\bw\/o\b/gi, "without"],
  [/\bw\/ ?/gi, "with "],
  [/\b(?:[A-Z]\.){2,}/g, (match) => spelled(match.whole) + (match.after.trim() ? "" : ".")],
  [
    /(?<=\b[A-Z][a-z]+ )([A-Z])\.(?= [A-Z][a-z])/g,
    ({ whole, before }) => (/\b(Zone|Area|Plan|Lot|Building|Gate|Section) $/.test(before) ? whole : spelled(whole)),
  ],
  [
    /\b(II|III|IV)\b/g,
    ({ whole, before }) =>
      /\b(level|phase|stage|type|category|class) $/i.test(before) ? `${whole === "IV" ? 4 : whole.length}` : whole,
  ],
];

/** Runs when the numbers have taken the signs that are theirs. */
export const SIGNS: readonly Rule[] = [
  [/&(?:amp;)?|\+/g, " and "],
  [/@/g, " at "],
  [/=/g, " means "],
  [/\band\/or\b/gi, "and or"],
  [/ \/ /g, ", "],
  [/[/$°]|(?<=\S)-|-(?=\S)|(?<![a-z])'|'(?![a-z])/gi, " "],
];
