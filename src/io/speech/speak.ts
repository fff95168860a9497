/** Text to speech at MESSAGE_RATE, not levelled: by the station's own engine if it has one, and otherwise by espeak-ng. */

import { causeOf } from "../../core/base/errors.js";
import { amplitudeOf, joined } from "../../core/dsp/samples.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { SpeechSettings } from "../../core/settings/speech.js";
import { commandWords, runEngine } from "./engine.js";
import { pronounced } from "./pronounce.js";

export interface SpeechOptions extends Partial<Omit<SpeechSettings, "enabled">> {
  /** Such as `es`. English when left out. */
  readonly language?: string;
  /** espeak-ng hurries, as far as it stays clear, to end within this time. */
  readonly fitSeconds?: number;
  readonly signal?: AbortSignal;
}

export interface Speech {
  readonly samples: Int16Array;
  /** Which engine spoke, and why the station's own did not. */
  readonly by: string;
}

const VOICES: Record<string, string> = { en: "en-us", es: "es-419" };
const USUAL_SPEED = 160;
const FASTEST_SPEED = 260;
/** For a whole text. A neural engine on a Pi needs about half as long as it speaks. */
const ENGINE_TIME_LIMIT_MS = 90_000;
const MAX_PAUSES = 12;
const AUDIBLE = amplitudeOf(-55);

export const isSilent = (samples: Int16Array): boolean => !samples.some((sample) => Math.abs(sample) > AUDIBLE);

/** ECIG 3.5: each `***` is a pause of one second. */
function passagesOf(text: string, { language = "en", pronunciations }: SpeechOptions): string[] {
  const pieces = text.split(/\*{3,}/).filter((piece) => /[\p{L}\p{N}]/u.test(piece));
  const passages = [...pieces.slice(0, MAX_PAUSES), pieces.slice(MAX_PAUSES).join(". ")].filter(Boolean);
  return passages.map((passage) => pronounced(passage, language, pronunciations));
}

async function read(
  command: readonly string[],
  passages: readonly string[],
  cancel?: AbortSignal,
): Promise<Int16Array> {
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, ENGINE_TIME_LIMIT_MS);
  cancel?.addEventListener("abort", abort);
  try {
    const parts: Int16Array[] = [];
    for (const passage of passages) {
      cancel?.throwIfAborted();
      if (parts.length > 0) parts.push(new Int16Array(MESSAGE_RATE));
      parts.push(await runEngine(command, passage, stop.signal));
    }
    if (parts.every(isSilent)) throw new Error(`${command[0]} made no sound`);
    return parts.length === 1 ? parts[0] : joined(parts);
  } finally {
    clearTimeout(timer);
    cancel?.removeEventListener("abort", abort);
  }
}

async function byEspeak(passages: readonly string[], options: SpeechOptions): Promise<Int16Array> {
  const { language = "en", fitSeconds = Infinity, signal } = options;
  if (!/^[a-z]{2,3}$/.test(language)) throw new Error("espeak-ng has no voice for the language");
  for (let speed = options.wordsPerMinute ?? USUAL_SPEED; ; ) {
    const command = [
      "espeak-ng",
      "--stdin",
      "--stdout",
      "-b",
      "1",
      "-v",
      VOICES[language] ?? language,
      "-s",
      `${speed}`,
    ];
    const samples = await read(command, passages, signal);
    const excess = samples.length / MESSAGE_RATE / fitSeconds;
    if (excess <= 1 || speed >= FASTEST_SPEED) return samples;
    speed = Math.min(Math.ceil(speed * excess * 1.04), FASTEST_SPEED);
  }
}

/** Rejects, with the cause in words, when no engine could speak. */
export async function synthesise(text: string, options: SpeechOptions = {}): Promise<Speech> {
  const passages = passagesOf(text, options);
  if (passages.length === 0) throw new Error("there are no words to speak");
  const own = commandWords(options.commands?.[options.language ?? "en"] ?? "");
  let by = "espeak-ng";
  if (own.length > 0) {
    try {
      return { samples: await read(own, passages, options.signal), by: own[0] };
    } catch (error) {
      by = `espeak-ng, because the station's engine did not speak (${causeOf(error)})`;
    }
  }
  return { samples: await byEspeak(passages, options), by };
}

export async function speak(text: string, options: SpeechOptions = {}): Promise<Int16Array> {
  return (await synthesise(text, options)).samples;
}
