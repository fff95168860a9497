/** A key and a self-signed certificate for HTTPS, made on the unit so that no two units share one. */
import "reflect-metadata";
import { KeyObject, webcrypto } from "node:crypto";
import * as x509 from "@peculiar/x509";
import { days } from "../../../core/base/time.js";

/** Apple's systems refuse a longer one, even once it is trusted. */
const LIFETIME = days(820);

export async function makeCertificate(names: string[], addresses: string[]): Promise<string> {
  const algorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
  const keys = await webcrypto.subtle.generateKey(algorithm, true, ["sign", "verify"]);
  const from = Date.now() - days(2);
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: [{ O: ["Tocsin"] }, { CN: [names.at(-1) ?? "tocsin"] }],
    notBefore: new Date(from),
    notAfter: new Date(from + LIFETIME),
    signingAlgorithm: algorithm,
    keys: keys as CryptoKeyPair,
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension([
        ...names.map((value) => ({ type: "dns" as const, value })),
        ...addresses.map((value) => ({ type: "ip" as const, value })),
      ]),
    ],
  });
  return `${KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" })}${certificate.toString("pem")}\n`;
}
