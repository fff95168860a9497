/**
 * Has ffmpeg turn a file into WAV. The file may come from outside, so ffmpeg may open nothing but local files, and
 * only as formats that hold their own audio: a playlist could name an address or another file.
 */
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type ByteSource, streamSource, unreadable } from "./byte-source.js";

const FORMATS = "wav,w64,aiff,au,caf,flac,wv,ape,mp3,aac,ac3,eac3,amr,ogg,mov,matroska,asf,avi,flv,mpeg,mpegts";
const RATES = "8000|11025|12000|16000|22050|24000|32000|44100|48000|88200|96000";
const NOT_AUDIO = /not on whitelist|Invalid data found|Invalid argument|matches no streams/;

export function transcoded(name: string, path: string, cleanUp?: () => void): ByteSource {
  const input = `file:${resolve(path)}`;
  const child = spawn(
    "ffmpeg",
    [
      ...["-nostdin", "-v", "error", "-protocol_whitelist", "file", "-format_whitelist", FORMATS, "-i", input],
      ...["-map", "0:a:0", "-af", `aformat=sample_rates=${RATES}`, "-c:a", "pcm_s16le", "-f", "wav", "pipe:1"],
    ],
    { stdio: ["ignore", "pipe", "pipe"] },
  );
  let complaints = "";
  let started = false;
  child.stderr.on("data", (text: Buffer) => {
    complaints = (complaints + text).slice(-2000);
  });
  const failure = new Promise<string | undefined>((settle) => {
    child.on("error", (error: NodeJS.ErrnoException) =>
      settle(error.code === "ENOENT" ? "it is not plain WAV, and ffmpeg is not installed" : error.message),
    );
    child.on("close", (status, signal) => {
      const last = (complaints.trim().split("\n").at(-1) ?? "").replace(`${input}: `, "").replace(/^\[.*?\] /, "");
      if (status === 0) settle(undefined);
      else if (!started && NOT_AUDIO.test(complaints)) settle("it is not audio in a known format, or it is damaged");
      else settle(`ffmpeg stopped: ${last || signal || `status ${status}`}`);
    });
  });
  const output = streamSource(name, child.stdout);
  return {
    name,
    size: undefined,
    async read(into: Uint8Array): Promise<number> {
      const count = await output.read(into);
      started ||= count > 0;
      const cause = count === 0 ? await failure : undefined;
      if (cause) throw unreadable(name, cause);
      return count;
    },
    close(): void {
      child.kill("SIGKILL");
      output.close();
      cleanUp?.();
    },
  };
}

/** Goes through a private file, because some formats cannot be read from a pipe. */
export function transcodedBytes(name: string, bytes: Uint8Array): ByteSource {
  const folder = mkdtempSync(join(tmpdir(), "tocsin-audio-"));
  const cleanUp = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    writeFileSync(join(folder, "audio"), bytes);
    return transcoded(name, join(folder, "audio"), cleanUp);
  } catch (error) {
    cleanUp();
    throw error;
  }
}
