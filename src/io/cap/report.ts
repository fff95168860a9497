/** What `tocsin cap` says of one file. */

import type { Instant } from "../../core/base/time.js";
import { formatHeader } from "../../core/same/header.js";
import { fileSource, readFully, streamSource } from "../audio-files/byte-source.js";
import { type Circumstances, judge } from "./judge.js";
import { MAX_MESSAGE_BYTES } from "./limits.js";
import { IPAWS_AUTHORITY } from "./trust/authority.js";
import { trustOf } from "./trust/chain.js";
import { MAX_CERTIFICATE_FILE_BYTES, readCertificates } from "./trust/x509.js";
import { type Judgement, type SignatureState, timeProblem, wholeText } from "./verdict.js";
import { chooseResource, describeResource } from "./voice/resource.js";

export interface CapReport {
  /** `accepted` means that it may air by itself. */
  readonly outcome: "accepted" | "ignored" | "rejected";
  readonly reason: string;
  readonly signature: SignatureState;
  readonly signer?: string;
  /** Only its signer stands in its way, so a running unit would hold it for the operator. */
  readonly held?: true;
  readonly header?: string;
  readonly text?: string;
  readonly audio?: string;
  /** What an Update or a Cancel takes out of the queue. */
  readonly withdraws?: readonly string[];
}

export function reportOn({ conversion, signature, signer, distrust }: Judgement, now: Instant): CapReport {
  const signed = { signature, signer };
  if (conversion.outcome !== "accepted") return { ...conversion, ...signed };
  const withdraws = distrust || conversion.withdraws.length === 0 ? undefined : conversion.withdraws;
  const doubt = distrust && `its signer is not trusted: ${distrust}`;
  if (conversion.kind === "cancel") {
    if (conversion.refusal) return { ...conversion.refusal, ...signed, withdraws };
    if (doubt) return { outcome: "rejected", reason: doubt, ...signed };
    return {
      outcome: "ignored",
      reason: "a Cancel never airs; it drops the waiting alerts that it names",
      ...signed,
      withdraws,
    };
  }
  const untimely = timeProblem(conversion, now);
  if (untimely) return { outcome: "ignored", reason: `${untimely}; --now judges it at another time`, ...signed };
  const { header, renditions } = conversion;
  const resource = chooseResource(renditions[0].resources, header.event);
  const audio = resource ? describeResource(resource) : "speech from the text";
  const content = { ...signed, header: formatHeader(header), text: wholeText(conversion), audio, withdraws };
  if (doubt)
    return { outcome: "rejected", reason: `${doubt}; the unit would hold it for the operator`, held: true, ...content };
  return {
    outcome: "accepted",
    reason: "it is fit for EAS, and the station's rules decide whether it airs",
    ...content,
  };
}

/** Reads one byte past the limit, so that the reader of the bytes can tell that there were too many. */
async function readStart(path: string, limit: number): Promise<Uint8Array> {
  const source = path === "-" ? streamSource("standard input", process.stdin) : fileSource(path);
  try {
    const bytes = new Uint8Array(Math.min(source.size ?? limit, limit) + 1);
    return bytes.subarray(0, await readFully(source, bytes));
  } finally {
    source.close();
  }
}

export async function reportOnFile(
  path: string,
  trustFiles: readonly string[],
  circumstances: Omit<Circumstances, "trust">,
): Promise<CapReport> {
  const uploaded = [];
  for (const file of trustFiles)
    uploaded.push(...readCertificates(file, await readStart(file, MAX_CERTIFICATE_FILE_BYTES)));
  const trust = trustOf(uploaded, [], IPAWS_AUTHORITY.pins);
  return reportOn(judge(await readStart(path, MAX_MESSAGE_BYTES), { ...circumstances, trust }), circumstances.now);
}
