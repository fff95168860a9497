/** Samples from one thread to another, with no lock and no message. Positions count samples, and wrap at 2^32. */

const [WRITTEN, READ, DISCARDED_TO] = [0, 1, 2];
const HEADER_BYTES = 16;

export class SharedRing {
  readonly #positions: Int32Array;
  readonly #samples: Int16Array;
  #discardedTo: number;

  /** `capacity` is a power of two. */
  static create(capacity: number): SharedRing {
    return new SharedRing(new SharedArrayBuffer(HEADER_BYTES + 2 * capacity));
  }

  constructor(readonly memory: SharedArrayBuffer) {
    this.#positions = new Int32Array(memory, 0, HEADER_BYTES / 4);
    this.#samples = new Int16Array(memory, HEADER_BYTES);
    this.#discardedTo = this.readPosition;
  }

  get writePosition(): number {
    return Atomics.load(this.#positions, WRITTEN);
  }

  get readPosition(): number {
    return Atomics.load(this.#positions, READ);
  }

  /** Writes silence without `samples`. What does not fit is dropped. */
  write(samples: Int16Array | undefined, count: number): void {
    const ring = this.#samples;
    const start = this.writePosition;
    const taken = Math.min(count, ring.length - ((start - this.readPosition) | 0));
    for (let n = 0; n < taken; n++) ring[(start + n) & (ring.length - 1)] = samples ? samples[n] : 0;
    Atomics.store(this.#positions, WRITTEN, start + taken);
  }

  /** For the writer: the reader is to skip all that was written so far. */
  discard(): void {
    Atomics.store(this.#positions, DISCARDED_TO, this.writePosition);
  }

  /** Returns how many samples there were. */
  read(into: Int16Array): number {
    const ring = this.#samples;
    const discardedTo = Atomics.load(this.#positions, DISCARDED_TO);
    let start = this.readPosition;
    if (discardedTo !== this.#discardedTo && ((discardedTo - start) | 0) > 0) start = discardedTo;
    this.#discardedTo = discardedTo;
    const count = Math.min(into.length, (this.writePosition - start) | 0);
    for (let n = 0; n < count; n++) into[n] = ring[(start + n) & (ring.length - 1)];
    Atomics.store(this.#positions, READ, start + count);
    return count;
  }
}
