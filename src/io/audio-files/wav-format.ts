/** Reads a WAV file's chunks up to its first sample. */
import { type ByteSource, readFully, unreadable } from "./byte-source.js";
import { UNKNOWN_SIZE } from "./wav.js";

export const MIN_RATE = 8000;
export const MAX_RATE = 96_000;
const MAX_CHANNELS = 64;
const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
/** Recorders that write to a pipe declare a size of 0, or one near 2 or 4 GiB. */
const isPlaceholder = (size: number): boolean => Math.abs(size - 2 ** 31) <= 0x2_0000 || size >= UNKNOWN_SIZE - 0xffff;

export interface PcmFormat {
  readonly rate: number;
  readonly channels: number;
  readonly sampleBytes: number;
  readonly float: boolean;
  /** Undefined when the samples run to the end of the source. */
  readonly dataBytes: number | undefined;
}

/** Undefined for anything that is ffmpeg's to read: another kind of file, a compressed WAV or a very high rate. */
export async function readWavFormat(source: ByteSource): Promise<PcmFormat | undefined> {
  const start = Buffer.alloc(12);
  let position = await readFully(source, start);
  if (position === 0) throw unreadable(source.name, "it is empty");
  const next = async (length: number): Promise<Buffer> => {
    const bytes = Buffer.alloc(length);
    if ((await readFully(source, bytes)) < length) throw unreadable(source.name, "it is truncated before its audio");
    position += length;
    return bytes;
  };
  // ffmpeg turns some of these into noise and reports nothing.
  if (start.toString("latin1", 0, 4) === "RIFX")
    throw unreadable(source.name, "it is big-endian WAV; save it as plain WAV");
  if (!/^(RIFF|RF64|BW64)/.test(start.toString("latin1"))) return undefined;
  if (position === start.length && start.toString("latin1", 8) !== "WAVE") return undefined;

  let format: Buffer | undefined;
  let largeSize: number | undefined;
  for (;;) {
    const chunk = await next(8);
    const id = chunk.toString("latin1", 0, 4);
    const size = chunk.readUInt32LE(4);
    if (id === "data") {
      if (!format) throw unreadable(source.name, "its WAV header has no format chunk before the audio");
      const finished = start.readUInt32LE(4) + 8 === source.size && source.size > position;
      const rest = (source.size ?? 0) - position;
      const streamed =
        size === 0 ? !beginsChunk(source, position, rest) : isPlaceholder(size) && !(finished && size <= rest);
      return parseFormat(source.name, format, largeSize || (streamed ? undefined : size));
    }
    let left = size + (size % 2);
    while (left > 0) {
      const body = await next(Math.min(left, 65_536));
      if (id === "fmt ") format ??= body;
      if (id === "ds64" && body.length >= 16) largeSize ??= Number(body.readBigUInt64LE(8));
      left -= body.length;
    }
  }
}

/** What follows a size of 0 is the audio of a recorder that was stopped, unless it is the tags of an empty file. */
function beginsChunk(source: ByteSource, position: number, rest: number): boolean {
  const head = Buffer.from(source.peek?.(position, 8) ?? []);
  return head.length === 8 && /^[\w ]{4}$/.test(head.toString("latin1", 0, 4)) && head.readUInt32LE(4) <= rest - 8;
}

function parseFormat(name: string, chunk: Buffer, dataBytes: number | undefined): PcmFormat | undefined {
  if (chunk.length < 16) throw unreadable(name, "its WAV format chunk is too short");
  const tag = chunk.readUInt16LE(chunk.readUInt16LE(0) === EXTENSIBLE && chunk.length >= 26 ? 24 : 0);
  const channels = chunk.readUInt16LE(2);
  const rate = chunk.readUInt32LE(4);
  const bits = chunk.readUInt16LE(14);
  const sampleBytes = Math.ceil(bits / 8);
  if (channels < 1 || channels > MAX_CHANNELS) {
    throw unreadable(name, `it has ${channels} channels; 1 to ${MAX_CHANNELS} can be read`);
  }
  if (rate < MIN_RATE) throw unreadable(name, `its sample rate is ${rate} Hz; the lowest is ${MIN_RATE} Hz`);
  if (tag !== PCM && tag !== FLOAT) return undefined;
  if (!(tag === PCM ? [1, 2, 3, 4] : [4, 8]).includes(sampleBytes)) {
    throw unreadable(name, `its WAV header gives samples of ${bits} bits`);
  }
  if (rate > MAX_RATE || chunk.readUInt16LE(12) > channels * sampleBytes) return undefined;
  return { rate, channels, sampleBytes, float: tag === FLOAT, dataBytes };
}
