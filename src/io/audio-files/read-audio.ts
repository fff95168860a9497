/**
 * Reads audio files as 16-bit mono, in constant memory. Plain WAV is read here and everything else through ffmpeg.
 * `decode` starts through this file, so what plain WAV does not need is imported only when it is needed.
 */
import { InputError } from "../../core/base/errors.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import { type ByteSource, fileSource, memorySource, readFully, streamSource, unreadable } from "./byte-source.js";
import { MAX_RATE, MIN_RATE, type PcmFormat, readWavFormat } from "./wav-format.js";

const BLOCK_BYTES = 1 << 18;

export interface Audio {
  readonly rate: number;
  /** Unknown for a pipe and for what ffmpeg reads. */
  readonly seconds: number | undefined;
  /** Can be read once, and closes the file when the loop ends. A truncated file yields what it has, then throws. */
  readonly blocks: AsyncIterable<Int16Array>;
}

export interface AudioOptions {
  /** The input has no header: it is 16-bit little-endian mono at this rate. */
  readonly rawRate?: number;
  /** The caller is done with each block before it asks for the next, so one buffer can serve them all. */
  readonly reuseBlocks?: boolean;
}

/** `-` is standard input. */
export async function openAudio(path: string, options: AudioOptions = {}): Promise<Audio> {
  const { rawRate: rate } = options;
  if (rate !== undefined && !(Number.isInteger(rate) && rate >= MIN_RATE && rate <= MAX_RATE)) {
    throw new InputError(`the sample rate ${rate} is not a whole number from ${MIN_RATE} to ${MAX_RATE}`);
  }
  const source = path === "-" ? streamSource("standard input", process.stdin) : fileSource(path);
  if (rate !== undefined) {
    return audioOf(source, { rate, channels: 1, sampleBytes: 2, float: false, dataBytes: undefined }, options);
  }
  const audio = await openWav(source, options);
  if (audio) return audio;
  if (source.size === undefined)
    throw unreadable(source.name, "a pipe must carry plain WAV, or raw samples with --rate");
  return openTranscoded((await import("./ffmpeg.js")).transcoded(path, path), options);
}

/** A whole clip at MESSAGE_RATE, from a path or from a file's bytes. `cut` says that it ran past the limit. */
export async function readMessage(
  source: string | Uint8Array,
  limitSeconds: number,
): Promise<{ samples: Int16Array; cut: boolean }> {
  const [{ Resampler }, { joined }] = await Promise.all([
    import("../../core/dsp/resampler.js"),
    import("../../core/dsp/samples.js"),
  ]);
  const audio = await (typeof source === "string" ? openAudio(source) : openBytes("the audio", source));
  const resampler = new Resampler(audio.rate, MESSAGE_RATE);
  const limit = Math.round(limitSeconds * MESSAGE_RATE);
  const parts: Int16Array[] = [];
  let length = 0;
  for await (const block of audio.blocks) {
    const part = resampler.push(block);
    parts.push(part);
    length += part.length;
    if (length > limit) break;
  }
  const samples = joined([...parts, resampler.flush()]);
  return samples.length > limit ? { samples: samples.slice(0, limit), cut: true } : { samples, cut: false };
}

async function openBytes(name: string, bytes: Uint8Array): Promise<Audio> {
  const audio = await openWav(memorySource(name, bytes), {});
  return audio ?? openTranscoded((await import("./ffmpeg.js")).transcodedBytes(name, bytes), {});
}

async function openTranscoded(source: ByteSource, options: AudioOptions): Promise<Audio> {
  const audio = await openWav(source, options);
  if (!audio) throw unreadable(source.name, "ffmpeg did not turn it into plain WAV");
  return audio;
}

/** Closes the source unless it returns its audio. */
async function openWav(source: ByteSource, options: AudioOptions): Promise<Audio | undefined> {
  let format: PcmFormat | undefined;
  try {
    format = await readWavFormat(source);
  } finally {
    if (!format) source.close();
  }
  return format && audioOf(source, format, options);
}

function audioOf(source: ByteSource, format: PcmFormat, options: AudioOptions): Audio {
  const { rate, channels, sampleBytes, dataBytes } = format;
  const bytes = Math.min(dataBytes ?? Infinity, source.size ?? Infinity);
  const seconds = bytes === Infinity ? undefined : bytes / (rate * channels * sampleBytes);
  return { rate, seconds, blocks: readBlocks(source, format, options) };
}

async function* readBlocks(source: ByteSource, format: PcmFormat, options: AudioOptions): AsyncGenerator<Int16Array> {
  try {
    const frame = format.channels * format.sampleBytes;
    const size = BLOCK_BYTES - (BLOCK_BYTES % frame);
    const toMono =
      frame === 2 && format.channels === 1
        ? (bytes: Uint8Array): Int16Array => new Int16Array(bytes.buffer, 0, bytes.length / 2)
        : (await import("./to-mono.js")).monoConverter(format);
    const expected = format.dataBytes === undefined ? Infinity : format.dataBytes - (format.dataBytes % frame);
    const buffer = new Uint8Array(size);
    let done = 0;
    while (done < expected) {
      const room = buffer.subarray(0, Math.min(size, expected - done));
      // One channel is passed on as it arrives, for a live pipe. A mix depends on its windows, so it takes whole blocks.
      let count = await (format.channels === 1 ? source.read(room) : readFully(source, room));
      if (count % frame !== 0) count += await readFully(source, room.subarray(count, count + frame - (count % frame)));
      count -= count % frame;
      if (count === 0) break;
      done += count;
      const block = toMono(room.subarray(0, count));
      yield block.buffer === buffer.buffer && !options.reuseBlocks ? block.slice() : block;
    }
    if (done < expected && expected < Infinity) {
      const [had, declared] = [done, expected].map((bytes) => (bytes / frame / format.rate).toFixed(2));
      throw new InputError(`${source.name} is truncated: it holds ${had} s of the ${declared} s that it declares`);
    }
  } finally {
    source.close();
  }
}
