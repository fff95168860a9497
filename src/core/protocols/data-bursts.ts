/** Finds bursts in the bytes of an EAS data port: a preamble, then a header or NNNN. */

import { seconds } from "../base/time.js";
import { END_OF_MESSAGE, parseHeader } from "../same/header.js";
import { PREAMBLE_BYTE, PREAMBLE_LENGTH } from "../same/signal.js";

/** One preamble byte alone is also a `+` with its eighth bit set. */
const SHORTEST_PREAMBLE = 2;
const HEADER_START = "ZCZC";
/** Room for more locations than a header may have, so that the log can say what was wrong. */
const LONGEST_BURST = 320;
const FULL_TAIL = /\+.{4}-.{7}-.{8}-$/;
/** A header with a short sender has no certain end but the silence after it. */
const PAUSE_AFTER_HEADER = seconds(0.5);
const PAUSE_INSIDE_BURST = seconds(5);
/** Real encoders put these around a burst. */
const PADDING = new Set([0x00, 0x0a, 0x0d, 0x20, 0xff]);

export const burstBytes = (text: string): string => String.fromCharCode(PREAMBLE_BYTE).repeat(PREAMBLE_LENGTH) + text;

export class BurstReader {
  #preambleBytes = 0;
  /** Undefined between bursts. */
  #text: string | undefined;
  #lastByteAt = 0;
  #bursts: string[] = [];
  #strays = 0;

  /** Call it without bytes too, since a pause can end a burst. `strays` counts bytes that are part of none. */
  read(bytes: Uint8Array, mono: number): { bursts: string[]; strays: number } {
    if (this.#text !== undefined && this.#hasPaused(this.#text, mono)) this.#endBurst();
    for (const byte of bytes) this.#push(byte);
    if (bytes.length > 0) this.#lastByteAt = mono;
    const found = { bursts: this.#bursts, strays: this.#strays };
    this.#bursts = [];
    this.#strays = 0;
    return found;
  }

  #hasPaused(text: string, mono: number): boolean {
    const pause = mono - this.#lastByteAt;
    return pause >= PAUSE_INSIDE_BURST || (pause >= PAUSE_AFTER_HEADER && text.endsWith("-") && parseHeader(text).ok);
  }

  #push(byte: number): void {
    if (byte === PREAMBLE_BYTE) {
      if (++this.#preambleBytes === SHORTEST_PREAMBLE) this.#endBurst();
      return;
    }
    if (this.#preambleBytes >= SHORTEST_PREAMBLE) this.#text = "";
    else if (this.#preambleBytes === 1 && this.#text !== undefined) this.#text += "+";
    this.#preambleBytes = 0;

    // 11.31(a)(1): the eighth bit may be either.
    const character = String.fromCharCode(byte & 0x7f);
    if (this.#text === undefined || character < " " || character > "~") {
      this.#endBurst();
      if (!PADDING.has(byte)) this.#strays++;
      return;
    }
    this.#text += character;
    const complete = this.#text === END_OF_MESSAGE || (character === "-" && FULL_TAIL.test(this.#text));
    if (complete || this.#text.length >= LONGEST_BURST) this.#endBurst();
  }

  #endBurst(): void {
    const text = this.#text ?? "";
    this.#text = undefined;
    if (text === END_OF_MESSAGE || text.startsWith(HEADER_START)) this.#bursts.push(text);
    else this.#strays += text.length;
  }
}
