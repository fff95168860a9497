/**
 * Keeps the unit's certificates current, so that a change of chain needs no visit. It asks only the listed hosts,
 * whatever address a certificate names, and keeps only what leads to a trusted root.
 */
import type { X509Certificate } from "node:crypto";
import { causeOf } from "../../../core/base/errors.js";
import { days, seconds } from "../../../core/base/time.js";
import type { Context } from "../context.js";
import { download } from "../net/web.js";
import type { Authority } from "./authority.js";
import { findAnchor, type Trust } from "./chain.js";
import type { StoredCertificate } from "./folder.js";
import { Revocations } from "./revocations.js";
import { CertificateStore } from "./store.js";
import {
  commonName,
  dateOf,
  fingerprintOf,
  issuerAddresses,
  MAX_CERTIFICATE_FILE_BYTES,
  readCertificates,
  validTo,
} from "./x509.js";

const WARNING = days(60);
/** An alert waits for this, so it is short. */
const FETCH_SECONDS = 5;
const ASK_AGAIN_AFTER = seconds(50);
const MAX_ADDRESSES = 3;
const MAX_ROUNDS = 3;

export class Keeper {
  /** Why the last request for a certificate failed. */
  fetchProblem: string | undefined;
  readonly revocations: Revocations;
  readonly #store: CertificateStore;
  #stored: StoredCertificate[] = [];
  /** Fetched in this run, and good whether or not flash took them. */
  #unsaved: X509Certificate[] = [];
  readonly #asked = new Map<string, { at: number; answer: Promise<X509Certificate[]> }>();

  constructor(
    private readonly context: Context,
    private readonly authority: Authority,
    private readonly hosts: () => readonly string[],
  ) {
    this.#store = new CertificateStore(context.flash, authority.pins);
    this.revocations = new Revocations({ context, hosts, trust: () => this.trust() });
  }

  /** The console's process changes the store, so it is read again before each use. */
  async refresh(): Promise<void> {
    await this.context.tryFlash(async () => {
      this.#stored = await this.#store.load();
    });
  }

  trust(): Trust {
    return { ...this.#store.trustIn(this.#all()), revokedAt: (...pair) => this.revocations.revokedAt(...pair) };
  }

  hasAnchor(): boolean {
    const trust = this.trust();
    return trust.certificates.some((certificate) => findAnchor(certificate, trust, this.context.now.utc).anchor);
  }

  /** Fetches the pinned certificates, unless the unit has them all. */
  async setUp(): Promise<void> {
    const held = this.trust().certificates.map(fingerprintOf);
    if (!this.authority.pins.every((pin) => held.includes(pin))) await this.obtain(this.authority.addresses);
  }

  /** Follows these addresses, and those of what they give, until a chain is whole. */
  async obtain(addresses: readonly string[]): Promise<void> {
    const found = new Map<string, X509Certificate>();
    let wanted = addresses;
    let good: X509Certificate[] = [];
    for (let round = 0; round < MAX_ROUNDS && wanted.length > 0; round++) {
      const listed = [...new Set(wanted)].filter(
        (url) => URL.canParse(url) && this.hosts().includes(new URL(url).host),
      );
      const answers = (await Promise.all(listed.slice(0, MAX_ADDRESSES).map((url) => this.#ask(url)))).flat();
      const fresh = answers.filter((certificate) => certificate.ca && !found.has(fingerprintOf(certificate)));
      for (const certificate of fresh) found.set(fingerprintOf(certificate), certificate);
      const known = this.trust();
      const trust = { ...known, certificates: [...known.certificates, ...found.values()] };
      good = [...found.values()].filter(
        (certificate) =>
          known.pins.includes(fingerprintOf(certificate)) ||
          findAnchor(certificate, trust, this.context.now.utc).anchor,
      );
      wanted = fresh.filter((certificate) => !good.includes(certificate)).flatMap(issuerAddresses);
    }
    const held = this.trust().certificates.map(fingerprintOf);
    await this.#keep(good.filter((certificate) => !held.includes(fingerprintOf(certificate))));
  }

  /** Names the certificates that end within 60 days and have no successor. A fetched one is let go once it has ended. */
  expiryWarning(): string | undefined {
    const now = this.context.now.utc;
    const all = this.#all();
    const ending = all.filter(({ certificate, origin }) => {
      const end = validTo(certificate);
      const renewed = all.some(
        (other) => other.certificate.subject === certificate.subject && validTo(other.certificate) > end,
      );
      return end - now <= WARNING && !renewed && (end >= now || origin === "uploaded");
    });
    const sentences = ending.slice(0, 5).map(({ certificate }) => {
      const end = validTo(certificate);
      return `The CAP certificate ${commonName(certificate)} ${end < now ? "expired" : "expires"} on ${dateOf(end)}.`;
    });
    return ending.length > 0
      ? `${sentences.join(" ")} Alerts signed under an expired one wait for the operator.`
      : undefined;
  }

  #all(): StoredCertificate[] {
    return [...this.#stored, ...this.#unsaved.map((certificate) => ({ certificate, origin: "fetched" as const }))];
  }

  async #keep(certificates: readonly X509Certificate[]): Promise<void> {
    if (certificates.length === 0) return;
    this.#unsaved.push(...certificates);
    for (const certificate of certificates) {
      this.context.note(
        `Obtained the CAP certificate ${commonName(certificate)}, valid until ${dateOf(validTo(certificate))}.`,
      );
    }
    if (!(await this.context.tryFlash(() => this.#store.keep(certificates, "fetched")))) return;
    await this.refresh();
    const stored = this.#stored.map(({ certificate }) => fingerprintOf(certificate));
    this.#unsaved = this.#unsaved.filter((certificate) => !stored.includes(fingerprintOf(certificate)));
  }

  #ask(url: string): Promise<X509Certificate[]> {
    const { mono } = this.context.now;
    for (const [address, { at }] of this.#asked) if (mono - at >= ASK_AGAIN_AFTER) this.#asked.delete(address);
    const asked = this.#asked.get(url) ?? { at: mono, answer: this.#fetch(url) };
    this.#asked.set(url, asked);
    return asked.answer;
  }

  async #fetch(url: string): Promise<X509Certificate[]> {
    const { web, closed: signal } = this.context;
    try {
      const request = {
        reach: "any",
        hosts: this.hosts(),
        maxBytes: MAX_CERTIFICATE_FILE_BYTES,
        seconds: FETCH_SECONDS,
        signal,
      } as const;
      return readCertificates("the reply", await download(web, url, request)).slice(0, 20);
    } catch (error) {
      this.fetchProblem = `${new URL(url).host}: ${causeOf(error)}`;
      return [];
    }
  }
}
