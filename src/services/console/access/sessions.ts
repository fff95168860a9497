/** Logins live in memory alone, so none can be read from the flash or a backup, and a restart ends them all. */
import type { Duration } from "../../../core/base/time.js";
import { digestOf, randomSecret } from "./secrets.js";

const MAX_PER_USER = 60;

export interface Session {
  readonly key: string;
  /** None for a guest of a simulated unit that has no administrator yet. */
  readonly user: string | undefined;
  readonly csrf: string;
  readonly began: number;
  /** A TOTP secret that has been shown, and not yet confirmed with a code. */
  offeredTotp?: string;
}

export class Sessions {
  readonly #byKey = new Map<string, Session>();

  constructor(
    private readonly lifetime: () => Duration,
    private readonly now: () => number = () => performance.now(),
  ) {}

  begin(user: string | undefined): { cookie: string; session: Session } {
    const own = [...this.#byKey.values()].filter((session) => session.user === user);
    if (own.length >= MAX_PER_USER) this.end(own[0]);
    const cookie = randomSecret();
    const session = { key: digestOf(cookie), user, csrf: randomSecret(), began: this.now() };
    this.#byKey.set(session.key, session);
    return { cookie, session };
  }

  find(cookie: string): Session | undefined {
    const session = this.#byKey.get(digestOf(cookie));
    return session && this.now() - session.began < this.lifetime() ? session : undefined;
  }

  end(session: Session): void {
    this.#byKey.delete(session.key);
  }

  endAllOf(user: string | undefined, except?: Session): void {
    for (const session of this.#byKey.values()) if (session.user === user && session !== except) this.end(session);
  }

  endAll(): void {
    this.#byKey.clear();
  }
}
