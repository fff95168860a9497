/** Decides what is on the screen. Each text is shown whole at least once, however short its audio (11.51(d)(1)). */
import { isNational } from "../../../../core/same/codes.js";
import type { Screen } from "../../api/shapes.js";

export type Words = NonNullable<Screen["alert"]>;

export interface Stage {
  /** Shows the text once, and resolves at its end or as soon as `signal` aborts. */
  pass(words: Words, signal: AbortSignal): Promise<void>;
  clear(): void;
}

export class Show {
  #onAir: Words | undefined;
  /** Alerts that went on air and have yet to be shown whole, in order. */
  #owed: Words[] = [];
  #showing: { words: Words; stop: AbortController } | undefined;
  /** The last whose text was shown whole. */
  #shown: string | undefined;
  /** It is still on air for a moment, while its EOM goes out. */
  #withdrawn: string | undefined;

  constructor(private readonly stage: Stage) {}

  setOnAir(words: Words | undefined): void {
    if (words && words.id === this.#withdrawn) return;
    this.#withdrawn = undefined;
    const isNew = words !== undefined && words.id !== this.#onAir?.id;
    this.#onAir = words;
    if (!isNew) return;
    if (isNational(words.event)) this.#owed = this.#owed.filter(({ id }) => id === words.id);
    if (!this.#owed.some(({ id }) => id === words.id)) this.#owed.push(words);
    const showing = this.#showing;
    if (!showing) void this.#run();
    // A repeat gives way to the next alert, and anything to a national one.
    else if (showing.words.id !== words.id && (isNational(words.event) || showing.words.id === this.#shown)) {
      showing.stop.abort();
    }
  }

  /** An aborted alert may be a false one, so its text goes at once. */
  withdraw(id: string): void {
    this.#owed = this.#owed.filter((words) => words.id !== id);
    if (this.#onAir?.id === id) [this.#onAir, this.#withdrawn] = [undefined, id];
    if (this.#showing?.words.id === id) this.#showing.stop.abort();
  }

  async #run(): Promise<void> {
    for (let words = this.#next(); words; words = this.#next()) {
      const stop = new AbortController();
      this.#showing = { words, stop };
      await this.stage.pass(words, stop.signal);
      this.#shown = stop.signal.aborted ? undefined : words.id;
      this.#owed = this.#owed.filter(({ id }) => id !== words?.id);
    }
    this.#showing = undefined;
    this.stage.clear();
  }

  #next(): Words | undefined {
    return this.#owed[0] ?? this.#onAir;
  }
}
