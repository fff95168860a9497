/**
 * The certificates that vouch for CAP signers. An uploaded self-signed one becomes a trusted root.
 * Any other is only a link on the way to one.
 */
import type { X509Certificate } from "node:crypto";
import type { Flash } from "../../../../hal/ports.js";
import type { Instant } from "../../../core/base/time.js";
import { IPAWS_AUTHORITY } from "./authority.js";
import { findAnchor, type Trust, trustOf } from "./chain.js";
import { type CertificateFacts, CertificateFolder, factsOf, type Origin, type StoredCertificate } from "./folder.js";

export interface CertificateView extends CertificateFacts {
  readonly origin: Origin;
  /** `pinned` ones are known by a fingerprint that the unit ships; a `root` is trusted because it was uploaded. */
  readonly role: "pinned" | "root" | "issuer";
  /** Why no alert can be trusted through it now. */
  readonly problem?: string;
}

export class CertificateStore extends CertificateFolder {
  constructor(
    flash: Flash,
    private readonly pins: readonly string[] = IPAWS_AUTHORITY.pins,
  ) {
    super(flash, "cap/certificates");
  }

  async list(now: Instant): Promise<CertificateView[]> {
    const stored = await this.load();
    const trust = this.trustIn(stored);
    return stored.map(({ certificate, origin }) => {
      const facts = factsOf(certificate);
      const { fingerprint } = facts;
      return {
        ...facts,
        origin,
        role: trust.pins.includes(fingerprint) ? "pinned" : trust.ownRoots.includes(fingerprint) ? "root" : "issuer",
        problem: findAnchor(certificate, trust, now).problem,
      };
    });
  }

  /** Returns what it kept. */
  async upload(file: Uint8Array, now: Instant): Promise<CertificateView[]> {
    const kept = await this.add(file, now);
    return (await this.list(now)).filter(({ fingerprint }) => kept.includes(fingerprint));
  }

  trustIn(stored: readonly StoredCertificate[]): Trust {
    const from = (wanted: Origin): X509Certificate[] =>
      stored.filter(({ origin }) => origin === wanted).map(({ certificate }) => certificate);
    return trustOf(from("uploaded"), from("fetched"), this.pins);
  }
}
