import { framesIn } from "./frames.js";

/** Enough of `Frame.sound` to open a message, of `Frame.speech` to show a voice, and of either to carry one on. */
export const [TO_OPEN, TO_SHOW_VOICE, TO_CARRY_ON] = [3.5, 6, 1.2];

/** A sum of the frames' weights that fades, so that chance never adds up to proof. */
export class Evidence {
  sum = 0;
  private readonly kept: number;

  constructor(memorySeconds: number) {
    this.kept = 1 - 1 / framesIn(memorySeconds);
  }

  /** Music must not leave a debt that the first words would have to pay. */
  add(weight: number): number {
    this.sum = Math.max(this.sum * this.kept + weight, -TO_CARRY_ON);
    return this.sum;
  }
}
