/**
 * A backup is a ZIP file of `backup.json` and the stored messages. Its settings are masked. With a passphrase it also
 * holds the secrets and the accounts, under AES-256-GCM, whose tag then vouches for the rest of the file too.
 */
import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { unzipSync, Zip, ZipPassThrough } from "fflate";
import { z } from "zod";
import { InputError } from "../../../core/base/errors.js";
import { locationCode, messageName } from "../../../core/settings/fields.js";
import { MAX_MESSAGES } from "../../../io/store/messages.js";
import { digestOf, newStretch, stretched, stretchSchema } from "../access/secrets.js";
import { badField } from "../http/refusal.js";
import { MB } from "../limits.js";

/** A release that reads only version 1 knows neither stations nor the accounts that are limited to some. */
const VERSION = 2;
const MANIFEST = "backup.json";
/** The most that any one file in the archive may unpack to. */
const LARGEST_FILE = 8 * MB;

const contentsSchema = z.object({
  madeAt: z.int().min(0).max(8e15),
  release: z.string().max(60),
  settings: z.looseObject({}),
  locationNames: z.record(locationCode, z.string().max(310)),
  certificates: z.array(z.string()),
  /** Version 1 has none. */
  serverCertificates: z.array(z.string()).default([]),
  messages: z.array(z.object({ name: messageName, sha256: z.string() })).max(MAX_MESSAGES),
});

const manifestSchema = z.object({
  version: z.int(),
  contents: z.unknown(),
  sha256: z.string(),
  sealed: stretchSchema.extend({ iv: z.base64(), tag: z.base64(), data: z.base64() }).optional(),
});

export type Contents = z.infer<typeof contentsSchema>;
type Sealed = NonNullable<z.infer<typeof manifestSchema>["sealed"]>;

const messageFile = (name: string): string => `messages/${name}.wav`;

async function seal(secrets: unknown, passphrase: string, digest: string): Promise<Sealed> {
  const [stretch, iv] = [newStretch(), randomBytes(12)];
  const cipher = createCipheriv("aes-256-gcm", await stretched(passphrase, stretch), iv).setAAD(Buffer.from(digest));
  const data = Buffer.concat([cipher.update(JSON.stringify(secrets)), cipher.final()]).toString("base64");
  return { ...stretch, iv: iv.toString("base64"), tag: cipher.getAuthTag().toString("base64"), data };
}

async function unseal(sealed: Sealed, passphrase: string, digest: string): Promise<unknown> {
  const key = await stretched(passphrase, sealed);
  try {
    const cipher = createDecipheriv("aes-256-gcm", key, Buffer.from(sealed.iv, "base64"), { authTagLength: 16 });
    cipher.setAAD(Buffer.from(digest)).setAuthTag(Buffer.from(sealed.tag, "base64"));
    return JSON.parse(Buffer.concat([cipher.update(sealed.data, "base64"), cipher.final()]).toString());
  } catch {
    throw badField("passphrase", "is wrong, or the backup was altered");
  }
}

/** Holds one message in memory at a time. */
export async function* writeArchive(
  given: Omit<Contents, "messages">,
  messages: AsyncIterable<{ name: string; wav: Uint8Array }>,
  secrets: { value: unknown; passphrase: string } | undefined,
): AsyncGenerator<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(chunk);
  });
  const add = (name: string, bytes: Uint8Array): Uint8Array[] => {
    // A ZIP file cannot hold a date before 1980, which is what a unit without a clock has.
    const file = Object.assign(new ZipPassThrough(name), { mtime: Math.max(given.madeAt, Date.UTC(1981, 0)) });
    zip.add(file);
    file.push(bytes, true);
    return chunks.splice(0);
  };
  const contents: Contents = { ...given, messages: [] };
  for await (const { name, wav } of messages) {
    contents.messages.push({ name, sha256: digestOf(wav) });
    yield* add(messageFile(name), wav);
  }
  const sha256 = digestOf(JSON.stringify(contents));
  const sealed = secrets && (await seal(secrets.value, secrets.passphrase, sha256));
  yield* add(MANIFEST, Buffer.from(JSON.stringify({ version: VERSION, contents, sha256, sealed }, undefined, 1)));
  zip.end();
  yield* chunks;
}

export interface Archive {
  readonly contents: Contents;
  readonly hasSecrets: boolean;
  /** Undefined without a passphrase. */
  readonly secrets: unknown;
  message(name: string): Uint8Array;
}

const damaged = (how: string): InputError => new InputError(`the backup is damaged: ${how}`);

function fileIn(archive: Uint8Array, name: string): Uint8Array | undefined {
  let found = false;
  const filter = (file: { name: string; originalSize: number }): boolean => {
    const wanted = !found && file.name === name && file.originalSize <= LARGEST_FILE;
    found ||= wanted;
    return wanted;
  };
  try {
    return unzipSync(archive, { filter })[name];
  } catch {
    return undefined;
  }
}

function manifestIn(archive: Uint8Array): z.infer<typeof manifestSchema> {
  const bytes = fileIn(archive, MANIFEST);
  if (!bytes) throw new InputError("the file is not a Tocsin backup, or it was cut short");
  let value: { version?: unknown } | null;
  try {
    value = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw damaged(`${MANIFEST} is not JSON`);
  }
  if (Number(value?.version) > VERSION) throw new InputError("a later release made this backup; update the unit first");
  const manifest = manifestSchema.safeParse(value).data;
  if (!manifest || digestOf(JSON.stringify(manifest.contents ?? null)) !== manifest.sha256) {
    throw damaged(`${MANIFEST} does not match its checksum`);
  }
  return manifest;
}

export async function readArchive(archive: Uint8Array, passphrase: string | undefined): Promise<Archive> {
  const { contents: stored, sha256, sealed } = manifestIn(archive);
  const contents = contentsSchema.safeParse(stored).data;
  if (!contents) throw damaged(`${MANIFEST} does not hold what it should`);
  if (passphrase && !sealed) throw badField("passphrase", "must be left out: this backup was made without one");
  return {
    contents,
    hasSecrets: sealed !== undefined,
    secrets: sealed && passphrase ? await unseal(sealed, passphrase, sha256) : undefined,
    message(name) {
      const wav = fileIn(archive, messageFile(name));
      const expected = contents.messages.find((message) => message.name === name)?.sha256;
      if (!wav || digestOf(wav) !== expected) throw damaged(`the message "${name}" does not match its checksum`);
      return wav;
    },
  };
}
