/** Tells the log once of a spell of bytes that mean nothing, and once of its end. */
import { type Duration, minutes } from "../base/time.js";
import type { PortEffect } from "./protocol.js";

/** Plugging a cable in gives a few stray bytes; that is not worth an entry. */
const WORTH_TELLING = 32;
const SPELL_ENDS_AFTER = minutes(10);

export class NoiseWatch {
  #count = 0;
  #lastAt = Number.NEGATIVE_INFINITY;
  #told = false;

  heard(count: number, mono: number): void {
    this.#count += count;
    this.#lastAt = mono;
  }

  quietFor(mono: number): Duration {
    return mono - this.#lastAt;
  }

  tick(mono: number): PortEffect[] {
    if (!this.#told && this.#count >= WORTH_TELLING) {
      this.#told = true;
      const text = "bytes that are not of its protocol are being ignored; check the cable and the baud rate";
      return [{ type: "rejected", text }];
    }
    if (this.#count === 0 || this.quietFor(mono) < SPELL_ENDS_AFTER) return [];
    const ended: PortEffect = { type: "remark", text: `the noise has stopped, after ${this.#count} bytes` };
    const effects = this.#told ? [ended] : [];
    this.#count = 0;
    this.#told = false;
    return effects;
  }
}
