/**
 * How messages bear on each other (ECIG 3.8, 3.11). One counts against another, as its duplicate or by withdrawing it,
 * only if it is well enough vouched for: a forgery can neither block nor remove a real alert.
 */
import type { Withdrawal } from "../../core/listening/cap-alert.js";
import type { Conversion } from "./convert.js";
import type { Judgement, SignatureState } from "./verdict.js";

export type Accepted = Extract<Conversion, { outcome: "accepted" }>;

export interface Claim {
  readonly reference: string;
  readonly withdraws: readonly string[];
  readonly signature: SignatureState;
  /** Set for an Update, by whether it is fit to air. */
  readonly update?: "accepted" | "refused";
}

/** An unsigned message gets this far only where the settings accept it. */
const STANDING: Record<SignatureState, number> = { invalid: 0, untrusted: 0, absent: 1, valid: 2 };

function updateIn(conversion: Accepted): Claim["update"] {
  if (conversion.kind === "cancel") return conversion.refusal && "refused";
  return conversion.withdraws.length > 0 ? "accepted" : undefined;
}

/** A message withdraws nothing if it is untrusted, and never an alert that is better vouched for. */
export function claimOf(conversion: Accepted, signature: SignatureState, known: readonly Claim[]): Claim {
  const { reference, withdraws } = conversion;
  const stronger = new Set(
    known.filter((other) => STANDING[other.signature] > STANDING[signature]).map((other) => other.reference),
  );
  return {
    reference,
    signature,
    update: updateIn(conversion),
    withdraws: signature === "untrusted" ? [] : withdraws.filter((other) => !stronger.has(other)),
  };
}

/** A copy that could air by itself is no duplicate of one that could not, for its signer or by another feed's policy. */
export function isRepeat({ reference, signature, update }: Claim, known: readonly Claim[]): boolean {
  return known.some(
    (other) =>
      other.reference === reference &&
      (STANDING[other.signature] > 0 || STANDING[signature] === 0) &&
      (other.update !== "refused" || update === "refused"),
  );
}

export function withdrawalOf(
  reference: string,
  signature: SignatureState,
  known: readonly Claim[],
): Withdrawal | undefined {
  const later = known.filter(
    (other) => STANDING[other.signature] >= STANDING[signature] && other.withdraws.includes(reference),
  );
  if (later.length === 0) return undefined;
  return later.every(({ update }) => update) ? "replaced" : "cancelled";
}

/** Why a message is not for the station, if it is not. Its time is the station's to judge, which knows its clock. */
export function obstacleTo(
  { conversion, signature, distrust }: Judgement,
  known: readonly Claim[],
): string | undefined {
  if (conversion.outcome !== "accepted") return conversion.reason;
  if (!distrust) return undefined;
  if (conversion.kind === "cancel") return `its signer is not trusted: ${distrust}`;
  // The station refuses audio copies of a withdrawn alert, so a forgery must not pass for one.
  const withdrawal = withdrawalOf(conversion.reference, signature, known);
  return withdrawal && `a later message has ${withdrawal} it`;
}
