/** Writes 16-bit mono WAV. Like the rest of src/io/audio-files it takes the processor to be little-endian, as the Pi is. */

const HEADER_BYTES = 44;
/** The size that marks a WAV file as running to its end. */
export const UNKNOWN_SIZE = 0xffff_ffff;

export function wavHeader(rate: number, sampleCount: number): Uint8Array {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write("RIFF", 0);
  header.writeUInt32LE(Math.min(HEADER_BYTES - 8 + 2 * sampleCount, UNKNOWN_SIZE), 4);
  header.write("WAVEfmt ", 8);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20);
  header.writeUInt16LE(1, 22);
  header.writeUInt32LE(rate, 24);
  header.writeUInt32LE(2 * rate, 28);
  header.writeUInt16LE(2, 32);
  header.writeUInt16LE(16, 34);
  header.write("data", 36);
  header.writeUInt32LE(Math.min(2 * sampleCount, UNKNOWN_SIZE), 40);
  return header;
}

/** The same memory, as bytes. */
export const pcmBytes = (samples: Int16Array): Uint8Array =>
  new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);

export function wavBytes(samples: Int16Array, rate: number): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES + samples.byteLength);
  bytes.set(wavHeader(rate, samples.length));
  bytes.set(pcmBytes(samples), HEADER_BYTES);
  return bytes;
}
