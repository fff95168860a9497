/** Every check of a password or a code goes through here, to be throttled and logged. */
import { minutes } from "../../../core/base/time.js";
import type { UnitLink } from "../../../loop/link/contract.js";
import { badField, Refusal } from "../http/refusal.js";
import { tryToLog } from "../try-to-log.js";
import { Throttle } from "./throttle.js";

const MAX_AT_ONCE = 10;

export interface Guess {
  readonly address: string;
  /** The account or the code that is guessed at. */
  readonly target: string;
  /** For the log. Never what was typed: people type passwords into the name field. */
  readonly what: string;
  readonly field: string;
  readonly cause: string;
}

export class Guesses {
  readonly #byAddress = new Throttle(minutes(15));
  /** Short, or a stranger could keep the engineer out by guessing at the name. */
  readonly #byTarget = new Throttle(minutes(1));
  #underWay = 0;

  constructor(private readonly unit: UnitLink) {}

  async judge(
    { address, target, what, field, cause }: Guess,
    isRight: () => boolean | Promise<boolean>,
  ): Promise<void> {
    const wait = Math.max(this.#byAddress.waitFor(address), this.#byTarget.waitFor(target));
    if (wait > 0) throw new Refusal(429, `Too many wrong tries. Wait ${Math.ceil(wait / 1000)} s.`);
    if (this.#underWay >= MAX_AT_ONCE) throw new Refusal(429, "Too many logins at once. Try again in a moment.");
    this.#byAddress.count(address);
    this.#byTarget.count(target);
    this.#underWay++;
    try {
      if (await isRight()) {
        this.#byAddress.refund(address);
        this.#byTarget.forget(target);
        return;
      }
    } finally {
      this.#underWay--;
    }
    const by = `unknown (console, ${address})`;
    const text = `${what} from ${address} was refused.`;
    await tryToLog(this.unit, { kind: "operator", by, action: "login-refused", text });
    throw badField(field, cause, 403);
  }
}
