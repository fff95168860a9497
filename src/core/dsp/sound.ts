/** Sounds are computed as they are read, so that a long one costs neither memory nor a long tick. */
import { joined } from "./samples.js";

export interface Sound {
  /** Fills from the start of `into` and returns how many samples it wrote; fewer than asked means that it has ended. */
  read(into: Int16Array): number;
}

/** A sound of a known length. `fill` writes all of `into`, whose first sample is number `start`. */
export function computed(length: number, fill: (into: Int16Array, start: number) => void): Sound {
  let position = 0;
  return {
    read(into: Int16Array): number {
      const count = Math.max(Math.min(into.length, length - position), 0);
      fill(into.subarray(0, count), position);
      position += count;
      return count;
    },
  };
}

export function silence(seconds: number, rate: number): Sound {
  return computed(Math.round(seconds * rate), (into) => into.fill(0));
}

export function clip(samples: Int16Array): Sound {
  return computed(samples.length, (into, start) => into.set(samples.subarray(start, start + into.length)));
}

export function sequence(...sounds: Sound[]): Sound {
  let current = 0;
  return {
    read(into: Int16Array): number {
      let count = 0;
      while (count < into.length && current < sounds.length) {
        count += sounds[current].read(into.subarray(count));
        if (count < into.length) current++;
      }
      return count;
    },
  };
}

/** The rest of a sound, in new blocks. */
export function* blocksOf(sound: Sound, size = 32_768): Generator<Int16Array> {
  for (let count = size; count === size; ) {
    const block = new Int16Array(size);
    count = sound.read(block);
    if (count > 0) yield block.subarray(0, count);
  }
}

export const samplesOf = (sound: Sound): Int16Array => joined([...blocksOf(sound)]);
