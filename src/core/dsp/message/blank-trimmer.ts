/** Holds back blank until it is known to lie inside the message. Inside, nothing is gated. */
import { framesIn } from "./frames.js";

/** Kept before the first voiced sound and after the last: consonants have no pitch. */
const MARGIN = framesIn(0.5);
/** A longer blank is dead air, and is shortened to this. */
export const LONGEST_PAUSE_SECONDS = 10;
const PROOF_SPAN = framesIn(1);
/** Voiced frames in that span that open a message, and that carry it on. */
const [TO_OPEN, TO_CARRY_ON] = [8, 4];
/** How long before the proof a short first word may lie. */
const FIRST_WORD_SPAN = framesIn(3);

/** Counts voiced frames until there are too many for chance. */
export class SpeechProof {
  private count = 0;
  private voicedAt: number[] = [];

  /** How many of the latest frames were voiced, if this one is; otherwise 0. */
  next(voiced: boolean): number {
    this.count++;
    if (!voiced) return 0;
    this.voicedAt = [...this.voicedAt.filter((at) => at > this.count - PROOF_SPAN), this.count];
    return this.voicedAt.length;
  }

  opens(voiced: boolean): boolean {
    return this.next(voiced) >= TO_OPEN;
  }
}

export class BlankTrimmer {
  opened = false;
  /** Frames since the last proof of speech. */
  blank = 0;
  private readonly proof = new SpeechProof();
  private held: { samples: Int16Array; voiced: boolean }[] = [];
  private marginLeft = 0;

  constructor(private readonly live: boolean) {}

  /** A frame was cut. Blank on the far side of a tone or a burst is no part of the first word. */
  skip(): void {
    if (!this.opened && this.held.filter((frame) => frame.voiced).length < TO_CARRY_ON) this.held = [];
  }

  /** Takes the next frame, and adds to `output` whatever is now known to be message. */
  next(samples: Int16Array, voiced: boolean, output: Int16Array[]): void {
    this.held.push({ samples, voiced });
    this.blank++;
    if (this.proof.next(voiced) >= (this.opened ? TO_CARRY_ON : TO_OPEN)) {
      if (!this.opened) this.held.splice(0, this.held.findIndex((frame) => frame.voiced) - MARGIN);
      this.opened = true;
      this.blank = 0;
      this.marginLeft = this.live ? Infinity : MARGIN + 1;
    }
    if (this.marginLeft > 0) {
      this.marginLeft--;
      for (const frame of this.held) output.push(frame.samples);
      this.held = [];
    } else if (this.held.length > (this.opened ? framesIn(LONGEST_PAUSE_SECONDS) - MARGIN : FIRST_WORD_SPAN + MARGIN)) {
      this.held.shift();
    }
  }
}
