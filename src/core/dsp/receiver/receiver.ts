/**
 * Finds SAME bursts in audio and reports the messages that they carry. docs/receiver.md describes the stages.
 *
 * Audio is worked in frames of about 8 ms, and all else is paced by those frames, so the events are the same for any
 * block size.
 */
import { END_OF_MESSAGE } from "../../same/header.js";
import { Baseband } from "./baseband.js";
import { readBurst } from "./burst-reader.js";
import type { ReceiverEvent } from "./events.js";
import { Follower } from "./follower.js";
import { Judge } from "./judge.js";
import { powerOf, qualityOf } from "./quality.js";
import { type Sync, WORD_BITS } from "./sync-pattern.js";
import { SEARCH_LAG, SyncSearch } from "./sync-search.js";
import { Tuner } from "./tuner.js";
import { type Work, WorkQueue } from "./work.js";

/** The grammar's fit that confirms a burst whose opening was not certain. */
const HEADER_FIT = 30;
/** Text that breaks the grammar counts only when its doubt is under this. */
const PLAINLY_READ = 0.01;
/** The follower starts a preamble behind, and catches up at this many bits a frame. */
const FOLLOWED_PER_FRAME = 64;
/** After this much digital silence every filter is empty, and further silence can be passed over. */
const DRAIN_SECONDS = 0.6;
const NO_EVENTS: readonly ReceiverEvent[] = Object.freeze([]);

export class Receiver {
  private readonly baseband = new Baseband();
  private readonly search = new SyncSearch(this.baseband);
  private readonly queue = new WorkQueue();
  private readonly tuner: Tuner;
  private readonly judge: Judge;
  private readonly drainFrames: number;
  /** The start of a frame that the last push left unfinished. */
  private readonly partial: Int16Array;
  private partialLength = 0;
  private silentFrames = 0;
  /** Input samples that were pushed, and those that the tuner never saw less those that `flush` made up. */
  private pushed = 0;
  private skipped = 0;
  private follower: Follower | undefined;
  private events: ReceiverEvent[] = [];

  constructor(rate: number) {
    this.tuner = new Tuner(rate, this.baseband);
    this.judge = new Judge(rate, (event) => this.events.push(event));
    this.partial = new Int16Array(this.tuner.frameLength);
    this.drainFrames = Math.ceil((DRAIN_SECONDS * rate) / this.tuner.frameLength);
  }

  /** No further burst event can start before this position. */
  get undecidedFrom(): number {
    return Math.min(this.positionOf(this.unsearched), this.queue.earliest);
  }

  /** A burst is beginning, or is being followed or read, which costs several times as much as listening for one. */
  get busy(): boolean {
    return this.search.expecting || this.follower !== undefined || !this.queue.idle;
  }

  push(samples: Int16Array): readonly ReceiverEvent[] {
    const { partial } = this;
    this.pushed += samples.length;
    let at = 0;
    while (at < samples.length) {
      if (this.partialLength === 0 && at + partial.length <= samples.length) {
        this.frame(samples, at);
        at += partial.length;
        continue;
      }
      const count = Math.min(partial.length - this.partialLength, samples.length - at);
      partial.set(samples.subarray(at, at + count), this.partialLength);
      at += count;
      this.partialLength = (this.partialLength + count) % partial.length;
      if (this.partialLength === 0) this.frame(partial, 0);
    }
    return this.takeEvents();
  }

  /** The input has ended or broken off: decides all that is still open. Pushing may go on afterwards. */
  flush(): readonly ReceiverEvent[] {
    const { partial } = this;
    let madeUp = -this.partialLength;
    do {
      this.frame(partial.fill(0, this.partialLength), 0);
      this.partialLength = 0;
      madeUp += partial.length;
    } while (!this.asleep);
    this.skipped -= madeUp;
    return this.takeEvents();
  }

  private get asleep(): boolean {
    return this.silentFrames > this.drainFrames && !this.busy && this.judge.deadline === Infinity;
  }

  private takeEvents(): readonly ReceiverEvent[] {
    const { events } = this;
    if (events.length === 0) return NO_EVENTS;
    this.events = [];
    return events;
  }

  private positionOf(basebandTime: number): number {
    return Math.min(Math.max(this.tuner.samplesBefore(basebandTime) + this.skipped, 0), this.pushed);
  }

  private frame(samples: Int16Array, start: number): void {
    const end = start + this.partial.length;
    let at = start;
    while (at < end && samples[at] === 0) at++;
    this.silentFrames = at === end ? this.silentFrames + 1 : 0;
    if (this.asleep) {
      this.skipped += end - start;
      return;
    }
    this.tuner.tune(samples, start);
    const sync = this.search.scan();
    if (sync?.likely) this.open(sync);
    this.follower?.advance(FOLLOWED_PER_FRAME);
    if (this.follower?.ended) this.finish(this.follower);
    const { deadline } = this.judge;
    if (deadline < Infinity && this.queue.idle && deadline < this.tuner.samplesBefore(this.unsearched) + this.skipped) {
      this.queue.add(Infinity, this.judge.conclude());
    }
    this.queue.runFrame();
  }

  /** The earliest baseband time at which a burst that has not yet ended can have started. */
  private get unsearched(): number {
    return Math.min(this.baseband.count - SEARCH_LAG, this.follower?.start ?? Infinity);
  }

  private open(sync: Sync): void {
    const present = this.follower;
    const next = new Follower(this.baseband, sync);
    if (present) {
      // One opening can be seen twice, a byte or two apart. Only the better view of it is kept.
      const separate = next.start > present.sync.textStart + WORD_BITS * sync.period;
      const outranks = sync.certain && (separate || (present.sync.opening === "other" && sync.opening !== "other"));
      if (!outranks && sync.evidence < present.sync.evidence) return;
      if (separate) this.finish(present);
    }
    this.follower = next;
  }

  private finish(burst: Follower): void {
    this.follower = undefined;
    const start = this.positionOf(burst.start);
    this.queue.add(start, burst.sync.opening === "eom" ? this.hearEom(burst, start) : this.hearText(burst, start));
  }

  private *hearEom(burst: Follower, start: number): Work<void> {
    const end = this.positionOf(burst.starts[burst.count - 1] + burst.sync.period);
    const quality = qualityOf(burst, burst.count);
    const levelDb = this.tuner.levelOf(powerOf(burst, burst.count));
    this.events.push({ type: "burst", kind: "eom", start, end, text: END_OF_MESSAGE, quality, levelDb });
    yield* this.judge.endOfMessage(start, end, levelDb);
  }

  private *hearText(burst: Follower, start: number): Work<void> {
    const reading = yield* readBurst(burst);
    const { text, quality, fit, doubt } = reading;
    if (fit < HEADER_FIT && !burst.sync.certain) return;
    const end = this.positionOf(reading.end);
    const kind = text.startsWith("ZCZC") && (fit > HEADER_FIT || doubt < PLAINLY_READ) ? "header" : "unreadable";
    const levelDb = this.tuner.levelOf(reading.power);
    this.events.push({ type: "burst", kind, start, end, text, quality, levelDb });
    if (kind === "header" || doubt < PLAINLY_READ) yield* this.judge.header({ ...reading, start, end, levelDb });
  }
}
