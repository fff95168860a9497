/**
 * How messages bear on each other (ECIG 3.8, 3.11). One counts against another, as its duplicate or by withdrawing it,
 * only if it is well enough vouched for: a forgery can neither block nor remove a real alert.
 */
import type { Instant } from "../../core/base/time.js";
import { timeliness } from "../../core/same/validity.js";
import type { Conversion } from "./convert.js";
import { type Judgement, type SignatureState, timeProblem } from "./verdict.js";

export type Accepted = Extract<Conversion, { outcome: "accepted" }>;

export interface Claim {
  readonly reference: string;
  readonly withdraws: readonly string[];
  readonly signature: SignatureState;
}

/** An unsigned message gets this far only where the settings accept it. */
const STANDING: Record<SignatureState, number> = { invalid: 0, untrusted: 0, absent: 1, valid: 2 };

/** A message withdraws nothing if it is untrusted, and never an alert that is better vouched for. */
export function claimOf({ reference, withdraws }: Accepted, signature: SignatureState, known: readonly Claim[]): Claim {
  const stronger = new Set(
    known.filter((other) => STANDING[other.signature] > STANDING[signature]).map((other) => other.reference),
  );
  return {
    reference,
    signature,
    withdraws: signature === "untrusted" ? [] : withdraws.filter((other) => !stronger.has(other)),
  };
}

/** A copy that could air by itself is no duplicate of one that could not. */
export function isRepeat({ reference, signature }: Claim, known: readonly Claim[]): boolean {
  return known.some(
    (other) => other.reference === reference && (STANDING[other.signature] > 0 || STANDING[signature] === 0),
  );
}

/** Why a message is not for the station, if it is not. */
export function obstacleTo(
  { conversion, signature, distrust }: Judgement,
  known: readonly Claim[],
  now: Instant,
): string | undefined {
  if (conversion.outcome !== "accepted") return conversion.reason;
  if (conversion.kind === "cancel") return distrust && `its signer is not trusted: ${distrust}`;
  const withdrawn = known.some(
    (other) => STANDING[other.signature] >= STANDING[signature] && other.withdraws.includes(conversion.reference),
  );
  if (withdrawn) return "a later message has cancelled or replaced it";
  // The station judges a header's time by itself, and knows whether its clock is to be trusted.
  return timeliness(conversion.header, now) === "current" ? timeProblem(conversion, now) : undefined;
}
