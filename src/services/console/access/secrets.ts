import { createHash, randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { z } from "zod";

export const randomSecret = (bytes = 32): string => randomBytes(bytes).toString("base64url");

/** For secrets that are random, and so need no slow hash. */
export const digestOf = (secret: string | Uint8Array): string => createHash("sha256").update(secret).digest("hex");

export const sameSecret = (a: string, b: string): boolean =>
  timingSafeEqual(Buffer.from(digestOf(a)), Buffer.from(digestOf(b)));

/** Stored with each hash, so that it can be raised later. The bounds keep a restored file from naming a ruinous one. */
export const stretchSchema = z.object({
  salt: z.string().max(100),
  logN: z.int().min(14).max(16),
  r: z.literal(8),
  p: z.int().min(1).max(16),
});

export type Stretch = z.infer<typeof stretchSchema>;

/** One of OWASP's scrypt settings. It takes 32 MB, the least that glibc always hands back to the system afterwards. */
export const newStretch = (): Stretch => ({ salt: randomSecret(16), logN: 15, r: 8, p: 3 });

let turn: Promise<unknown> = Promise.resolve();

/** Runs off the HTTP thread, one at a time, so that a crowd of logins costs time and not memory. */
export function stretched(password: string, { salt, logN, r, p }: Stretch): Promise<Buffer> {
  const cost = { N: 2 ** logN, r, p, maxmem: 256 * r * 2 ** logN };
  const derive = (): Promise<Buffer> =>
    new Promise((resolve, reject) =>
      scrypt(password.normalize("NFKC"), salt, 32, cost, (error, key) => (error ? reject(error) : resolve(key))),
    );
  const key = turn.then(derive, derive);
  turn = key;
  return key;
}

export const passwordHashSchema = stretchSchema.extend({ hash: z.string().max(100) });

export type PasswordHash = z.infer<typeof passwordHashSchema>;

export async function hashPassword(password: string): Promise<PasswordHash> {
  const stretch = newStretch();
  return { ...stretch, hash: (await stretched(password, stretch)).toString("base64url") };
}

/** Takes as long without a stored hash, so that the time does not tell which names exist. */
export async function isPassword(password: string, stored: PasswordHash | undefined): Promise<boolean> {
  const hash = (await stretched(password, stored ?? newStretch())).toString("base64url");
  return stored !== undefined && sameSecret(hash, stored.hash);
}
