/** From bytes to an outcome. It uses no network and no clock, and no input makes it throw. */
import { causeOf, InputError } from "../../core/base/errors.js";
import type { Instant } from "../../core/base/time.js";
import { type Audience, convert, type Policy, quoted, rejected } from "./convert.js";
import { type CapMessage, readCapMessage, valuesNamed } from "./message.js";
import { SAMPLE_SENDER } from "./sample.js";
import { judgeSigner, type Trust } from "./trust/chain.js";
import { checkSignature } from "./trust/signature.js";
import { commonName } from "./trust/x509.js";
import { type Judgement, unreadMessage } from "./verdict.js";
import { Garbled } from "./xml/decode.js";
import { readDocument } from "./xml/document.js";

export interface Circumstances {
  readonly policy: Policy;
  readonly audience: Audience;
  readonly trust: Trust;
  readonly now: Instant;
  /** Lets in the unsigned demonstration alert. Only a simulated unit sets it. */
  readonly simulated?: boolean;
}

const VERSIONS = new Map([
  ["urn:oasis:names:tc:emergency:cap:1.2", "1.2"],
  ["urn:oasis:names:tc:emergency:cap:1.1", "1.1"],
]);

function titleOf({ msgType, identifier, sender, infos }: CapMessage): string {
  const [event = ""] = valuesNamed(infos[0]?.eventCodes ?? [], "SAME");
  const words = [/^(Alert|Update|Cancel)$/.test(msgType) ? msgType : "message", quoted(identifier, 120)];
  return `CAP ${words.join(" ")}${/^[A-Z]{3}$/.test(event) ? ` (${event})` : ""} from ${quoted(sender, 80)}`;
}

function judgeOrThrow(bytes: Uint8Array, { policy, audience, trust, now, simulated }: Circumstances): Judgement {
  const document = readDocument(bytes);
  const { localName, namespaceURI } = document.documentElement ?? {};
  if (localName !== "alert") throw new Garbled(`it is not a CAP alert: its root is ${quoted(localName ?? "")}`);
  const version = VERSIONS.get(namespaceURI ?? "");
  if (!version) throw new InputError(`it is not CAP 1.2 or 1.1: its namespace is ${quoted(namespaceURI ?? "", 60)}`);

  const check = checkSignature(document);
  const message = readCapMessage(check.content, version);
  const facts = { title: titleOf(message), missingIssuers: [], garbled: false };
  if (check.state === "invalid") {
    // 11.56(c)
    return { ...facts, signature: "invalid", conversion: rejected(`its signature is invalid: ${check.reason}`) };
  }
  const conversion = convert(message, policy, audience);
  if (check.state === "absent") {
    const allowed = policy.unsigned === "accept" || (simulated && message.sender === SAMPLE_SENDER);
    const refused = !allowed && conversion.outcome !== "rejected";
    return { ...facts, signature: "absent", conversion: refused ? rejected("it is not signed") : conversion };
  }
  const { problem, ...finding } = judgeSigner(check.signer, check.others, trust, now, policy.ipaws);
  const signed = { ...facts, ...finding, signer: commonName(check.signer) };
  if (finding.revoked) return { ...signed, signature: "untrusted", conversion: rejected(`${problem}`) };
  const distrust = problem ?? check.weakness;
  return { ...signed, conversion, signature: distrust ? "untrusted" : "valid", distrust };
}

export function judge(bytes: Uint8Array, circumstances: Circumstances): Judgement {
  try {
    return judgeOrThrow(bytes, circumstances);
  } catch (error) {
    const reason =
      error instanceof InputError ? error.message : `it could not be processed: ${causeOf(error).slice(0, 120)}`;
    return unreadMessage(reason, error instanceof Garbled);
  }
}
