/** Samples that wait their turn, first in and first out. */
export class SampleQueue {
  length = 0;
  readonly #blocks: Int16Array[] = [];

  /** Copies, since the caller may reuse its array. */
  push(samples: Int16Array): void {
    if (samples.length === 0) return;
    this.#blocks.push(samples.slice());
    this.length += samples.length;
  }

  /** The oldest, up to `most`. */
  take(most: number): Int16Array {
    const taken = new Int16Array(Math.min(most, this.length));
    for (let filled = 0; filled < taken.length; ) {
      const [oldest] = this.#blocks;
      const part = oldest.subarray(0, taken.length - filled);
      taken.set(part, filled);
      filled += part.length;
      if (part.length === oldest.length) this.#blocks.shift();
      else this.#blocks[0] = oldest.subarray(part.length);
    }
    this.length -= taken.length;
    return taken;
  }
}
