/**
 * The alert as an Icecast source. A connection is itself the switch: Liquidsoap cuts to it, and returns to program when
 * it closes, however that happens. So the unit is connected only while it has sound, and never tries its login idly.
 */
import type { Socket } from "node:net";
import type { IcecastMount } from "../network-ports.js";
import type { Playback, ProbedOutput } from "../ports.js";
import { ANSWER_MS, dial, Session } from "./icecast-session.js";
import { socketCause } from "./socket-errors.js";

const AHEAD_SECONDS = 0.3;
/** An EOM that follows an abort uses the same connection, so that program does not come back in between. */
const LINGER_MS = 500;
const PROBE_MS = { healthy: 60_000, failed: 5000 };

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
