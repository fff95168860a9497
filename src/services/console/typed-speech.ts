/** Typed text as speech. The last few are kept, so that what an operator has just heard is the very sound that airs. */
import { createHash } from "node:crypto";
import { minutes } from "../../core/base/time.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { SpeechSettings } from "../../core/settings/speech.js";
import { cleaned } from "../../io/cap/text.js";
import type { Speech } from "../../io/speech/speak.js";
import { MAX_MESSAGE_SECONDS } from "../../io/store/messages.js";
import type { UnitLink } from "../../loop/link/contract.js";
import { badField, Refusal } from "./http/refusal.js";
import { runJob } from "./jobs/run.js";

/** Each takes up to 6 MB. */
const MOST_KEPT = 3;
const KEPT_FOR = minutes(10);

/** What is given beside the text stands in for the station's settings. */
export interface Typed extends Partial<Pick<SpeechSettings, "voice" | "wordsPerMinute" | "pronunciations">> {
  readonly text: string;
  readonly language?: string;
}

export class TypedSpeech {
  private readonly kept = new Map<string, { speech: Speech; expiry: NodeJS.Timeout }>();

  constructor(private readonly unit: UnitLink) {}

  find(id: string): Speech | undefined {
    return this.kept.get(id)?.speech;
  }

  /** `field` is where the request had the text. */
  async speak({ text, language = "en", ...choices }: Typed, field = "text"): Promise<Speech & { id: string }> {
    if (!/[\p{L}\p{N}]/u.test(text)) throw badField(field, "has no words to speak");
    const station = this.unit.settings().cap.speech;
    // Whoever names a voice wants to hear that one.
    const commands = choices.voice ? {} : station.commands;
    const options = { ...station, ...choices, commands, language, fitSeconds: MAX_MESSAGE_SECONDS };
    // A line without a stop of its own is still a sentence.
    const sentences = cleaned(text.replace(/(?<=[\p{L}\p{N}]) *\r?\n\s*(?=[^\p{Ll}\s])/gu, ". "));
    const id = createHash("sha256")
      .update(JSON.stringify([sentences, options]))
      .digest("hex")
      .slice(0, 32);
    const speech =
      this.find(id) ??
      (await runJob("synthesise", sentences, options).catch((error) => {
        throw error instanceof Refusal ? error : new Refusal(409, `It could not be spoken: ${error.message}.`);
      }));
    const seconds = Math.ceil(speech.samples.length / MESSAGE_RATE);
    if (seconds > MAX_MESSAGE_SECONDS) {
      throw badField(field, `takes ${seconds} s to read; shorten it to fit ${MAX_MESSAGE_SECONDS} s`);
    }
    this.keep(id, speech);
    return { ...speech, id };
  }

  private keep(id: string, speech: Speech): void {
    this.forget(id);
    this.kept.set(id, { speech, expiry: setTimeout(() => this.forget(id), KEPT_FOR).unref() });
    for (const old of [...this.kept.keys()].slice(0, -MOST_KEPT)) this.forget(old);
  }

  private forget(id: string): void {
    clearTimeout(this.kept.get(id)?.expiry);
    this.kept.delete(id);
  }
}
