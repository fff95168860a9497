/** Whoever makes a station's releases holds the private key. Units hold only public ones, and none ships with Tocsin. */
import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../core/base/errors.js";
import { decodeText } from "../../core/base/text.js";
import { flashCause } from "../../io/store/flash-errors.js";

const LARGEST_KEY_FILE = 10_000;

function readKey(path: string, kind: "public" | "private"): KeyObject {
  let text: string;
  try {
    const file = statSync(path);
    text = file.isFile() && file.size <= LARGEST_KEY_FILE ? decodeText(readFileSync(path)) : "";
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${flashCause(error)}`);
  }
  if (kind === "public" && text.includes("PRIVATE KEY")) {
    throw new InputError(`${path} is a private key, which must not be kept on a unit: put the public one there`);
  }
  const pem = text.replace(/^[^\S\n]+|[^\S\n]+$/gm, "").replace(/\n+/g, "\n");
  try {
    const key = kind === "public" ? createPublicKey(pem) : createPrivateKey(pem);
    if (key.asymmetricKeyType === "ed25519") return key;
  } catch {
    // OpenSSL's reasons would tell an engineer less than the line below.
  }
  throw new InputError(`${path} is not an Ed25519 ${kind} key, as \`tocsin update keygen\` makes`);
}

export const readPrivateKey = (path: string): KeyObject => readKey(path, "private");

/** A bad file beside a good one is reported and passed over. */
export function trustedKeys(folder: string, report: (line: string) => void): KeyObject[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".pem")) : [];
  // The image links to a place on the boot partition, which may be empty.
  const paths = names.map((name) => join(folder, name)).filter((path) => existsSync(path));
  const keys = paths.flatMap((path) => {
    try {
      return [readKey(path, "public")];
    } catch (error) {
      if (paths.length === 1) throw error;
      report((error as Error).message);
      return [];
    }
  });
  if (keys.length === 0) throw new InputError(`this unit trusts no update key: put a public key in ${folder}`);
  return keys;
}

export function writeKeyPair(name: string): { privatePath: string; publicPath: string } {
  const [privatePath, publicPath] = [`${name}.key`, `${name}.pem`];
  const taken = [privatePath, publicPath].find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken} exists already, and a key is never overwritten`);
  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  writeFileSync(privatePath, privateKey.export({ type: "pkcs8", format: "pem" }), { mode: 0o600, flag: "wx" });
  writeFileSync(publicPath, publicKey.export({ type: "spki", format: "pem" }), { flag: "wx" });
  return { privatePath, publicPath };
}
