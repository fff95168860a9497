/** Just enough DER to take a structure apart, and to put one together again. */

export interface Field {
  readonly tag: number;
  readonly body: Buffer;
  /** With its tag and length. */
  readonly whole: Buffer;
}

/** The DER values that stand side by side in these bytes. */
export function fieldsOf(bytes: Buffer = Buffer.alloc(0)): Field[] {
  const fields: Field[] = [];
  for (let at = 0; at + 2 <= bytes.length; ) {
    const lengthBytes = bytes[at + 1] & 0x80 ? bytes[at + 1] & 0x7f : 0;
    const start = at + 2 + lengthBytes;
    if (lengthBytes > 3 || start > bytes.length) break;
    const end = start + (lengthBytes ? bytes.readUIntBE(at + 2, lengthBytes) : bytes[at + 1]);
    fields.push({ tag: bytes[at], body: bytes.subarray(start, end), whole: bytes.subarray(at, end) });
    at = end;
  }
  return fields;
}

export const firstInside = (bytes: Buffer | undefined): Buffer | undefined => fieldsOf(bytes)[0]?.body;

export const SEQUENCE = 0x30;

export function sequenceOf(fields: readonly Buffer[]): Buffer {
  const body = Buffer.concat(fields);
  const long = [...Buffer.from(body.length.toString(16).replace(/^.(..)*$/, "0$&"), "hex")];
  return Buffer.concat([Buffer.from([SEQUENCE, ...(body.length < 128 ? [] : [0x80 | long.length]), ...long]), body]);
}
