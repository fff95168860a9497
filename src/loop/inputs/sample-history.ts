/** The last few seconds of an input, so that a recording can begin before the header that caused it was understood. */

export class SampleHistory {
  /** How many samples have been written, ever. */
  position = 0;
  private readonly ring: Int16Array;

  constructor(length: number) {
    this.ring = new Int16Array(length);
  }

  get oldest(): number {
    return Math.max(this.position - this.ring.length, 0);
  }

  write(samples: Int16Array): void {
    for (let at = 0; at < samples.length; ) {
      const place = this.position % this.ring.length;
      const part = samples.subarray(at, at + this.ring.length - place);
      this.ring.set(part, place);
      this.position += part.length;
      at += part.length;
    }
  }

  /** Samples from `start`, which must not be before `oldest`. It may stop short of `end`, where the ring wraps. */
  from(start: number, end: number): Int16Array {
    const place = start % this.ring.length;
    return this.ring.subarray(place, place + Math.min(end, this.position) - start);
  }
}
