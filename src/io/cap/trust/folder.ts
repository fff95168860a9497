/** Certificates on flash, one PEM file each, so that the console's process and the feed client share no file. */
import type { X509Certificate } from "node:crypto";
import type { Flash } from "../../../../hal/ports.js";
import { InputError } from "../../../core/base/errors.js";
import type { Instant } from "../../../core/base/time.js";
import { commonName, dateOf, fingerprintOf, issuerName, readCertificates, validFrom, validTo } from "./x509.js";

const FILE_NAME = /^(uploaded|fetched)-([0-9A-F]{64})\.pem$/;
export const MAX_OF_EACH_ORIGIN = 50;

export type Origin = "uploaded" | "fetched";

export interface StoredCertificate {
  readonly certificate: X509Certificate;
  readonly origin: Origin;
}

export interface CertificateFacts {
  /** SHA-256, as 64 capital hex digits. */
  readonly fingerprint: string;
  readonly subject: string;
  readonly issuer: string;
  readonly validFrom: Instant;
  readonly validTo: Instant;
}

export const factsOf = (certificate: X509Certificate): CertificateFacts => ({
  fingerprint: fingerprintOf(certificate),
  subject: commonName(certificate),
  issuer: issuerName(certificate),
  validFrom: validFrom(certificate),
  validTo: validTo(certificate),
});

const fileName = (origin: Origin, fingerprint: string): string => `${origin}-${fingerprint}.pem`;

export class CertificateFolder {
  readonly #read = new Map<string, StoredCertificate>();

  constructor(
    private readonly flash: Flash,
    private readonly folder: string,
  ) {}

  /** Takes PEM, DER or PKCS#7, leaves out what has expired, and returns the fingerprints kept. Throws `InputError`. */
  protected async add(file: Uint8Array, now: Instant): Promise<string[]> {
    const all = readCertificates("the file", file);
    const current = all.filter((certificate) => validTo(certificate) >= now);
    if (current.length === 0) {
      throw new InputError(`the certificate of ${commonName(all[0])} expired on ${dateOf(validTo(all[0]))}`);
    }
    await this.keep(current, "uploaded");
    return current.map(fingerprintOf);
  }

  /** False when there is no such certificate. A pinned one is fetched again. */
  async remove(fingerprint: string): Promise<boolean> {
    const wanted = fingerprint.replaceAll(":", "").toUpperCase();
    const names = (await this.flash.list(this.folder)).filter((name) => FILE_NAME.exec(name)?.[2] === wanted);
    for (const name of names) await this.flash.remove(`${this.folder}/${name}`);
    return names.length > 0;
  }

  async keep(certificates: readonly X509Certificate[], origin: Origin): Promise<void> {
    const present = (await this.flash.list(this.folder)).filter((name) => name.startsWith(origin));
    const files = new Map(
      certificates.map((certificate) => [fileName(origin, fingerprintOf(certificate)), certificate]),
    );
    if (new Set([...present, ...files.keys()]).size > MAX_OF_EACH_ORIGIN) {
      throw new InputError(`the unit keeps at most ${MAX_OF_EACH_ORIGIN} ${origin} certificates; remove some first`);
    }
    for (const [name, certificate] of files)
      await this.flash.replace(`${this.folder}/${name}`, Buffer.from(certificate.toString()));
  }

  /** Leaves out a damaged file, and the fetched copy of a certificate that was also uploaded. */
  async load(): Promise<StoredCertificate[]> {
    const byFingerprint = new Map<string, StoredCertificate>();
    for (const name of await this.flash.list(this.folder)) {
      const stored = this.#read.get(name) ?? (await this.#readFile(name));
      if (!stored) continue;
      this.#read.set(name, stored);
      byFingerprint.set(fingerprintOf(stored.certificate), stored);
    }
    return [...byFingerprint.values()];
  }

  async #readFile(name: string): Promise<StoredCertificate | undefined> {
    const [, origin, fingerprint] = FILE_NAME.exec(name) ?? [];
    if (!origin) return undefined;
    try {
      const [certificate] = readCertificates(
        name,
        (await this.flash.read(`${this.folder}/${name}`)) ?? new Uint8Array(),
      );
      return fingerprintOf(certificate) === fingerprint ? { certificate, origin: origin as Origin } : undefined;
    } catch {
      return undefined;
    }
  }
}
