/** What node:crypto does not tell of a certificate, and certificates out of the files that they come in. */
import { createHash, X509Certificate } from "node:crypto";
import { InputError } from "../../../core/base/errors.js";
import type { Instant } from "../../../core/base/time.js";
import { asBuffer } from "../xml/decode.js";
import { fieldsOf, firstInside } from "./der.js";

export const MAX_CERTIFICATE_FILE_BYTES = 256 * 1024;

/** SHA-256, as 64 capital hex digits. */
export const fingerprintOf = (certificate: X509Certificate): string => certificate.fingerprint256.replaceAll(":", "");
export const validFrom = (certificate: X509Certificate): Instant => Date.parse(certificate.validFrom);
export const validTo = (certificate: X509Certificate): Instant => Date.parse(certificate.validTo);
export const dateOf = (at: Instant): string =>
  Number.isNaN(at) ? "an unreadable date" : new Date(at).toISOString().slice(0, 10);

/** Node writes one attribute to a line, and escapes any line break inside a value. */
export function nameParts(name: string | undefined, key: string): string[] {
  const lines = (name ?? "").split("\n").filter((line) => line.startsWith(`${key}=`));
  return lines.map((line) => line.slice(key.length + 1));
}

const shortName = (name: string | undefined): string =>
  (nameParts(name, "CN")[0] ?? nameParts(name, "O")[0] ?? "an unnamed party").replace(/\p{Cc}/gu, " ").slice(0, 80);

export const commonName = (certificate: X509Certificate): string => shortName(certificate.subject);
export const issuerName = (certificate: X509Certificate): string => shortName(certificate.issuer);

export function isIssuedBy(certificate: X509Certificate, issuer: X509Certificate): boolean {
  try {
    return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
  } catch {
    return false;
  }
}

export function isSelfSigned(certificate: X509Certificate): boolean {
  try {
    return certificate.subject === certificate.issuer && certificate.verify(certificate.publicKey);
  } catch {
    return false;
  }
}

export const issuerAddresses = (certificate: X509Certificate): string[] =>
  Array.from((certificate.infoAccess ?? "").matchAll(/^CA Issuers - URI:(https?:\S+)$/gm), (match) => match[1]);

/** Hex digits, as any library writes them. */
export const plainSerial = (serial: string): string => serial.toUpperCase().replace(/^0+(?=.)/, "");

/** The same for a renewed or cross-signed issuer, which keeps its name and key. */
export const issuerId = ({ subject, publicKey }: X509Certificate): string =>
  createHash("sha256")
    .update(`${subject}`)
    .update(publicKey.export({ type: "spki", format: "der" }))
    .digest("hex");

const [INTEGER, URI, FIRST_CHOICE, EXTENSIONS] = [0x02, 0x86, 0xa0, 0xa3];
const [KEY_USAGE, BASIC_CONSTRAINTS, DISTRIBUTION_POINTS] = ["551d0f", "551d13", "551d1f"];
/** The other three, alternative names, policies and extended key usage, set no limit that bears on alerts. */
const UNDERSTOOD = [KEY_USAGE, BASIC_CONSTRAINTS, "551d11", "551d20", "551d25"];
/** RSA with MD5, RSA with SHA-1, and ECDSA with SHA-1. */
const BROKEN_ALGORITHMS = ["2a864886f70d010104", "2a864886f70d010105", "2a8648ce3d0401"];

export interface Constraints {
  /** How many issuers may stand between this one and a signer. */
  readonly pathLength: number;
  readonly maySignMessages: boolean;
  readonly hasUnknownCritical: boolean;
  readonly weak: boolean;
}

function extensionsOf(certificate: X509Certificate): { id: string; critical: boolean; value?: Buffer }[] {
  const [signed] = fieldsOf(firstInside(certificate.raw));
  const list = firstInside(fieldsOf(signed?.body).find(({ tag }) => tag === EXTENSIONS)?.body);
  return fieldsOf(list).map(({ body }) => {
    const parts = fieldsOf(body);
    const critical = parts.length === 3 && parts[1].body[0] !== 0;
    return { id: parts[0]?.body.toString("hex"), critical, value: firstInside(parts.at(-1)?.body) };
  });
}

/** Where its issuer's revocation list is published. Each point holds its names under two tags of number 0. */
export function revocationAddresses(certificate: X509Certificate): string[] {
  const points = fieldsOf(extensionsOf(certificate).find(({ id }) => id === DISTRIBUTION_POINTS)?.value);
  const names = points.flatMap(({ body }) =>
    body[0] === FIRST_CHOICE ? fieldsOf(firstInside(firstInside(body))) : [],
  );
  const addresses = names.filter(({ tag }) => tag === URI).map(({ body }) => body.toString("latin1"));
  return addresses.filter((address) => /^https?:/.test(address) && URL.canParse(address));
}

export function constraintsOf(certificate: X509Certificate): Constraints {
  const [, algorithm] = fieldsOf(firstInside(certificate.raw));
  const extensions = extensionsOf(certificate);
  const valueFor = (id: string): Buffer | undefined => extensions.find((extension) => extension.id === id)?.value;
  const pathLength = fieldsOf(valueFor(BASIC_CONSTRAINTS)).find(({ tag }) => tag === INTEGER)?.body;
  const usage = valueFor(KEY_USAGE);
  return {
    pathLength: pathLength?.length === 1 ? pathLength[0] : Infinity,
    // The first two bits are digitalSignature and nonRepudiation.
    maySignMessages: !usage || (usage[1] & 0xc0) !== 0,
    hasUnknownCritical: extensions.some(({ id, critical }) => critical && !UNDERSTOOD.includes(id)),
    weak:
      BROKEN_ALGORITHMS.includes(firstInside(algorithm?.body)?.toString("hex") ?? "") ||
      (certificate.publicKey.asymmetricKeyDetails?.modulusLength ?? Infinity) < 2048,
  };
}

/** Tries each place where a certificate could start, which reads PKCS#7 in DER and in BER alike. */
function certificatesInBinary(bytes: Buffer): X509Certificate[] {
  const found: X509Certificate[] = [];
  for (let at = 0, tries = 0; at + 5 < bytes.length && tries < 1000; at++) {
    if (bytes[at] !== 0x30 || bytes[at + 1] !== 0x82 || bytes[at + 4] !== 0x30) continue;
    const end = at + 4 + bytes.readUInt16BE(at + 2);
    tries++;
    try {
      found.push(new X509Certificate(bytes.subarray(at, end)));
      at = end - 1;
    } catch {
      // Some other sequence; a certificate may be inside it.
    }
  }
  return found;
}

/** Reads PEM, DER and PKCS#7 (.p7b, .p7c), with any number of certificates. `name` is for messages. */
export function readCertificates(name: string, file: Uint8Array): X509Certificate[] {
  if (file.length > MAX_CERTIFICATE_FILE_BYTES) throw new InputError(`${name} is larger than 256 kB`);
  // Without its zero bytes, UTF-16 reads as ASCII.
  const text = asBuffer(file).toString("latin1").replaceAll("\0", "");
  if (text.includes("PRIVATE KEY-----")) throw new InputError(`${name} holds a private key; give only certificates`);
  const blocks = Array.from(text.matchAll(/-----BEGIN [A-Z0-9 #]{1,30}-----([^-]*)(-----END)?/g));
  const found = blocks.map(([, body, end]) =>
    end ? certificatesInBinary(Buffer.from(body.replace(/[^\w+/]/g, ""), "base64")) : [],
  );
  const damaged = blocks.findIndex(([begin], index) => begin.includes("CERTIFICATE-") && found[index].length === 0);
  if (damaged >= 0) throw new InputError(`certificate ${damaged + 1} in ${name} is damaged`);
  const certificates = blocks.length > 0 ? found.flat() : certificatesInBinary(asBuffer(file));
  if (certificates.length === 0) throw new InputError(`${name} holds no certificate in PEM, DER or PKCS#7 form`);
  return certificates;
}
