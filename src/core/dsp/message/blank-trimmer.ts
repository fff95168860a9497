/** Holds back blank after a word until it is known to lie inside the message. Inside, nothing is gated. */
import { framesIn, MARGIN } from "./frames.js";

/** A longer blank is dead air, and is shortened to this. */
export const LONGEST_PAUSE_SECONDS = 10;
/** Where a voice is hard to follow, its last few words may be missed. */
const WIDE_MARGIN = framesIn(1.5);

export class BlankTrimmer {
  /** Frames since the last word, and frames given. */
  blank = 0;
  given = 0;
  private held: Int16Array[] = [];
  private marginLeft = MARGIN;

  constructor(private readonly live: boolean) {}

  /** Takes the next frame, and adds to `output` whatever is now known to be message. */
  next(samples: Int16Array, isWord: boolean, unsure: boolean, output: Int16Array[]): void {
    this.held.push(samples);
    this.blank = isWord ? 0 : this.blank + 1;
    if (isWord) this.marginLeft = 1 + (unsure ? WIDE_MARGIN : MARGIN);
    if (this.live || this.marginLeft-- > 0) {
      this.given += this.held.length;
      output.push(...this.held);
      this.held = [];
    } else if (this.held.length > framesIn(LONGEST_PAUSE_SECONDS) - MARGIN) this.held.shift();
  }
}
