/** What every route may use. */
import type { Flash } from "../../../hal/ports.js";
import type { Actor } from "../../core/base/log-records.js";
import type { Outcome } from "../../core/station/commands.js";
import type { UnitLink } from "../../loop/link/contract.js";
import type { AccessCode } from "./access/access-code.js";
import type { Accounts } from "./access/accounts.js";
import type { Guesses } from "./access/guesses.js";
import type { Sessions } from "./access/sessions.js";
import type { HttpsIdentity } from "./http/https-identity.js";
import { tryToLog } from "./try-to-log.js";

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

/** Logs what someone did, and returns it as the answer. `deed` reads on from the name: `added the user bob`. */
export async function logged(
  { unit }: Context,
  { actor }: { actor: Actor },
  action: string,
  deed: string,
  station?: string,
): Promise<Outcome> {
  await tryToLog(unit, { kind: "operator", by: actor, action, station, text: `${actor} ${deed}.` });
  return { ok: true, text: `${deed.charAt(0).toUpperCase()}${deed.slice(1)}.` };
}
