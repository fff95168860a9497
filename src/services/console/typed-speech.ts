/** Typed text as speech. The last few are kept, so that what an operator has just heard is the very sound that airs. */
import { createHash } from "node:crypto";
import { causeOf } from "../../core/base/errors.js";
import { minutes } from "../../core/base/time.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { SpeechSettings } from "../../core/settings/speech.js";
import type { Command } from "../../core/station/commands.js";
import { wavBytes } from "../../io/audio-files/wav.js";
import { cleaned } from "../../io/cap/text.js";
import type { Speech } from "../../io/speech/speak.js";
import { MAX_MESSAGE_SECONDS } from "../../io/store/messages.js";
import { recordingPath } from "../../io/store/recordings.js";
import type { Context } from "./context.js";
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

/** A line without a stop of its own is still a sentence. The text reaches character generators, so control codes go. */
const onOneLine = (text: string): string => cleaned(text.replace(/(?<=[\p{L}\p{N}]) *\r?\n\s*(?=[^\p{Ll}\s])/gu, ". "));

export class TypedSpeech {
  private readonly kept = new Map<string, { speech: Speech; expiry: NodeJS.Timeout }>();

  constructor(private readonly context: Pick<Context, "unit" | "flash">) {}

  find(id: string): Speech | undefined {
    return this.kept.get(id)?.speech;
  }

  /** `field` is where the request had the text. */
  async speak({ text, language = "en", ...choices }: Typed, field = "text"): Promise<Speech & { id: string }> {
    if (!/[\p{L}\p{N}]/u.test(text)) throw badField(field, "has no words to speak");
    const station = this.context.unit.settings().cap.speech;
    // Whoever names a voice wants to hear that one.
    const commands = choices.voice ? {} : station.commands;
    const options = { ...station, ...choices, commands, language, fitSeconds: MAX_MESSAGE_SECONDS };
    const sentences = onOneLine(text);
    const id = createHash("sha256")
      .update(JSON.stringify([sentences, options]))
      .digest("hex")
      .slice(0, 32);
    const speech =
      this.find(id) ??
      (await runJob("synthesise", sentences, options).catch((error) => {
        throw error instanceof Refusal ? error : new Refusal(409, `It could not be spoken: ${causeOf(error)}.`);
      }));
    const seconds = Math.ceil(speech.samples.length / MESSAGE_RATE);
    if (seconds > MAX_MESSAGE_SECONDS) {
      throw badField(field, `takes ${seconds} s to read; shorten it to fit ${MAX_MESSAGE_SECONDS} s`);
    }
    this.keep(id, speech);
    return { ...speech, id };
  }

  /** Gives an order with a typed message its audio. If that fails, nothing airs. Any other command passes as it is. */
  async voiced(command: Command): Promise<Command> {
    if (command.type !== "originate" || command.message?.kind !== "text") return command;
    const { text, language } = command.message;
    const { id, samples } = await this.speak({ text, language }, "message.text");
    const { flash, unit } = this.context;
    const audio = recordingPath(`typed-${id}`, unit.status().at);
    await flash.replace(audio, wavBytes(samples, MESSAGE_RATE)).catch((error) => {
      throw new Refusal(
        409,
        `Nothing was sent: the speech could not be stored (${causeOf(error)}). A stored or live message can still air.`,
      );
    });
    return { ...command, message: { kind: "text", text: onOneLine(text), language, audio } };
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
