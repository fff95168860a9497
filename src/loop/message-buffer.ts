/** A message's audio. It is kept in memory and on flash, so a full flash stops no relay and a long EAN fills no memory. */

import type { Instant } from "../core/base/time.js";
import type { MessageRef } from "../core/listening/copy.js";
import { MESSAGE_RATE } from "../core/same/signal.js";
import type { Recordings, RecordingWriter } from "../io/store/recordings.js";

const BLOCK = MESSAGE_RATE;
/** Only the latest part of an endless message stays in memory. A live relay runs some seconds behind its source. */
const ENDLESS_WINDOW_BLOCKS = 180;
const READ_AHEAD_BLOCKS = 6;
/** Finished messages that stay in memory though storage has them, and the seconds of those that it did not take. */
const KEPT = { stored: 3, unstoredSeconds: 20 * 60 };

export class MessageBuffer {
  length = 0;
  closed = false;
  /** All of it is on flash. */
  stored = false;
  private readonly blocks = new Map<number, Int16Array>();

  constructor(
    readonly recordings: Recordings,
    readonly path: string | undefined,
    private readonly writer?: RecordingWriter,
    private readonly endless = false,
  ) {}

  get seconds(): number {
    return this.length / MESSAGE_RATE;
  }

  get secondsInMemory(): number {
    return (this.blocks.size * BLOCK) / MESSAGE_RATE;
  }

  /** It was made in this run, and not opened from storage. */
  get wasRecorded(): boolean {
    return this.writer !== undefined;
  }

  /** More is still to come from its source. */
  get growing(): boolean {
    return this.writer !== undefined && !this.closed;
  }

  write(samples: Int16Array): void {
    if (this.closed) return;
    this.writer?.write(samples);
    for (let at = 0; at < samples.length; ) {
      const index = Math.floor(this.length / BLOCK);
      const block = this.blocks.get(index) ?? new Int16Array(BLOCK);
      const part = samples.subarray(at, at + BLOCK - (this.length % BLOCK));
      block.set(part, this.length % BLOCK);
      this.blocks.set(index, block);
      if (this.endless) this.blocks.delete(index - ENDLESS_WINDOW_BLOCKS);
      this.length += part.length;
      at += part.length;
    }
  }

  /** Resolves to whether flash holds all of it. */
  async close(): Promise<boolean> {
    this.closed = true;
    this.stored = await (this.writer?.close().then(
      () => true,
      () => false,
    ) ?? false);
    return this.stored;
  }

  inMemory(index: number): Int16Array | undefined {
    return this.blocks.get(index)?.subarray(0, Math.min(BLOCK, this.length - index * BLOCK));
  }
}

/** Never waits: what is not in memory is fetched ahead, and what flash cannot give is skipped. */
export class MessageReader {
  position: number;
  private readonly fetched = new Map<number, Int16Array | undefined>();

  constructor(
    private readonly buffer: MessageBuffer,
    private readonly start = 0,
  ) {
    this.position = start;
  }

  get ended(): boolean {
    return this.buffer.closed && this.position >= this.buffer.length;
  }

  get started(): boolean {
    return this.position > this.start;
  }

  /** Whether it is the source, and not flash, that keeps `count` samples from being read. */
  awaitsSource(count: number): boolean {
    return this.buffer.growing && this.buffer.length - this.position < count;
  }

  /** Whether `count` samples, or all that are left of a closed buffer, can be read now. */
  has(count: number): boolean {
    const { buffer, position } = this;
    this.fetchAhead();
    if (!buffer.closed && buffer.length - position < count) return false;
    const end = Math.min(position + count, buffer.length);
    for (let at = position - (position % BLOCK); at < end; at += BLOCK) if (!this.block(at / BLOCK)) return false;
    return true;
  }

  read(into: Int16Array): number {
    this.fetchAhead();
    let count = 0;
    while (count < into.length && this.position < this.buffer.length) {
      const index = Math.floor(this.position / BLOCK);
      const part = this.block(index)?.subarray(this.position % BLOCK, (this.position % BLOCK) + into.length - count);
      if (!part) break;
      into.set(part, count);
      count += part.length;
      this.position = part.length > 0 ? this.position + part.length : (index + 1) * BLOCK;
    }
    return count;
  }

  /** Like `read`, but the position stays. */
  peek(count: number): Int16Array {
    const { position } = this;
    const samples = new Int16Array(count);
    const read = this.read(samples);
    this.position = position;
    return samples.subarray(0, read);
  }

  private block(index: number): Int16Array | undefined {
    return this.buffer.inMemory(index) ?? this.fetched.get(index);
  }

  private fetchAhead(): void {
    const { buffer, fetched } = this;
    const first = Math.floor(this.position / BLOCK);
    for (const index of fetched.keys()) if (index < first) fetched.delete(index);
    for (let index = first; index < first + READ_AHEAD_BLOCKS && index * BLOCK < buffer.length; index++) {
      if (buffer.inMemory(index) || fetched.has(index)) continue;
      fetched.set(index, undefined);
      void buffer.recordings
        .read(buffer.path ?? "", index * BLOCK, BLOCK)
        .catch(() => new Int16Array(0))
        .then((samples) => fetched.set(index, samples));
    }
  }
}

export class MessageBuffers {
  private readonly buffers = new Map<string, MessageBuffer>();

  constructor(readonly recordings: Recordings) {}

  create(id: string, at: Instant, endless: boolean): MessageBuffer {
    const writer = this.recordings.create(id, at);
    const buffer = new MessageBuffer(this.recordings, writer.path, writer, endless);
    this.buffers.delete(id);
    this.buffers.set(id, buffer);
    return buffer;
  }

  /** A message that is nowhere gives an empty buffer. */
  open({ id, path }: MessageRef): MessageBuffer {
    const held = this.buffers.get(id);
    if (held) return held;
    const buffer = new MessageBuffer(this.recordings, path);
    void this.recordings
      .length(path ?? "")
      .catch(() => 0)
      .then((length) => {
        buffer.length = length ?? 0;
        buffer.closed = true;
      });
    return buffer;
  }

  /** Frees the memory of older messages. `needed` has those most worth keeping first. Returns the ones of them that are lost. */
  prune(needed: readonly string[]): string[] {
    const worth = (id: string): number => needed.indexOf(id.replace(/-after$/, "")) >>> 0;
    const finished = [...this.buffers].filter(([, buffer]) => buffer.closed).reverse();
    const lost: string[] = [];
    let [spare, room] = [KEPT.stored, KEPT.unstoredSeconds];
    for (const [id, buffer] of finished.sort(([a], [b]) => worth(a) - worth(b))) {
      const isOnlyHere = !buffer.stored && worth(id) < needed.length;
      if (isOnlyHere && buffer.secondsInMemory <= room) room -= buffer.secondsInMemory;
      else if (isOnlyHere || spare-- <= 0) {
        this.buffers.delete(id);
        if (isOnlyHere) lost.push(id);
      }
    }
    return lost;
  }
}
