/** After a few wrong guesses, each further one must wait twice as long as the last. */
import { type Duration, hours, seconds } from "../../../core/base/time.js";

const FREE_TRIES = 5;
const FIRST_WAIT = seconds(5);
const FORGOTTEN_AFTER = hours(12);
const MAX_KEYS = 2000;

export class Throttle {
  readonly #tries = new Map<string, { count: number; at: number }>();

  constructor(
    private readonly longestWait: Duration,
    private readonly now: () => number = () => performance.now(),
  ) {}

  waitFor(key: string): Duration {
    const tries = this.#tries.get(key);
    if (!tries || tries.count < FREE_TRIES) return 0;
    const wait = Math.min(FIRST_WAIT * 2 ** (tries.count - FREE_TRIES), this.longestWait);
    return Math.max(0, tries.at + wait - this.now());
  }

  /** Call it before the guess is judged, so that guesses sent together all count. */
  count(key: string): void {
    const earlier = this.#tries.get(key);
    const count = earlier && this.now() - earlier.at < FORGOTTEN_AFTER ? earlier.count + 1 : 1;
    this.#tries.delete(key);
    this.#tries.set(key, { count, at: this.now() });
    if (this.#tries.size > MAX_KEYS) this.#tries.delete(this.#tries.keys().next().value as string);
  }

  /** Takes back the one try that proved right. Logging in to one account must not buy guesses at another. */
  refund(key: string): void {
    const tries = this.#tries.get(key);
    if (tries && --tries.count <= 0) this.#tries.delete(key);
  }

  forget(key: string): void {
    this.#tries.delete(key);
  }
}
