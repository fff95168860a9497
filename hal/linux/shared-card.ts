/**
 * One sound card whose channels carry different stations. A card can be opened only once, so one aplay plays them all,
 * for as long as any of them has sound.
 *
 * - No sound waits for another: one whose writer has stopped is padded with silence.
 * - What the card already holds (half a second) cannot be taken back from one channel while another plays on.
 */
import type { Playback } from "../ports.js";
import { cardWidth } from "./alsa.js";
import { AplayPlayback, type CardPlayback, type StartPlayback } from "./aplay.js";
import { SampleQueue } from "./sample-queue.js";

const PUMP_MS = 20;
/** Counted in timer ticks, so that a pause of this process is not taken for a writer that has stopped. */
const PATIENCE_TICKS = 5;
/** aplay's progress is an estimate, and the relay must not open on the last sample. */
const DRAIN_MARGIN_SECONDS = 0.05;

class Lane implements CardPlayback {
  state: Playback["state"] = "playing";
  fault: string | undefined;
  underruns = 0;
  readonly released: Promise<void>;
  readonly queue = new SampleQueue();
  ended = false;
  emptyTicks = 0;
  #release = (): void => {};
  #sent = 0;
  /** The card's frame after the last of ours. */
  #endsAt = 0;
  #played = 0;

  constructor(
    private readonly card: SharedCard,
    readonly channels: readonly number[],
    readonly rate: number,
    private readonly finished: (playback: CardPlayback) => void,
  ) {
    this.released = new Promise((resolve) => {
      this.#release = resolve;
    });
  }

  room(): number {
    return this.state === "playing" && !this.ended ? Math.max(0, this.card.room() - this.queue.length) : 0;
  }

  write(samples: Int16Array): void {
    if (this.state !== "playing" || this.ended) return;
    this.queue.push(samples);
    this.emptyTicks = 0;
    this.card.pumpSoon();
  }

  played(): number {
    if (this.state === "playing") {
      this.#played = Math.max(this.#played, this.#sent - Math.max(0, this.#endsAt - this.card.played()));
    }
    return this.#played;
  }

  end(): void {
    this.ended = true;
  }

  abort(): void {
    if (this.state === "playing") this.#stop("drained");
  }

  /** Puts what it has into its channels of `frames`, which will start at the card's frame `at`. */
  mixInto(frames: Int16Array, width: number, at: number): void {
    const samples = this.queue.take(frames.length / width);
    if (samples.length === 0) return;
    if (this.#sent > 0 && at > this.#endsAt) this.underruns++;
    for (const channel of this.channels) {
      for (let n = 0; n < samples.length; n++) frames[n * width + channel - 1] = samples[n];
    }
    this.#sent += samples.length;
    this.#endsAt = at + samples.length;
  }

  get hasLeftCard(): boolean {
    const margin = DRAIN_MARGIN_SECONDS * this.rate;
    return this.ended && this.queue.length === 0 && this.card.played() >= this.#endsAt + margin;
  }

  finish(fault: string | undefined): void {
    this.fault = fault;
    this.#stop(fault === undefined ? "drained" : "failed");
    this.finished(this);
  }

  #stop(state: "drained" | "failed"): void {
    this.played();
    this.state = state;
    void this.card.leave(this).then(this.#release);
  }
}

export class SharedCard {
  readonly #lanes = new Set<Lane>();
  #stream: AplayPlayback | undefined;
  #timer: NodeJS.Timeout | undefined;
  #free: Promise<void> = Promise.resolve();
  #highestChannel = 0;
  #written = 0;
  #underruns = 0;
  #pumpIsDue = false;

  constructor(private readonly device: string) {}

  /** How to play to these channels, counted from 1. */
  outlet(channels: readonly number[]): StartPlayback {
    this.#highestChannel = Math.max(this.#highestChannel, ...channels);
    return (rate, _free, finished) => {
      const lane = new Lane(this, channels, rate, finished);
      this.#lanes.add(lane);
      this.pumpSoon();
      return lane;
    };
  }

  room(): number {
    return this.#stream?.room() ?? 0;
  }

  played(): number {
    return this.#stream?.played() ?? 0;
  }

  /** After the tick in which every station has opened its output, or written. */
  pumpSoon(): void {
    if (this.#pumpIsDue) return;
    this.#pumpIsDue = true;
    queueMicrotask(() => {
      this.#pumpIsDue = false;
      this.#pump();
    });
  }

  /** After the last to leave, resolves when the device is free. */
  async leave(lane: Lane): Promise<void> {
    this.#lanes.delete(lane);
    if (this.#lanes.size > 0) return;
    clearInterval(this.#timer);
    this.#stream?.abort();
    this.#stream = undefined;
    await this.#free;
  }

  #open(rate: number): AplayPlayback {
    const failed = ({ fault }: CardPlayback): void => {
      for (const lane of [...this.#lanes]) lane.finish(fault);
    };
    this.#stream = new AplayPlayback(this.device, rate, this.#free, failed, cardWidth(this.#highestChannel));
    this.#free = this.#stream.released;
    this.#written = 0;
    this.#underruns = 0;
    this.#timer = setInterval(() => {
      for (const lane of this.#lanes) if (lane.room() > 0 && lane.queue.length === 0) lane.emptyTicks++;
      this.#pump();
    }, PUMP_MS);
    return this.#stream;
  }

  #pump(): void {
    const [first] = this.#lanes;
    if (!first) return;
    const stream = this.#stream ?? this.#open(first.rate);
    for (const lane of [...this.#lanes]) {
      lane.underruns += stream.underruns - this.#underruns;
      const objection = objectionTo(lane, stream);
      if (objection) lane.finish(`sound card ${this.device}: ${objection}`);
      else if (lane.hasLeftCard) lane.finish(undefined);
    }
    this.#underruns = stream.underruns;
    let count = stream.room();
    for (const { ended, emptyTicks, queue } of this.#lanes) {
      if (!ended && emptyTicks < PATIENCE_TICKS) count = Math.min(count, queue.length);
    }
    if (count === 0) return;
    const frames = new Int16Array(count * stream.width);
    for (const lane of this.#lanes) lane.mixInto(frames, stream.width, this.#written);
    stream.write(frames);
    this.#written += count;
  }
}

function objectionTo({ channels, rate }: Lane, stream: AplayPlayback): string | undefined {
  const highest = Math.max(...channels);
  if (highest > stream.width) return "it is busy, and will take this channel once the others are quiet";
  if (highest > 2 && highest > stream.cardChannels) return `it has only ${stream.cardChannels} channels`;
  return rate === stream.rate ? undefined : `it is busy playing at ${stream.rate} Hz`;
}
