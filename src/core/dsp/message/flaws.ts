/** Damage that no noise floor shows: cracks of static, holes where a link dropped out, and clipping. */
import { MESSAGE_RATE } from "../../same/signal.js";
import { strongestOf, sumOf } from "../spectrum.js";
import { FRAME, framesIn } from "./frames.js";

const BLOCK = MESSAGE_RATE / 1000;
const BLOCKS = FRAME / BLOCK;
/** A crack is this much louder than all around it. A voice's pulses are not, since each has another within a frame. */
const CRACK = 6;
/** The loudest block of a vowel has less than this many times the mean. */
const SPIKY = 8;
/** A voice does not fall this far in a millisecond, nor come back as fast. */
const HOLE = 500;
/** In frames. Some synthesizers break off as abruptly, so holes only put a copy behind the same words without them. */
const HOLE_COST = 0.5;
const LONGEST_HOLE = framesIn(0.4);
/** Samples this near the highest of late are at the ceiling. The peaks of a clean voice put few there. */
const [CEILING, CLEAN_SHARE, CEILING_KEPT] = [0.85, 0.25, 0.98];

export class FlawFinder {
  /** The powers of three frames' blocks. */
  private readonly blocks = new Float64Array(3 * BLOCKS);
  private ceiling = 0;
  private hole: { power: number; frames: number } | undefined;

  /** Of the frame before the latest. */
  get spiky(): boolean {
    return this.blocks[strongestOf(this.blocks, 0, 3 * BLOCKS - 1)] > SPIKY * this.mean(0, 3 * BLOCKS);
  }

  /** The power of the flaws that have ended by this frame. */
  next(samples: Int16Array): number {
    const { blocks } = this;
    blocks.copyWithin(0, BLOCKS);
    let peak = CEILING_KEPT * this.ceiling;
    let atCeiling = 0;
    const near = CEILING * peak;
    for (let block = 0, n = 0; block < BLOCKS; block++) {
      let sum = 0;
      for (const end = n + BLOCK; n < end; n++) {
        const size = Math.abs(samples[n]);
        sum += size * size;
        if (size > near) atCeiling++;
        if (size > peak) peak = size;
      }
      blocks[2 * BLOCKS + block] = sum / BLOCK;
    }
    const clipped = CEILING * peak < this.ceiling ? Math.max(atCeiling / FRAME - CLEAN_SHARE, 0) : 0;
    this.ceiling = peak;
    return clipped * this.mean(2 * BLOCKS, 3 * BLOCKS) + this.crack() + this.lost();
  }

  private mean(from: number, to: number): number {
    return sumOf(this.blocks, from, to - 1) / (to - from);
  }

  private crack(): number {
    const { blocks } = this;
    const loudest = strongestOf(blocks, BLOCKS, 2 * BLOCKS - 1);
    for (let block = loudest - BLOCKS; block <= loudest + BLOCKS; block++) {
      if (Math.abs(block - loudest) > 2 && CRACK * blocks[block] > blocks[loudest]) return 0;
    }
    return (5 * this.mean(loudest - 2, loudest + 3)) / BLOCKS;
  }

  /** The cost of a hole, once it has ended as abruptly as it began. */
  private lost(): number {
    const { blocks } = this;
    let lost = 0;
    for (let at = BLOCKS; at < 2 * BLOCKS; at++) {
      const [before, after] = [blocks[at - 1] + 1, blocks[at + 1] + 1];
      if (before > HOLE * after && before > HOLE * this.mean(at + 1, at + BLOCKS)) {
        this.hole = { power: this.mean(at - BLOCKS, at), frames: 0 };
      } else if (this.hole && after > HOLE * before && after > HOLE * this.mean(at - BLOCKS, at)) {
        lost += HOLE_COST * Math.min(this.hole.power, this.mean(at + 1, at + BLOCKS));
        this.hole = undefined;
      }
    }
    if (this.hole && ++this.hole.frames > LONGEST_HOLE) this.hole = undefined;
    return lost;
  }
}
