/** Respells a text so that an engine says what a reader would. The words that are shown never change. */
import { STATES } from "../../core/same/states.js";

export interface Pronunciation {
  readonly written: string;
  readonly spoken: string;
  readonly language: string;
}

/** Only names that are said one way everywhere. Cairo, Beaufort and their like are for the station's own list. */
const PLACES = {
  Atchafalaya: "Uh-chaffa-lie-uh",
  Bexar: "Bear",
  Calcasieu: "Cal-kuh-shoo",
  "Coeur d'Alene": "Core duh-lane",
  Cuyahoga: "Kye-uh-hoe-guh",
  Gila: "Heela",
  Gratiot: "Grash-it",
  Kanawha: "Kuh-naw",
  Kauai: "Kuh-why",
  Kissimmee: "Kih-sim-ee",
  Lafourche: "La-foosh",
  Mackinac: "Mackinaw",
  Natchitoches: "Nack-a-tish",
  Ouachita: "Wosh-it-taw",
  Plaquemines: "Plack-a-mins",
  Puyallup: "Pew-al-up",
  Refugio: "Ruh-fury-oh",
  Schuylkill: "Skoo-kill",
  Sequim: "Squim",
  Siskiyou: "Siss-kew",
  Tooele: "Too-will-uh",
  Tuolumne: "Too-ollum-ee",
  Willamette: "Will-lam-it",
  Ypsilanti: "Ipsa-lanty",
};

/** Each has a standard time (`EST`), and most a daylight time (`EDT`). */
const ZONES = [
  ["A", "Atlantic", "del Atlántico"],
  ["E", "Eastern", "del Este"],
  ["C", "Central", "del Centro"],
  ["M", "Mountain", "de la Montaña"],
  ["P", "Pacific", "del Pacífico"],
  ["AK", "Alaska", "de Alaska"],
  ["H", "Hawaii", "de Hawái"],
  ["HA", "Hawaii Aleutian", "de Hawái"],
];

const WORDS: Record<string, Record<string, string>> = {
  en: { ...PLACES, mph: "miles per hour", NWS: "National Weather Service", Hwy: "Highway", Blvd: "Boulevard" },
  es: { mph: "millas por hora", NWS: "Servicio Nacional de Meteorología" },
};

const STATE_NAMES = new Map([...STATES.values()].map(({ postal, name }) => [postal, name]));

function withWords(text: string, words: ReadonlyMap<string, string>): string {
  if (words.size === 0) return text;
  const longestFirst = [...words.keys()].sort((a, b) => b.length - a.length);
  const any = longestFirst.map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")).join("|");
  const pattern = new RegExp(`(?<![\\p{L}\\p{N}])(?:${any})(?![\\p{L}\\p{N}])`, "giu");
  return text.replace(pattern, (word) => words.get(word.toLowerCase()) ?? word);
}

function zoneName(letters: string, season: string, language: string): string | undefined {
  const zone = ZONES.find(([code]) => code === letters);
  if (zone && language === "es") return `hora ${zone[2]}`;
  return zone && `${zone[1]} ${season === "S" ? "Standard" : "Daylight"} Time`;
}

/** An engine reads 3:00 as "three zero zero". */
function clockWords(hour: string, minute: string, language: string): string {
  if (minute === "00") return hour;
  if (language === "es") return `${hour} y ${Number(minute)}`;
  return language === "en" && minute[0] === "0" ? `${hour} oh ${minute[1]}` : `${hour}:${minute}`;
}

const digitByDigit = (number: string): string =>
  number
    .match(/\d+/g)
    ?.map((group) => [...group].join(" "))
    .join(", ") ?? "";

export function pronounced(text: string, language: string, own: readonly Pronunciation[] = []): string {
  const stations = own.filter((entry) => entry.language === language).map(({ written, spoken }) => [written, spoken]);
  const entries = [...Object.entries(WORDS[language] ?? {}), ...stations];
  const plain = text
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    // espeak-ng reads [[...]] as phonemes, and a control code as a command.
    .replace(/[[\]\p{Cc}]/gu, " ")
    .replace(/\*|\.{3,}|…/g, ", ")
    .replace(/\b(\d\d?):(\d\d)(?= ?[ap]\.?m\b)/gi, (_time, hour, minute) => clockWords(hour, minute, language))
    // In a text in capitals, these two would be spelled out.
    .replace(/\b(IT|US)\b(?= [A-Z]{2})|(?<=\b(?!THE )[A-Z]{2,} )(IT|US)\b/g, (word) => word.toLowerCase())
    // Only after a word in lower case: in a text in capitals, IN and OR are words.
    .replace(/(?<=\p{Ll}, )[A-Z]{2}\b/gu, (postal) => STATE_NAMES.get(postal) ?? postal)
    .replace(
      /(?<=[AP]M )([A-Z]{1,2})([SD])T\b/g,
      (whole, letters, season) => zoneName(letters, season, language) ?? whole,
    )
    .replace(/(?<!\d)(\(\d{3}\) ?|\d{3}[-.])\d{3}[-.]\d{4}(?!\d)|(?<![\d,.$])\b(911|9-1-1)\b(?![,.]\d)/g, digitByDigit);
  return withWords(
    plain,
    new Map(entries.map(([written, spoken]) => [written.toLowerCase().replace(/[‘’]/g, "'"), spoken])),
  );
}
