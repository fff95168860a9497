/** The one-time code that proves a person is at the unit: to claim it, or to recover it with the key. */
import { minutes } from "../../../core/base/time.js";
import type { UnitLink } from "../../../loop/link/contract.js";
import { badField } from "../http/refusal.js";
import { generateAccessCode } from "../random-codes.js";
import { sameSecret } from "./secrets.js";

const RECOVERY_CODE_LASTS = minutes(10);
/** Time to use the code, and then to mend the allow-list. */
const RECOVERY_LASTS = minutes(30);

const bare = (code: string): string => code.toUpperCase().replace(/[^A-Z0-9]/g, "");

export class AccessCode {
  #code: string | undefined;
  #expiry: NodeJS.Timeout | undefined;
  #recoveryEnds = 0;
  #spending = false;

  constructor(private readonly unit: UnitLink) {}

  get current(): string | undefined {
    return this.#code;
  }

  get recovering(): boolean {
    return performance.now() < this.#recoveryEnds;
  }

  /** Lasts until it is used. A simulated unit has no screen but the console's, so there it is only in the printed link. */
  offerClaim(): void {
    this.#set(generateAccessCode(), !this.unit.status().simulated);
  }

  offerRecovery(isClaimed: boolean): void {
    this.#recoveryEnds = performance.now() + RECOVERY_LASTS;
    this.#set((!isClaimed && this.#code) || generateAccessCode(), true);
    if (isClaimed) this.#expiry = setTimeout(() => this.withdraw(), RECOVERY_CODE_LASTS).unref();
  }

  matches(typed: string): boolean {
    return this.#code !== undefined && sameSecret(bare(typed), bare(this.#code));
  }

  /** Of two requests with one code, one alone gets through. If its work fails, the code is good again. */
  async spend(typed: string, work: () => Promise<void>): Promise<void> {
    if (this.#spending || !this.matches(typed)) throw badField("code", "has just been used", 403);
    this.#spending = true;
    try {
      await work();
      this.withdraw();
    } finally {
      this.#spending = false;
    }
  }

  withdraw(): void {
    this.#set(undefined, true);
  }

  #set(code: string | undefined, show: boolean): void {
    clearTimeout(this.#expiry);
    this.#code = code;
    if (show) void this.unit.call.showAccessCode(code);
  }
}
