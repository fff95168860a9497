/** Whether a signer is to be believed: its chain reaches a pinned certificate now, and its name is an IPAWS one. */
import type { X509Certificate } from "node:crypto";
import type { Instant } from "../../../core/base/time.js";
import {
  commonName,
  constraintsOf,
  dateOf,
  fingerprintOf,
  isIssuedBy,
  isSelfSigned,
  issuerAddresses,
  issuerName,
  nameParts,
  revocationAddresses,
  validFrom,
  validTo,
} from "./x509.js";

export interface Trust {
  /** Links for chains. Being here earns a certificate no trust. */
  readonly certificates: readonly X509Certificate[];
  /** The fingerprints that the unit ships. */
  readonly pins: readonly string[];
  /** The fingerprints of the roots that the station added. */
  readonly ownRoots: readonly string[];
  /** By the lists that the unit holds. */
  revokedAt?(certificate: X509Certificate, issuer: X509Certificate): Instant | undefined;
}

/** Where a revocation list is published, and as PEM its issuer and those above it. */
export interface ListSource {
  readonly address: string;
  readonly chain: readonly string[];
}

export interface Finding {
  readonly problem?: string;
  readonly missingIssuers: readonly string[];
}

export interface SignerFinding extends Finding {
  /** The problem is that an issuer has disowned it, so no operator should be offered its alerts. */
  readonly revoked?: boolean;
  /** Only for a chain that reaches a trusted root. */
  readonly listSources?: readonly ListSource[];
}

const MAX_CHAIN = 5;
const MAX_LISTS_OF_ONE = 2;

export function trustOf(
  uploaded: readonly X509Certificate[],
  fetched: readonly X509Certificate[],
  pins: readonly string[],
): Trust {
  return { certificates: [...uploaded, ...fetched], pins, ownRoots: uploaded.filter(isSelfSigned).map(fingerprintOf) };
}

function ownProblem(certificate: X509Certificate, now: Instant): string | undefined {
  const whose = `the certificate of ${commonName(certificate)}`;
  if (!(now >= validFrom(certificate))) return `${whose} is not valid until ${dateOf(validFrom(certificate))}`;
  if (!(now <= validTo(certificate))) return `${whose} expired on ${dateOf(validTo(certificate))}`;
  const { weak, hasUnknownCritical } = constraintsOf(certificate);
  if (weak) return `${whose} rests on a short key or a broken hash`;
  return hasUnknownCritical ? `${whose} has a critical extension that this unit does not know` : undefined;
}

/** Tries every issuer, because a renewed or cross-signed one shares its name and key with the old one. */
export function findAnchor(
  start: X509Certificate,
  trust: Trust,
  now: Instant,
): Finding & { anchor?: string; chain?: readonly X509Certificate[] } {
  const problems: string[] = [];
  const missingIssuers: string[] = [];
  const seen = new Set([fingerprintOf(start)]);
  let level = [[start]];
  for (let depth = 0; depth < MAX_CHAIN && level.length > 0; depth++) {
    const next: X509Certificate[][] = [];
    for (const chain of level) {
      const certificate = chain[depth];
      const fingerprint = fingerprintOf(certificate);
      const overreaches = depth > 0 && (!certificate.ca || constraintsOf(certificate).pathLength < depth - 1);
      const problem = overreaches
        ? `${commonName(certificate)} may not issue such a chain`
        : ownProblem(certificate, now);
      if (problem) {
        problems.push(problem);
        continue;
      }
      if (trust.pins.includes(fingerprint) || trust.ownRoots.includes(fingerprint))
        return { anchor: fingerprint, chain, missingIssuers: [] };
      missingIssuers.push(...issuerAddresses(certificate));
      const issuers = trust.certificates.filter(
        (other) => !seen.has(fingerprintOf(other)) && isIssuedBy(certificate, other),
      );
      if (isSelfSigned(certificate))
        problems.push(`its chain ends at ${commonName(certificate)}, which is not a trusted root`);
      else if (issuers.length === 0)
        problems.push(`the unit has no certificate for the issuer ${issuerName(certificate)}`);
      for (const issuer of issuers) seen.add(fingerprintOf(issuer));
      next.push(...issuers.map((issuer) => [...chain, issuer]));
    }
    level = next;
  }
  return { problem: problems[0] ?? "its chain does not reach a trusted root", missingIssuers };
}

function isIpawsSigner({ subject }: X509Certificate): boolean {
  const [names, owners] = [nameParts(subject, "CN"), nameParts(subject, "O")];
  if (names.length !== 1 || owners.length !== 1 || !/^IPAWSOPEN\w+$/.test(names[0])) return false;
  return owners[0] === "FEMA IPAWS" || (owners[0] === "U.S. Government" && nameParts(subject, "OU").includes("FEMA"));
}

function standingOf(chain: readonly X509Certificate[], trust: Trust): SignerFinding {
  const issued = chain.slice(0, -1);
  const listSources = issued.flatMap((certificate, index) =>
    revocationAddresses(certificate)
      .slice(0, MAX_LISTS_OF_ONE)
      .map((address) => ({ address, chain: chain.slice(index + 1).map(String) })),
  );
  const [problem] = issued.flatMap((certificate, index) => {
    const at = trust.revokedAt?.(certificate, chain[index + 1]);
    return at === undefined
      ? []
      : `${issuerName(certificate)} revoked the certificate of ${commonName(certificate)} on ${dateOf(at)}`;
  });
  return { problem, revoked: problem !== undefined, listSources, missingIssuers: [] };
}

/** IPAWS's authority also serves businesses, so under its pins the name counts on every feed. */
export function judgeSigner(
  signer: X509Certificate,
  carried: readonly X509Certificate[],
  trust: Trust,
  now: Instant,
  fromIpaws: boolean,
): SignerFinding {
  const final = (problem: string): Finding => ({ problem, missingIssuers: [] });
  const stranger = isIpawsSigner(signer) ? undefined : final(`${commonName(signer)} is not an IPAWS signer`);
  if (stranger && fromIpaws) return stranger;
  if (!constraintsOf(signer).maySignMessages)
    return final(`the certificate of ${commonName(signer)} is not for signing`);
  const found = findAnchor(signer, { ...trust, certificates: [...trust.certificates, ...carried] }, now);
  if (stranger && found.anchor && trust.pins.includes(found.anchor)) return stranger;
  return found.chain ? standingOf(found.chain, trust) : found;
}
