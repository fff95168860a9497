/** What is known of a message once it has been judged. Importing this loads no XML library. */
import { type Instant, minutes } from "../../core/base/time.js";
import type { Conversion, ConvertedAlert } from "./convert.js";
import type { ListSource } from "./trust/chain.js";

export type SignatureState = "valid" | "invalid" | "untrusted" | "absent";

export interface Judgement {
  readonly conversion: Conversion;
  readonly signature: SignatureState;
  /** The certificate's common name, when the signature matches. */
  readonly signer?: string;
  /** Why the signer is not trusted. */
  readonly distrust?: string;
  /** Where the certificates that the chain lacks say that they are published. */
  readonly missingIssuers: readonly string[];
  /** An issuer has revoked its signer, and so it is rejected. */
  readonly revoked?: boolean;
  /** The revocation lists that bear on its signer. */
  readonly listSources?: readonly ListSource[];
  /** Names the message in the log. */
  readonly title: string;
  /** It may have been damaged on its way, so it is worth asking for again. */
  readonly garbled: boolean;
}

export function unreadMessage(reason: string, garbled: boolean): Judgement {
  const conversion = { outcome: "rejected", reason } as const;
  return { conversion, signature: "absent", title: "A CAP message", missingIssuers: [], garbled };
}

/** A copy without the audio. Being a copy matters too: a string cut from a message keeps all of that message in memory. */
export function withoutAudio(judgement: Judgement): Judgement {
  const { conversion } = judgement;
  if (conversion.outcome !== "accepted" || conversion.kind !== "alert") return structuredClone(judgement);
  const renditions = conversion.renditions.map((rendition) => ({ ...rendition, resources: [] }));
  return structuredClone({ ...judgement, conversion: { ...conversion, renditions, standIn: undefined } });
}

export const wholeText = ({ renditions }: ConvertedAlert): string => renditions.map(({ text }) => text).join(" ");

/** CAP's own times hold what a header drops: the year, and the expiry before it was rounded up. */
export function timeProblem({ sent, expires }: ConvertedAlert, now: Instant): string | undefined {
  const shown = (at: Instant): string => new Date(at).toISOString().replace(".000", "");
  if (now >= expires) return `it expired at ${shown(expires)}`;
  return now < sent - minutes(16) ? `it is dated ${shown(sent)}, which is in the future` : undefined;
}
