/** Messages that the station recorded or uploaded, for alerts that start here. `Recordings` reads them by their path. */
import type { Flash } from "../../../hal/ports.js";
import { InputError } from "../../core/base/errors.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import { messageName } from "../../core/settings/fields.js";
import { wavBytes } from "../audio-files/wav.js";
import { flashError } from "./flash-errors.js";
import { Recordings } from "./recordings.js";

const FOLDER = "messages";
export const MAX_MESSAGES = 100;
/** Other stations' decoders may reset after two minutes (11.33(a)(9)). */
export const MAX_MESSAGE_SECONDS = 120;

export interface StoredMessage {
  readonly name: string;
  readonly path: string;
  readonly seconds: number;
}

export class StoredMessages {
  constructor(private readonly flash: Flash) {}

  async list(): Promise<StoredMessage[]> {
    const recordings = new Recordings(this.flash);
    const messages: StoredMessage[] = [];
    for (const file of await this.flash.list(FOLDER)) {
      const path = `${FOLDER}/${file}`;
      const length = await recordings.length(path);
      if (length !== undefined)
        messages.push({ name: file.replace(/\.wav$/, ""), path, seconds: length / MESSAGE_RATE });
    }
    return messages;
  }

  /** Where a message of this name is, or would be. */
  path(name: string): string {
    const { error } = messageName.safeParse(name);
    if (error) throw new InputError(`a message's name ${error.issues[0].message}`);
    return `${FOLDER}/${name}.wav`;
  }

  /** `samples` are at MESSAGE_RATE. A message of the same name stays whole until this one is. */
  async save(name: string, samples: Int16Array): Promise<StoredMessage> {
    const path = this.path(name);
    const seconds = samples.length / MESSAGE_RATE;
    if (seconds === 0) throw new InputError("the message holds no sound");
    if (seconds > MAX_MESSAGE_SECONDS) {
      throw new InputError(`the message lasts ${Math.ceil(seconds)} s; the limit is ${MAX_MESSAGE_SECONDS} s`);
    }
    if ((await this.list()).filter((other) => other.name !== name).length >= MAX_MESSAGES) {
      throw new InputError(`there are ${MAX_MESSAGES} stored messages, which is the limit; remove one first`);
    }
    await this.flash
      .replace(path, wavBytes(samples, MESSAGE_RATE))
      .catch((error) => Promise.reject(flashError("the message was not saved", error)));
    return { name, path, seconds };
  }

  /** False when there was none. */
  async remove(name: string): Promise<boolean> {
    const path = this.path(name);
    if ((await this.flash.size(path)) === undefined) return false;
    await this.flash.remove(path);
    return true;
  }
}
