/** A stretch of sound in a stream that never stops. The sender takes it from the ring, and sends silence without it. */
import type { Playback } from "../../ports.js";
import type { SharedRing } from "./shared-ring.js";

const BUFFER_SECONDS = 0.5;

export class RingPlayback implements Playback {
  fault: string | undefined;
  readonly #start: number;
  #written = 0;
  #played = 0;
  #ended = false;
  #stopped = false;

  constructor(
    private readonly ring: SharedRing,
    private readonly rate: number,
    private readonly outputFault: () => string | undefined,
  ) {
    this.#start = ring.writePosition;
  }

  get state(): Playback["state"] {
    if (this.#ended && this.played() === this.#written) this.#stopped = true;
    if (!this.#stopped) this.fault = this.outputFault();
    if (this.fault) this.abort();
    return this.fault ? "failed" : this.#stopped ? "drained" : "playing";
  }

  room(): number {
    return this.state === "playing" && !this.#ended ? Math.max(0, BUFFER_SECONDS * this.rate - this.#queued) : 0;
  }

  write(samples: Int16Array): void {
    if (this.#stopped || this.#ended) return;
    this.ring.write(samples, samples.length);
    this.#written += samples.length;
  }

  played(): number {
    // Counted from the last reading, since the ring's positions wrap within a long national message.
    if (!this.#stopped) this.#played += Math.max(0, (this.ring.readPosition - this.#start - this.#played) | 0);
    return this.#played;
  }

  end(): void {
    this.#ended = true;
  }

  abort(): void {
    if (this.#stopped) return;
    this.played();
    this.#stopped = true;
    this.ring.discard();
  }

  get #queued(): number {
    return this.#written - this.played();
  }
}
