/** The frames of the TFT 911's port: STX, a control code, any text, ETX. */
import { ETX, STX } from "./protocol.js";

/** Table 1 of the note, where they are Control-1 to Control-8. */
const CODES = {
  header: "\x04",
  "voice-and-eom": "\x05",
  translation: "\x06",
  waiting: "\x07",
  text: "\x08",
  announcement: "\x09",
  voice: "\x0a",
  error: "\x0b",
} as const;

type FrameKind = keyof typeof CODES;
export type TftRequest = Exclude<FrameKind, "waiting" | "error">;

export const frame = (kind: FrameKind, text = ""): string => STX + CODES[kind] + text + ETX;

const REQUESTS: readonly TftRequest[] = ["header", "voice-and-eom", "translation", "text", "announcement", "voice"];
const REQUEST_WITH_CODE = new Map<string, TftRequest>(REQUESTS.map((request) => [CODES[request], request]));
/** Some equipment ends each request with these. */
const PADDING = "\0\r\n ";

export class TftRequestReader {
  #started = false;
  #request: TftRequest | undefined;

  /** `strays` counts the bytes now known to be part of no request. */
  push(byte: number): { request?: TftRequest; strays: number } {
    const character = String.fromCharCode(byte);
    const request = this.#request;
    const held = request ? 2 : Number(this.#started);
    this.#request = held === 1 ? REQUEST_WITH_CODE.get(character) : undefined;
    this.#started = character === STX;
    if (request && character === ETX) return { request, strays: 0 };
    if (this.#request) return { strays: 0 };
    return { strays: held + Number(!this.#started && !PADDING.includes(character)) };
  }
}
