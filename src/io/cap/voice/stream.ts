/** Decodes audio as it arrives, for a message that may have no end. ffmpeg sees only a pipe, so it can open nothing. */
import { spawn } from "node:child_process";
import { pipeline } from "node:stream/promises";
import { MESSAGE_RATE } from "../../../core/same/signal.js";
import { readFully, streamSource } from "../../audio-files/byte-source.js";

const BLOCK_SAMPLES = MESSAGE_RATE / 2;

/** Yields half-second blocks at MESSAGE_RATE. If the bytes stop with an error, what came before it is yielded first. */
export async function* decodeStream(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<Int16Array> {
  const child = spawn(
    "ffmpeg",
    [
      ...["-v", "quiet", "-protocol_whitelist", "pipe", "-format_whitelist", "mp3,wav,aac,ogg"],
      ...["-probesize", "4096", "-analyzeduration", "100000", "-i", "pipe:0", "-map", "0:a:0"],
      ...["-ac", "1", "-ar", `${MESSAGE_RATE}`, "-flush_packets", "1", "-f", "s16le", "pipe:1"],
    ],
    { stdio: ["pipe", "pipe", "ignore"], signal, killSignal: "SIGKILL" },
  );
  let broken: unknown;
  const ended = new Promise<string | undefined>((resolve) => {
    child.on("error", (error: NodeJS.ErrnoException) =>
      resolve(error.code === "ENOENT" ? "ffmpeg is not installed" : error.message),
    );
    child.on("close", (status) => resolve(status === 0 ? undefined : "it is not audio in a known format"));
  });
  async function* untilBroken(): AsyncGenerator<Uint8Array> {
    try {
      yield* bytes;
    } catch (error) {
      broken = error;
    }
  }
  // When ffmpeg stops reading, its status tells why.
  pipeline(untilBroken, child.stdin).catch(() => {});
  const output = streamSource("the stream", child.stdout);
  try {
    for (let count = BLOCK_SAMPLES; count === BLOCK_SAMPLES; ) {
      const block = new Int16Array(BLOCK_SAMPLES);
      count = (await readFully(output, new Uint8Array(block.buffer))) >> 1;
      if (count > 0) yield block.subarray(0, count);
    }
    const problem = await ended;
    signal.throwIfAborted();
    if (broken || problem) throw broken ?? new Error(problem);
  } finally {
    child.kill("SIGKILL");
    output.close();
  }
}
