/** One connection to an Icecast server as a source. */
import { type ChildProcess, spawn } from "node:child_process";
import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import type { IcecastMount } from "../network-ports.js";
import { quoted } from "../wire/node-dialect.js";
import { socketCause } from "./socket-errors.js";

export const ANSWER_MS = 2500;
const CLOSE_MS = 3000;
const MOST_UNSENT_BYTES = 65_536;
const FORMATS = {
  mp3: { type: "audio/mpeg", args: ["-c:a", "libmp3lame", "-id3v2_version", "0", "-write_xing", "0"] },
  ogg: { type: "application/ogg", args: ["-c:a", "libvorbis", "-page_duration", "100000"] },
};

export function dial({ url }: IcecastMount, connected: () => void): Socket {
  const { protocol, hostname, port } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, "");
  return protocol === "https:"
    ? connectTls({ host, port: Number(port || 443), servername: isIP(host) ? undefined : host }, connected)
    : connect({ host, port: Number(port || 80), noDelay: true }, connected);
}

function request({ url, user, password, format }: IcecastMount): string {
  const { pathname, host } = new URL(url);
  const lines = [
    `PUT ${pathname} HTTP/1.1`,
    `Host: ${host}`,
    `Authorization: Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`,
    "User-Agent: Tocsin",
    `Content-Type: ${FORMATS[format].type}`,
    "Ice-Name: Emergency Alert System",
    "Ice-Public: 0",
  ];
  return `${lines.join("\r\n")}\r\n\r\n`;
}

function refusalIn(statusLine: string): string | undefined {
  const [, status] = /^(?:HTTP\/1\.[01]|ICY) (\d{3})/.exec(statusLine) ?? [];
  if (status === "200" || status === "100") return undefined;
  if (status === "401") return "it refused the user name or the password";
  return status ? `it answered "${quoted(statusLine)}"; is the mount right, and free?` : "it is not an Icecast server";
}

function startEncoder(
  { format }: IcecastMount,
  rate: number,
  failed: (cause: string) => void,
): ChildProcess | undefined {
  const input = ["-probesize", "32", "-analyzeduration", "0", "-f", "s16le", "-ar", `${rate}`, "-ac", "1", "-i", "-"];
  const output = ["-ar", "44100", "-ac", "2", "-b:a", "192k", "-flush_packets", "1", "-f", format, "-"];
  const cannotStart = (error: Error): void => failed(`ffmpeg cannot start: ${error.message}`);
  try {
    const encoder = spawn("ffmpeg", [...input, ...FORMATS[format].args, ...output], {
      stdio: ["pipe", "pipe", "ignore"],
    });
    encoder.stdin?.on("error", () => {});
    return encoder.on("error", cannotStart).on("exit", () => failed("its encoder ended"));
  } catch (error) {
    queueMicrotask(() => cannotStart(error as Error));
    return undefined;
  }
}

/** It takes samples at the clock's pace once the server agrees. */
export class Session {
  written = 0;
  readonly #socket: Socket;
  readonly #encoder: ChildProcess | undefined;
  readonly #patience = setTimeout(() => this.#fail("there is no answer"), ANSWER_MS);
  #acceptedAt: number | undefined;
  #ending = false;

  constructor(
    mount: IcecastMount,
    readonly rate: number,
    private readonly failed: (cause: string) => void,
  ) {
    this.#encoder = startEncoder(mount, rate, (cause) => this.#fail(cause));
    const socket = dial(mount, () => socket.write(request(mount)));
    this.#socket = socket;
    socket.on("error", (error) => this.#fail(socketCause(error)));
    socket.on("close", () => this.#fail("it closed the connection"));
    let answer = "";
    socket.on("data", (bytes: Buffer) => {
      if (this.#acceptedAt !== undefined) return void socket.pause();
      answer += bytes.toString("latin1", 0, 200);
      if (answer.includes("\n") || answer.length >= 200) this.#answered(answer.split(/[\r\n]/)[0]);
    });
  }

  /** How many samples are due by now. */
  get elapsed(): number {
    return Math.floor(((performance.now() - (this.#acceptedAt ?? performance.now())) * this.rate) / 1000);
  }

  write(samples: Int16Array): void {
    this.written += samples.length;
    this.#encoder?.stdin?.write(Buffer.copyBytesFrom(samples));
    if ((this.#encoder?.stdin?.writableLength ?? 0) > MOST_UNSENT_BYTES) this.#fail("it does not take the audio");
  }

  /** What the encoder still holds goes out first. */
  end(): void {
    this.#ending = true;
    this.#encoder?.stdin?.end();
    setTimeout(() => this.destroy(), this.#acceptedAt === undefined ? 0 : CLOSE_MS).unref();
  }

  destroy(): void {
    this.#ending = true;
    clearTimeout(this.#patience);
    this.#encoder?.kill("SIGKILL");
    this.#encoder?.stdout?.destroy();
    this.#socket.destroy();
  }

  #answered(statusLine: string): void {
    const refusal = refusalIn(statusLine);
    if (refusal) this.#fail(refusal);
    else {
      clearTimeout(this.#patience);
      this.#acceptedAt = performance.now();
      this.#encoder?.stdout?.pipe(this.#socket);
    }
  }

  #fail(cause: string): void {
    if (this.#ending) return;
    this.destroy();
    this.failed(cause);
  }
}
