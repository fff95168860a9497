/** Runs a speech engine. There is no shell, and the text goes in on standard input, so it can never be a command. */
import { spawn } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readMessage } from "../audio-files/read-audio.js";

const OUTPUT = "{output}";
const MAX_OUTPUT_BYTES = 40 * 2 ** 20;
/** Far more than 1,800 characters take at the slowest speed. */
const MAX_SECONDS = 420;

/** Splits at spaces, except inside quotes. */
export const commandWords = (command: string): string[] =>
  Array.from(command.matchAll(/(?:"[^"]*"|'[^']*'|\S)+/g), ([word]) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));

function outputOf([program, ...args]: readonly string[], text: string, signal: AbortSignal): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { signal, killSignal: "SIGKILL" });
    const chunks: Buffer[] = [];
    let size = 0;
    let complaints = "";
    const fail = (cause: string): void => {
      child.kill("SIGKILL");
      child.stdout?.destroy();
      child.stderr?.destroy();
      reject(new Error(`${program} ${cause}`));
    };
    child.on("error", (error: NodeJS.ErrnoException) => {
      if (signal.aborted) fail("took too long");
      else fail(error.code === "ENOENT" ? "is not installed" : `did not start: ${error.message}`);
    });
    child.on("close", (status, killedBy) => {
      if (status === 0) resolve(Buffer.concat(chunks));
      else fail(`failed: ${complaints.trim().split("\n").at(-1) || killedBy || `status ${status}`}`);
    });
    child.stdout.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_OUTPUT_BYTES) fail("wrote too much");
      else chunks.push(chunk);
    });
    child.stderr.on("data", (chunk: Buffer) => {
      complaints = (complaints + chunk).slice(-200);
    });
    // An engine that ends without reading is judged by its status.
    child.stdin.on("error", () => {});
    child.stdin.end(`${text}\n`);
  });
}

/** A writer to a pipe cannot know the length, so what its WAV header says is a guess. */
function withTrueLength(wav: Buffer): Buffer {
  const data = wav.subarray(0, 200).indexOf("data");
  if (wav.toString("latin1", 0, 4) === "RIFF" && data > 0 && wav.length >= data + 8) {
    wav.writeUInt32LE(wav.length - 8, 4);
    wav.writeUInt32LE(wav.length - data - 8, data + 4);
  }
  return wav;
}

/** At MESSAGE_RATE. */
export async function runEngine(command: readonly string[], text: string, signal: AbortSignal): Promise<Int16Array> {
  if (!command.some((word) => word.includes(OUTPUT))) {
    const output = await outputOf(command, text, signal);
    if (output.length === 0) throw new Error(`${command[0]} wrote no audio`);
    return (await readMessage(withTrueLength(output), MAX_SECONDS)).samples;
  }
  const folder = await mkdtemp(join(tmpdir(), "tocsin-speech-"));
  try {
    const file = join(folder, "speech.wav");
    await outputOf(
      command.map((word) => word.replace(OUTPUT, file)),
      text,
      signal,
    );
    return (await readMessage(file, MAX_SECONDS)).samples;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
