/** What every route may use. */
import type { Flash } from "../../../hal/ports.js";
import type { LogRecord } from "../../core/base/log-records.js";
import type { Outcome } from "../../core/station/commands.js";
import type { UnitLink } from "../../loop/link/contract.js";
import type { AccessCode } from "./access/access-code.js";
import type { Accounts } from "./access/accounts.js";
import type { Caller } from "./access/callers.js";
import type { Guesses } from "./access/guesses.js";
import type { Sessions } from "./access/sessions.js";
import type { HttpsIdentity } from "./http/https-identity.js";

export interface Context {
  readonly unit: UnitLink;
  readonly flash: Flash;
  readonly accounts: Accounts;
  readonly sessions: Sessions;
  readonly guesses: Guesses;
  readonly accessCode: AccessCode;
  readonly https: HttpsIdentity;
  /** Lets the unit's own HDMI output, and nothing else, read the television pages. */
  readonly ownScreenToken: string;
}

/** A full flash must not lock people out of the unit that they came to mend, so a failure to log stops nothing. */
export const tryToLog = (unit: UnitLink, record: LogRecord): Promise<void> => unit.call.record(record).catch(() => {});

/** Logs what someone did, and returns it as the answer. `deed` reads on from the name: `added the user bob`. */
export async function logged({ unit }: Context, { actor }: Caller, action: string, deed: string): Promise<Outcome> {
  await tryToLog(unit, { kind: "operator", by: actor, action, text: `${actor} ${deed}.` });
  return { ok: true, text: `${deed.charAt(0).toUpperCase()}${deed.slice(1)}.` };
}
