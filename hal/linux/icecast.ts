/**
 * The alert as an Icecast source. A connection is itself the switch: Liquidsoap cuts to it, and returns to program when
 * it closes, however that happens. So the unit is connected only while it has sound, and never tries its login idly.
 */
import { type ChildProcessByStdio, spawn } from "node:child_process";
import { connect, isIP, type Socket } from "node:net";
import type { Readable, Writable } from "node:stream";
import { connect as connectTls } from "node:tls";
import type { IcecastMount } from "../network-ports.js";
import type { Playback, ProbedOutput } from "../ports.js";
import { quoted } from "../wire/node-dialect.js";
import { socketCause } from "./socket-errors.js";

const AHEAD_SECONDS = 0.3;
const ANSWER_MS = 2500;
/** An EOM that follows an abort uses the same connection, so that program does not come back in between. */
const LINGER_MS = 500;
const CLOSE_MS = 3000;
const MOST_UNSENT_BYTES = 65_536;
const PROBE_MS = { healthy: 60_000, failed: 5000 };
const FORMATS = {
  mp3: { type: "audio/mpeg", args: ["-c:a", "libmp3lame", "-id3v2_version", "0", "-write_xing", "0"] },
  ogg: { type: "application/ogg", args: ["-c:a", "libvorbis", "-page_duration", "100000"] },
};

function dial({ url }: IcecastMount, connected: () => void): Socket {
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

/** One connection, and the ffmpeg that encodes for it. It takes samples at the clock's pace once the server agrees. */
class Session {
  written = 0;
  readonly #socket: Socket;
  readonly #encoder: ChildProcessByStdio<Writable, Readable, null>;
  readonly #patience = setTimeout(() => this.#fail("there is no answer"), ANSWER_MS);
  #acceptedAt: number | undefined;
  #ending = false;

  constructor(
    mount: IcecastMount,
    readonly rate: number,
    private readonly failed: (cause: string) => void,
  ) {
    const input = ["-probesize", "32", "-analyzeduration", "0", "-f", "s16le", "-ar", `${rate}`, "-ac", "1", "-i", "-"];
    const output = ["-ar", "44100", "-ac", "2", "-b:a", "192k", "-flush_packets", "1", "-f", mount.format, "-"];
    this.#encoder = spawn("ffmpeg", [...input, ...FORMATS[mount.format].args, ...output], {
      stdio: ["pipe", "pipe", "ignore"],
    });
    this.#encoder.on("error", () => this.#fail("ffmpeg cannot start: install the ffmpeg package"));
    this.#encoder.on("exit", () => this.#fail("its encoder ended"));
    this.#encoder.stdin?.on("error", () => {});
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
    this.#encoder.stdin?.write(Buffer.copyBytesFrom(samples));
    if (this.#encoder.stdin?.writableLength > MOST_UNSENT_BYTES) this.#fail("it does not take the audio");
  }

  /** What the encoder still holds goes out first. */
  end(): void {
    this.#ending = true;
    this.#encoder.stdin?.end();
    setTimeout(() => this.destroy(), this.#acceptedAt === undefined ? 0 : CLOSE_MS).unref();
  }

  destroy(): void {
    this.#ending = true;
    clearTimeout(this.#patience);
    this.#encoder.kill("SIGKILL");
    this.#encoder.stdout?.destroy();
    this.#socket.destroy();
  }

  #answered(statusLine: string): void {
    const refusal = refusalIn(statusLine);
    if (refusal) this.#fail(refusal);
    else {
      clearTimeout(this.#patience);
      this.#acceptedAt = performance.now();
      this.#encoder.stdout?.pipe(this.#socket);
    }
  }

  #fail(cause: string): void {
    if (this.#ending) return;
    this.destroy();
    this.failed(cause);
  }
}

class SourcePlayback implements Playback {
  readonly #start: number;
  #written = 0;
  #ended = false;
  #outcome: "drained" | "failed" | undefined;
  #playedAtEnd = 0;
  fault: string | undefined;

  constructor(
    private readonly session: Session,
    private readonly over: (wentThrough: boolean) => void,
  ) {
    session.write(new Int16Array(Math.max(0, session.elapsed - session.written)));
    this.#start = session.written;
  }

  get state(): Playback["state"] {
    if (this.#ended && this.played() === this.#written) this.#stop("drained", true);
    return this.#outcome ?? "playing";
  }

  room(): number {
    const { elapsed, rate, written } = this.session;
    const most = AHEAD_SECONDS * rate;
    return this.state === "playing" && !this.#ended ? Math.max(0, Math.min(most, elapsed + most - written)) : 0;
  }

  write(samples: Int16Array): void {
    if (this.#outcome || this.#ended) return;
    this.#written += samples.length;
    this.session.write(samples);
  }

  played(): number {
    return this.#outcome ? this.#playedAtEnd : Math.max(0, Math.min(this.session.elapsed - this.#start, this.#written));
  }

  end(): void {
    this.#ended = true;
  }

  abort(): void {
    this.#stop("drained", false);
  }

  fail(fault: string): void {
    if (!this.#outcome) this.fault = fault;
    this.#stop("failed", false);
  }

  #stop(outcome: "drained" | "failed", wentThrough: boolean): void {
    if (this.#outcome) return;
    this.#playedAtEnd = this.played();
    this.#outcome = outcome;
    this.over(wentThrough);
  }
}

export class IcecastOutput implements ProbedOutput {
  fault: string | undefined;
  readonly probed: Promise<void>;
  #session: Session | undefined;
  #current: SourcePlayback | undefined;
  #probe: Socket | undefined;
  /** Ends a session that lingers, or makes the next probe. */
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly mount: IcecastMount) {
    this.probed = this.#tryServer();
  }

  play(rate: number): Playback {
    this.#current?.abort();
    this.#rest();
    if (this.#session?.rate !== rate) {
      this.#session?.destroy();
      this.#session = new Session(this.mount, rate, (cause) => {
        this.#session = undefined;
        this.fault = this.#describe(cause);
        this.#current?.fail(this.fault);
      });
    }
    this.#current = new SourcePlayback(this.#session, (wentThrough) => {
      if (wentThrough) this.fault = undefined;
      this.#timer = setTimeout(() => this.#hangUp(), LINGER_MS);
    });
    return this.#current;
  }

  async close(): Promise<void> {
    this.#current?.abort();
    this.#rest();
    this.#session?.destroy();
  }

  #rest(): void {
    clearTimeout(this.#timer);
    this.#probe?.destroy();
    this.#probe = undefined;
  }

  #describe(cause: string): string {
    return `the Icecast server ${new URL(this.mount.url).host}: ${cause}`;
  }

  #hangUp(): void {
    this.#session?.end();
    this.#session = undefined;
    this.#probeLater();
  }

  #probeLater(): void {
    this.#timer = setTimeout(() => this.#tryServer(), this.fault ? PROBE_MS.failed : PROBE_MS.healthy).unref();
  }

  /** Only connects. */
  #tryServer(): Promise<void> {
    const found = (cause?: string): void => {
      if (probe !== this.#probe) return;
      this.fault = cause && this.#describe(cause);
      this.#rest();
      this.#probeLater();
    };
    const probe = dial(this.mount, found);
    this.#probe = probe;
    probe.on("error", (error) => found(socketCause(error))).setTimeout(ANSWER_MS, () => found("there is no answer"));
    return new Promise((resolve) => probe.on("close", () => resolve()));
  }
}
