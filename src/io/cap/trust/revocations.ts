/**
 * The issuers' revocation lists, kept on flash and renewed in the background. No alert ever waits for one.
 * A list's address is learned only from a certificate that chains to a trusted root, and asked only on a listed host.
 */
import { fork } from "node:child_process";
import { createHash, X509Certificate } from "node:crypto";
import { z } from "zod";
import { builtFile } from "../../../../hal/built-file.js";
import { causeOf } from "../../../core/base/errors.js";
import { hours, type Instant, minutes } from "../../../core/base/time.js";
import type { Context } from "../context.js";
import { MAX_REVOCATION_LIST_BYTES } from "../limits.js";
import { download } from "../net/web.js";
import { findAnchor, type ListSource, type Trust } from "./chain.js";
import type { ChildAnswer } from "./revocation-child.js";
import type { RevocationList } from "./revocation-list.js";
import { commonName, issuerId, plainSerial } from "./x509.js";

const FOLDER = "cap/revocations";
const FORMAT = 1;
const MAX_LISTS = 20;
const RENEW_EVERY = hours(6);
const TRY_AGAIN_AFTER = minutes(15);
const LONGEST_READING = minutes(5);

const storedSchema = z.object({
  format: z.literal(FORMAT),
  address: z.url(),
  chain: z.array(z.string()).min(1),
  fetchedAt: z.number().optional(),
  list: z
    .object({ issuedAt: z.number(), nextAt: z.number().optional(), revoked: z.record(z.string(), z.number()) })
    .optional(),
});

interface Held {
  readonly address: string;
  /** The issuer, and those above it. */
  readonly chain: readonly X509Certificate[];
  readonly issuerId: string;
  list?: RevocationList;
  fetchedAt?: Instant;
  /** Monotonic. */
  triedAt?: number;
  failing?: boolean;
}

const fileFor = (issuer: string, address: string): string =>
  `${FOLDER}/${createHash("sha256").update(`${issuer} ${address}`).digest("hex").slice(0, 32)}.json`;

function readInChild(bytes: Uint8Array, issuer: X509Certificate, signal: AbortSignal): Promise<RevocationList> {
  const child = fork(builtFile("src/io/cap/trust/revocation-child.js"), {
    serialization: "advanced",
    execArgv: ["--max-old-space-size=150"],
    stdio: "ignore",
    timeout: LONGEST_READING,
    signal,
  });
  return new Promise((resolve, reject) => {
    child.on("message", (answer: ChildAnswer) => {
      if ("list" in answer) resolve(answer.list);
      else reject(new Error(answer.error));
      child.disconnect();
    });
    child.on("error", reject);
    child.on("exit", () => reject(new Error("reading it took too much time or memory")));
    child.send({ bytes, issuer: issuer.toString() });
  });
}

export interface RevocationParts {
  readonly context: Context;
  hosts(): readonly string[];
  trust(): Trust;
}

export class Revocations {
  /** By file. */
  readonly #held = new Map<string, Held>();
  #renewing = false;

  constructor(private readonly parts: RevocationParts) {}

  /** Leaves out a damaged file, whose list the next alert from that issuer brings again. */
  async load(): Promise<void> {
    const { flash } = this.parts.context;
    for (const name of await flash.list(FOLDER)) {
      try {
        const { chain, ...rest } = storedSchema.parse(
          JSON.parse(new TextDecoder().decode(await flash.read(`${FOLDER}/${name}`))),
        );
        const certificates = chain.map((pem) => new X509Certificate(pem));
        this.#held.set(`${FOLDER}/${name}`, { ...rest, chain: certificates, issuerId: issuerId(certificates[0]) });
      } catch {}
    }
  }

  /** A list that is out of date still counts: a revocation is not undone by time. */
  revokedAt(certificate: X509Certificate, issuer: X509Certificate): Instant | undefined {
    const [id, serial] = [issuerId(issuer), plainSerial(certificate.serialNumber)];
    const lists = [...this.#held.values()].filter((held) => held.issuerId === id);
    return lists.map(({ list }) => list?.revoked[serial]).find((at) => at !== undefined);
  }

  /** Returns whether any was new. */
  learn(sources: readonly ListSource[]): boolean {
    const before = this.#held.size;
    for (const { address, chain: pems } of sources) {
      const chain = pems.map((pem) => new X509Certificate(pem));
      const id = issuerId(chain[0]);
      const file = fileFor(id, address);
      if (!this.#held.has(file) && this.#held.size < MAX_LISTS) this.#held.set(file, { address, chain, issuerId: id });
    }
    return this.#held.size > before;
  }

  /** Fetches those that are due, one at a time, and any that is learned meanwhile. Resolves to whether one came. */
  async renew(): Promise<boolean> {
    if (this.#renewing) return false;
    this.#renewing = true;
    let changed = false;
    try {
      for (const [file, held] of this.#held)
        if (this.#isDue(held)) changed = (await this.#renew(file, held)) || changed;
    } finally {
      this.#renewing = false;
    }
    return changed;
  }

  #isDue({ list, fetchedAt, triedAt = -Infinity }: Held): boolean {
    const { utc, mono } = this.parts.context.now;
    const current =
      fetchedAt !== undefined && Math.abs(utc - fetchedAt) < RENEW_EVERY && utc < (list?.nextAt ?? Infinity);
    return !current && mono - triedAt >= TRY_AGAIN_AFTER;
  }

  async #renew(file: string, held: Held): Promise<boolean> {
    const { context } = this.parts;
    const { address, chain, list: before } = held;
    held.triedAt = context.now.mono;
    const trust = this.parts.trust();
    const certificates = [...trust.certificates, ...chain];
    // Its root may have been removed since.
    if (!findAnchor(chain[0], { ...trust, certificates }, context.now.utc).anchor) return false;
    const whose = `The revocation list of ${commonName(chain[0])}`;
    try {
      const list = await this.#fetch(held);
      if (before && list.issuedAt < before.issuedAt) throw new Error("it is older than the one that the unit has");
      if (!before || held.failing)
        context.note(`${whose} was obtained, with ${Object.keys(list.revoked).length} revoked.`);
      Object.assign(held, { list, fetchedAt: context.now.utc, failing: false });
    } catch (error) {
      if (held.failing) return false;
      held.failing = true;
      const meanwhile = before ? "The last one still counts" : "Its signers are trusted meanwhile";
      context.note(`${whose} could not be had from ${new URL(address).host}: ${causeOf(error)}. ${meanwhile}.`);
    }
    const stored = { format: FORMAT, address, chain: chain.map(String), fetchedAt: held.fetchedAt, list: held.list };
    await context.tryFlash(() => context.flash.replace(file, Buffer.from(JSON.stringify(stored))));
    return held.list !== before;
  }

  async #fetch({ address, chain }: Held): Promise<RevocationList> {
    const { web, closed: signal } = this.parts.context;
    const limits = { maxBytes: MAX_REVOCATION_LIST_BYTES, seconds: 120, silentSeconds: 20 };
    const bytes = await download(web, address, { reach: "any", hosts: this.parts.hosts(), ...limits, signal });
    return readInChild(bytes, chain[0], signal);
  }
}
