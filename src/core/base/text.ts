/** Text as people save it: UTF-8 or UTF-16 with or without a byte order mark, or Windows-1252; any line ending. */
export function decodeText(bytes: Uint8Array): string {
  return decode(bytes).replace(/\r\n?/g, "\n");
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    const swapped = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2))).swap16();
    return new TextDecoder("utf-16le").decode(swapped);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // Any sound multi-byte character shows that this is UTF-8 with a stray byte, and not a code page.
    const lenient = new TextDecoder().decode(bytes);
    return /[^\p{ASCII}\ufffd]/u.test(lenient) ? lenient : new TextDecoder("windows-1252").decode(bytes);
  }
}

/** One line that cannot move a terminal's cursor or reorder the text around it. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, " ");
}
