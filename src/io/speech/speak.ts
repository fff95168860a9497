/** Text to speech at MESSAGE_RATE, not leveled, by the first engine that works. */

import { causeOf } from "../../core/base/errors.js";
import { amplitudeOf, joined } from "../../core/dsp/samples.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import { DEFAULT_VOICE, type SpeechSettings, USUAL_SPEED } from "../../core/settings/speech.js";
import { commandWords, runEngine } from "./engine.js";
import { pronounced } from "./pronounce.js";
import { type Reader, readersFor } from "./voices.js";

export interface SpeechOptions extends Partial<Omit<SpeechSettings, "enabled">> {
  /** Such as `es`. English when left out. */
  readonly language?: string;
  /** A built-in voice hurries, as far as it stays clear, to end within this time. */
  readonly fitSeconds?: number;
  readonly signal?: AbortSignal;
}

export interface Speech {
  readonly samples: Int16Array;
  /** Which engine spoke, and why those before it did not. */
  readonly by: string;
  /** The text as it was read. */
  readonly words: string;
}

const FASTEST_SPEED = 260;
/** Aims this far under the time limit, since a second try doubles the wait. */
const HASTE = 1.04;
/** No text with fewer characters for each second of the limit is too long at the slowest speed. */
const SURE_TO_FIT = 6;
/** For a whole text. A neural engine on a Pi needs about half as long as it speaks. */
const OWN_TIME_LIMIT_MS = 90_000;
const BUILT_IN_TIME_LIMIT_MS = 30_000;
const MAX_PAUSES = 12;
/** A Pi has four cores, and one is left for the air. The count is fixed so that a text sounds the same on any machine. */
const MAX_SHARES = 3;
const SHORTEST_SHARE = 250;
const AUDIBLE = amplitudeOf(-55);

export const isSilent = (samples: Int16Array): boolean => !samples.some((sample) => Math.abs(sample) > AUDIBLE);

/** ECIG 3.5: each `***` is a pause of one second. */
function passagesOf(text: string, reader: Reader, { language = "en", pronunciations = [] }: SpeechOptions): string[] {
  const usable = pronunciations.filter(({ spoken }) => reader.takesPhonemes || !spoken.includes("[["));
  const pieces = text
    .split(/\*{3,}/)
    .map((piece) => pronounced(piece, language, usable))
    .filter((piece) => /[\p{L}\p{N}]/u.test(piece));
  return [...pieces.slice(0, MAX_PAUSES), pieces.slice(MAX_PAUSES).join(". ")].filter(Boolean);
}

/** Runs of whole sentences, of about equal length. */
function sharesOf(passage: string): string[] {
  const count = Math.max(Math.min(Math.floor(passage.length / SHORTEST_SHARE), MAX_SHARES), 1);
  const shares: string[] = Array(count).fill("");
  let done = 0;
  for (const sentence of passage.split(/(?<=[.!?] )/)) {
    shares[Math.floor((count * (done + sentence.length / 2)) / passage.length)] += sentence;
    done += sentence.length;
  }
  return shares.filter(Boolean);
}

async function read(
  reader: Reader,
  passages: readonly string[],
  speed: number,
  cancel?: AbortSignal,
): Promise<Int16Array> {
  const command = reader.command(speed);
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, reader.isOwn ? OWN_TIME_LIMIT_MS : BUILT_IN_TIME_LIMIT_MS);
  cancel?.addEventListener("abort", abort);
  try {
    const parts: Int16Array[] = [];
    for (const passage of passages) {
      cancel?.throwIfAborted();
      if (parts.length > 0) parts.push(new Int16Array(MESSAGE_RATE));
      const shares = reader.pacer ? sharesOf(passage) : [passage];
      parts.push(...(await Promise.all(shares.map((share) => runEngine(command, reader.script(share), stop.signal)))));
    }
    if (parts.every(isSilent)) throw new Error(`${command[0]} made no sound`);
    return parts.length === 1 ? parts[0] : joined(parts);
  } finally {
    // When one share has failed, the others are of no use.
    abort();
    clearTimeout(timer);
    cancel?.removeEventListener("abort", abort);
  }
}

async function readInTime(reader: Reader, passages: readonly string[], options: SpeechOptions): Promise<Int16Array> {
  const { fitSeconds = Infinity, signal } = options;
  let speed = options.wordsPerMinute ?? USUAL_SPEED;
  const excessOf = (samples: Int16Array): number => samples.length / MESSAGE_RATE / fitSeconds;
  const hurry = (excess: number): void => {
    speed = Math.max(speed, Math.min(Math.ceil(speed * excess * HASTE), FASTEST_SPEED));
  };
  if (reader.pacer && passages.join("").length > SURE_TO_FIT * fitSeconds) {
    // The timing only saves a second try, so its failure must not cost the better voice.
    const timing = await read(reader.pacer, passages, speed, signal).catch(() => undefined);
    if (timing) hurry(excessOf(timing));
  }
  for (;;) {
    const samples = await read(reader, passages, speed, signal);
    if (excessOf(samples) <= 1 || speed >= FASTEST_SPEED || reader.isOwn) return samples;
    hurry(excessOf(samples));
  }
}

/** Rejects, with the cause in words, when no engine could speak. */
export async function synthesise(text: string, options: SpeechOptions = {}): Promise<Speech> {
  const { language = "en", voice = DEFAULT_VOICE, commands = {}, signal } = options;
  const failures: string[] = [];
  const own = Object.hasOwn(commands, language) ? commandWords(commands[language]) : [];
  for (const reader of readersFor(language, voice, own)) {
    const passages = passagesOf(text, reader, options);
    if (passages.length === 0) throw new Error("there are no words to speak");
    try {
      const samples = await readInTime(reader, passages, options);
      const by = failures.length > 0 ? `${reader.name}, because ${failures.join(" and ")}` : reader.name;
      return { samples, by, words: passages.join(" … ") };
    } catch (error) {
      signal?.throwIfAborted();
      failures.push(causeOf(error));
    }
  }
  throw new Error(failures.join(" and "));
}

export async function speak(text: string, options: SpeechOptions = {}): Promise<Int16Array> {
  return (await synthesise(text, options)).samples;
}
