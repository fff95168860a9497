/** Bytes to text, as XML 1.0 appendix F has it: a byte-order mark or the first bytes win over the declaration. */
import { InputError } from "../../../core/base/errors.js";

/** What came is not the message, or not all of it. It may be on another try. */
export class Garbled extends InputError {}

/** What Windows-1252 has where ISO 8859-1 has control codes. */
const WINDOWS_SIGNS = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

export const withWindowsSigns = (text: string): string =>
  text.replace(/[\u0080-\u009f]/g, (sign) => WINDOWS_SIGNS[sign.charCodeAt(0) - 0x80]);

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  if (/^(fffe0000|0000feff|3c000000|0000003c)/.test(start)) return "utf-32";
  if (/^(fffe|[0-7].00)/.test(start)) return "utf-16le";
  if (/^(feff|00[0-7])/.test(start)) return "utf-16be";
  const declared = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]{1,40})["']/.exec(bytes.toString("latin1", 0, 300))?.[1];
  // Some writers declare the UTF-16 of their memory and then save UTF-8.
  return !declared || /^(utf-?16|(us-)?ascii)/i.test(declared) ? "utf-8" : declared.toLowerCase();
}

function decodeAs(encoding: string, bytes: Buffer): string {
  // TextDecoder treats these two as one, and a signature tells them apart.
  if (/^(iso[-_]?8859[-_]1|latin-?1)$/.test(encoding)) return bytes.toString("latin1");
  if (/^(windows-|cp)1252$/.test(encoding)) return withWindowsSigns(bytes.toString("latin1"));
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(`its encoding, ${encoding}, is not supported`);
    throw new Garbled(`its bytes are not valid ${encoding.toUpperCase()}, and it declares no encoding that fits them`);
  }
}

export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function decodeText(bytes: Uint8Array): string {
  return decodeAs(encodingOf(asBuffer(bytes)), asBuffer(bytes)).trim();
}
