/**
 * An alert that automation is to air. The same player makes its sound, faster than real time once its message is whole,
 * and each part becomes a file. Nothing is left in the folder unless the EOM is there too.
 */
import { DROPPED_PREFIX, type DropFolder, type DroppedFile } from "../../../hal/network-ports.js";
import type { Playback } from "../../../hal/ports.js";
import type { Instant } from "../../core/base/time.js";
import { joined } from "../../core/dsp/samples.js";
import { type AudioPart, easpanelText } from "../../core/protocols/easpanel.js";
import type { AirPhase, AlertView } from "../../core/station/status.js";
import { wavBytes } from "../../io/audio-files/wav.js";

/** As fast as keeps a tick short. */
const SPEED = 10;
const LONGEST_STEP_MS = 100;
/** The message is held in memory, and one that goes on longer is cut here. */
const LONGEST_MESSAGE_SECONDS = 900;
const PARTS: Partial<Record<AirPhase, AudioPart>> = {
  header: "HEADER",
  attention: "ATTN",
  message: "ALERT",
  eom: "EOM",
};

export class Handover implements Playback {
  readonly fault = undefined;
  state: Playback["state"] = "playing";
  readonly #parts = new Map<AudioPart, Int16Array[]>();
  /** Written, and not yet given to a part. */
  #unsorted: Int16Array = new Int16Array(0);
  #part: AudioPart | undefined;
  #partSamples = 0;
  #written = 0;
  #room = 0;

  constructor(
    private readonly rate: number,
    private tickedAt: number,
  ) {}

  /** Before each of the player's ticks. A message that is still coming in cannot be hurried. */
  advance(mono: number, mayHurry: boolean): void {
    this.#sortUpTo(this.#written);
    const elapsed = Math.min(mono - this.tickedAt, LONGEST_STEP_MS);
    this.#room = Math.round((elapsed * (mayHurry ? SPEED : 1) * this.rate) / 1000);
    this.tickedAt = mono;
  }

  /** `at` counts samples. */
  begins(phase: AirPhase, at: number): void {
    this.#sortUpTo(at);
    // What follows the EOM, such as a second language, is no part of the message.
    this.#part = this.#parts.has("EOM") ? undefined : PARTS[phase];
    this.#partSamples = 0;
    if (this.#part) this.#parts.set(this.#part, []);
  }

  room(): number {
    return this.#room;
  }

  write(samples: Int16Array): void {
    this.#unsorted = joined([this.#unsorted, samples]);
    this.#written += samples.length;
  }

  played(): number {
    return this.#written;
  }

  end(): void {
    this.state = "drained";
  }

  abort(): void {
    this.end();
  }

  /** Resolves with the cause if automation has not got it. `name` is unlike any other alert's. */
  async drop(folder: DropFolder, name: string, alert: AlertView, issuedAt: Instant): Promise<string | undefined> {
    this.#sortUpTo(this.#written);
    const names = new Map<AudioPart, string>();
    const files: DroppedFile[] = [];
    for (const [part, blocks] of this.#parts) {
      names.set(part, `${DROPPED_PREFIX}${name}-${part.toLowerCase()}.wav`);
      files.push({ name: names.get(part) as string, bytes: wavBytes(joined(blocks), this.rate) });
    }
    const bytes = new TextEncoder().encode(easpanelText(alert, issuedAt, names));
    return folder.drop([...files, { name: `${DROPPED_PREFIX}${name}.txt`, bytes }]);
  }

  #sortUpTo(position: number): void {
    const count = Math.max(0, this.#unsorted.length - (this.#written - position));
    const block = this.#unsorted.subarray(0, count);
    this.#unsorted = this.#unsorted.subarray(count);
    this.#partSamples += count;
    if (this.#part && this.#partSamples <= LONGEST_MESSAGE_SECONDS * this.rate)
      this.#parts.get(this.#part)?.push(block);
  }
}
