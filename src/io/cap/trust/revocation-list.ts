/** Reads an issuer's revocation list (RFC 5280, 5). A long one takes seconds, so only a child imports this. */
import "reflect-metadata";
import { PublicKey, X509Certificate, X509Crl, X509CrlEntry } from "@peculiar/x509";
import { InputError } from "../../../core/base/errors.js";
import type { Instant } from "../../../core/base/time.js";
import { asBuffer } from "../xml/decode.js";
import { fieldsOf, firstInside, SEQUENCE, sequenceOf } from "./der.js";
import { plainSerial } from "./x509.js";

export interface RevocationList {
  readonly issuedAt: Instant;
  readonly nextAt?: Instant;
  /** When each was revoked, by serial number. */
  readonly revoked: Readonly<Record<string, Instant>>;
}

const TIMES = [0x17, 0x18];
/** It only narrows what a list covers: whoever is on the list is revoked all the same. */
const ISSUING_DISTRIBUTION_POINT = "2.5.29.28";

function derOf(bytes: Uint8Array): Buffer {
  const pem = /^\s*-----BEGIN X509 CRL-----([^-]*)/.exec(asBuffer(bytes).toString("latin1"));
  return pem ? Buffer.from(pem[1], "base64") : asBuffer(bytes);
}

/**
 * Parsed whole, 20,000 entries take 300 MB. So the library gets the list without them, with the bytes that were signed
 * for its check of the signature, and then gets them one at a time.
 */
function takenApart(bytes: Uint8Array): { list: X509Crl; entries: Buffer[] } {
  try {
    const [signed, ...signature] = fieldsOf(firstInside(derOf(bytes)));
    const fields = fieldsOf(signed.body);
    const entries = fields.find(({ tag }, index) => tag === SEQUENCE && TIMES.includes(fields[index - 1]?.tag));
    const head = sequenceOf(fields.filter((field) => field !== entries).map(({ whole }) => whole));
    const list = new X509Crl(Uint8Array.from(sequenceOf([head, ...signature.map(({ whole }) => whole)])));
    Object.defineProperty(list, "tbs", { value: signed.whole });
    return { list, entries: fieldsOf(entries?.body).map(({ whole }) => whole) };
  } catch {
    throw new InputError("it is not a revocation list");
  }
}

export async function readRevocationList(bytes: Uint8Array, issuerPem: string): Promise<RevocationList> {
  const [{ list, entries }, issuer] = [takenApart(bytes), new X509Certificate(issuerPem)];
  const publicKey = new PublicKey(issuer.publicKey.rawData);
  if (list.issuer !== issuer.subject || !(await list.verify({ publicKey }).catch(() => false))) {
    throw new InputError("it is not signed by the issuer");
  }
  if (list.extensions.some(({ critical, type }) => critical && type !== ISSUING_DISTRIBUTION_POINT)) {
    throw new InputError("it is a delta list, or has a critical extension that this unit does not know");
  }
  const revoked = entries.map((raw) => {
    const { serialNumber, revocationDate } = new X509CrlEntry(Uint8Array.from(raw));
    return [plainSerial(serialNumber), revocationDate.getTime()];
  });
  return {
    issuedAt: list.thisUpdate.getTime(),
    nextAt: list.nextUpdate?.getTime(),
    revoked: Object.fromEntries(revoked),
  };
}
