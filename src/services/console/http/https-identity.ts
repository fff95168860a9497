/** The console's HTTPS key and certificate: made on the unit, or the station's own. */
import { createPrivateKey, X509Certificate } from "node:crypto";
import { createSecureContext } from "node:tls";
import type { Flash } from "../../../../hal/ports.js";
import { causeOf, InputError } from "../../../core/base/errors.js";
import { decodeText } from "../../../core/base/text.js";
import { days } from "../../../core/base/time.js";
import type { UnitLink } from "../../../loop/link/contract.js";
import { runJob } from "../jobs/run.js";
import { tryToLog } from "../try-to-log.js";
import { ownAddresses, ownNames } from "./network.js";

const PATH = "console/https.pem";
const RENEW_WITHIN = days(30);
const ALARM = "https-certificate";

export interface KeyPair {
  readonly key: string;
  readonly cert: string;
}

/** PEM text that holds a private key and its certificate, with any chain, in any order. */
function keyPairIn(pem: string): KeyPair {
  const blocks = (label: string): string[] =>
    pem.match(new RegExp(`-----BEGIN ${label}-----[\\s\\S]+?-----END ${label}-----`, "g")) ?? [];
  const [[key], chain] = [blocks("[A-Z ]*PRIVATE KEY"), blocks("CERTIFICATE")];
  if (!key || chain.length === 0) throw new InputError("the file must hold a private key and its certificate, as PEM");
  if (key.includes("ENCRYPTED")) throw new InputError("the private key has a passphrase; save it without one");
  try {
    const own = chain.find((block) => new X509Certificate(block).checkPrivateKey(createPrivateKey(key)));
    if (!own) throw new Error("no certificate in the file belongs to its private key");
    const pair = { key, cert: [own, ...chain.filter((block) => block !== own)].join("\n") };
    createSecureContext(pair);
    return pair;
  } catch (error) {
    throw new InputError(`it cannot serve for HTTPS: ${causeOf(error)}`);
  }
}

const expiryOf = ({ cert }: KeyPair): number => Date.parse(new X509Certificate(cert).validTo);

export class HttpsIdentity {
  onChange: (pair: KeyPair) => void = () => {};
  #pair: KeyPair | undefined;

  constructor(
    private readonly flash: Flash,
    private readonly unit: UnitLink,
  ) {}

  /** Undefined on a simulated unit, which serves plain HTTP. */
  get pair(): KeyPair | undefined {
    return this.#pair;
  }

  get madeHere(): boolean {
    return this.#pair !== undefined && new X509Certificate(this.#pair.cert).issuer.startsWith("O=Tocsin\n");
  }

  async load(): Promise<void> {
    try {
      this.#pair = keyPairIn(decodeText((await this.flash.read(PATH)) ?? new Uint8Array()));
    } catch {
      // Missing or damaged: `keepCurrent` makes a new one.
    }
    await this.keepCurrent();
  }

  async keepCurrent(): Promise<void> {
    const endsSoon = !this.#pair || expiryOf(this.#pair) < Date.now() + RENEW_WITHIN;
    const isOurs = !this.#pair || this.madeHere;
    if (endsSoon && isOurs) {
      const pair = await this.#make();
      // On a full or read-only flash the console must still come up, with a key that lasts until the next start.
      await this.#store(pair).catch(() => this.#use(pair));
    }
    const warning = "The console's HTTPS certificate has expired, or will within 30 days. Upload a new one.";
    await this.unit.call.alarm(ALARM, endsSoon && !isOurs ? warning : undefined);
  }

  async renew(): Promise<void> {
    await this.#store(await this.#make());
    await this.keepCurrent();
  }

  async install(file: Uint8Array): Promise<void> {
    const pair = keyPairIn(decodeText(file));
    if (expiryOf(pair) < Date.now()) throw new InputError("the certificate has expired");
    await this.#store(pair);
    await this.keepCurrent();
  }

  async #make(): Promise<KeyPair> {
    const names = [...ownNames(), ...this.unit.settings().console.hostNames];
    const pair = keyPairIn(await runJob("makeCertificate", names, ["127.0.0.1", ...ownAddresses()]));
    // The front panel can show the log, so the certificate can be checked without trusting the network.
    const text = `The console made an HTTPS certificate. Its SHA-256 is ${new X509Certificate(pair.cert).fingerprint256}.`;
    await tryToLog(this.unit, { kind: "system", event: "other", text });
    return pair;
  }

  async #store(pair: KeyPair): Promise<void> {
    await this.flash.replace(PATH, Buffer.from(`${pair.key}\n${pair.cert}\n`));
    this.#use(pair);
  }

  #use(pair: KeyPair): void {
    this.#pair = pair;
    this.onChange(pair);
  }
}
