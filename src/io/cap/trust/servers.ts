/** Certificates that vouch for the feeds' TLS servers. They are kept apart, and never vouch for an alert's signer. */
import type { Flash } from "../../../../hal/ports.js";
import type { Instant } from "../../../core/base/time.js";
import { type CertificateFacts, CertificateFolder, factsOf } from "./folder.js";

export class ServerCertificates extends CertificateFolder {
  constructor(flash: Flash) {
    super(flash, "cap/server-certificates");
  }

  async list(): Promise<CertificateFacts[]> {
    return (await this.load()).map(({ certificate }) => factsOf(certificate));
  }

  /** Returns what it kept. */
  async upload(file: Uint8Array, now: Instant): Promise<CertificateFacts[]> {
    const kept = await this.add(file, now);
    return (await this.list()).filter(({ fingerprint }) => kept.includes(fingerprint));
  }

  async pems(): Promise<string[]> {
    return (await this.load()).map(({ certificate }) => certificate.toString());
  }
}
