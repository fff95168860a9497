/** How each engine is called, and what it needs respelled. */
import type { Voice } from "../../core/settings/speech.js";
import { anyCase, type Rule, readBy } from "./reading/rule.js";

export interface Reader {
  /** For the log. */
  readonly name: string;
  command(wordsPerMinute: number): readonly string[];
  script(words: string): string;
  /** The station's own engine: its speed is not ours to set, and it may be slow. */
  readonly isOwn?: boolean;
  /** Takes espeak-ng's `[[phonemes]]` in a station's pronunciations. */
  readonly takesPhonemes: boolean;
  /** A cheap voice that takes as long over a text. A reader that has one is slow enough to share its work out. */
  readonly pacer?: Reader;
}

/** Both engines take a lone A for the article. */
const LETTER_A: Rule = [/(?<=^| )A(?=[ .,!?]|$)/g, "eigh"];

const FOR_FLITE: readonly Rule[] = [
  LETTER_A,
  // Its guesses at words with two sounds, and at a few that it does not know.
  [anyCase`\blead\b(?= (?:to|you|the|into)\b)`, "leed"],
  [anyCase`(?<=^|[.!?,] |\b(?:please|to|and|must|should|not) )read\b`, "reed"],
  [anyCase`\btornadic\b`, "tor nay dick"],
  [anyCase`\bderecho\b`, "deh ray cho"],
  // It takes capitalized short words for states and titles, and ends a sentence for certain only at a blank line.
  [/.+/g, ({ whole }) => whole.toLowerCase()],
  [/(?<=[.!?]) /g, "\n\n"],
];

/** Each voice's own pace in words a minute, measured on alert text. */
const FLITE_PACES = { rms: 138, slt: 158, awb: 158, kal16: 155 };

function flite(voice: keyof typeof FLITE_PACES): Reader {
  return {
    name: `Flite (${voice})`,
    // It reopens its output after each sentence, so a pipe will not do.
    command: (speed) => [
      ...["flite", "-voice", voice, "--setf", `duration_stretch=${stretchOf(voice, speed).toFixed(3)}`],
      ...["-f", "-", "-o", "{output}"],
    ],
    script: (words) => readBy(FOR_FLITE, words),
    takesPhonemes: false,
    pacer: voice === "kal16" ? undefined : flite("kal16"),
  };
}

/** kal16 has a stretch of 1.1 built in, which the option replaces. */
const stretchOf = (voice: keyof typeof FLITE_PACES, speed: number): number =>
  ((voice === "kal16" ? 1.1 : 1) * FLITE_PACES[voice]) / speed;

const ESPEAK_VOICES: Record<string, string> = { en: "en-us", es: "es-419" };

function espeak(language: string): Reader {
  const voice = ESPEAK_VOICES[language] ?? language;
  return {
    name: "espeak-ng",
    command(speed) {
      if (!/^[a-z]{2,3}$/.test(language)) throw new Error("espeak-ng has no voice for the language");
      return ["espeak-ng", "--stdin", "--stdout", "-b", "1", "-v", voice, "-s", `${speed}`];
    },
    script: (words) => (language === "en" ? readBy([LETTER_A], words) : words),
    takesPhonemes: true,
  };
}

const FLITE_VOICES = { "flite-rms": "rms", "flite-slt": "slt", "flite-awb": "awb" } as const;

/** In the order to try them: the station's own command, Flite for English, and espeak-ng. */
export function readersFor(language: string, voice: Voice, own: readonly string[]): Reader[] {
  const stations = {
    name: own[0],
    command: () => own,
    script: (words: string) => words,
    isOwn: true,
    takesPhonemes: true,
  };
  return [
    ...(own.length > 0 ? [stations] : []),
    ...(language === "en" && voice !== "espeak-ng" ? [flite(FLITE_VOICES[voice])] : []),
    espeak(language),
  ];
}
