/** Codes from an authenticator app (RFC 6238). The library loads only once someone uses it. */
export async function newTotp(user: string, callSign: string): Promise<{ secret: string; uri: string }> {
  const { TOTP } = await import("otpauth");
  const totp = new TOTP({ issuer: `Tocsin ${callSign}`, label: user });
  return { secret: totp.secret.base32, uri: totp.toString() };
}

/** The 30-second step that a code belongs to, if it is the present one or a neighbour. */
export async function stepOfCode(secret: string, code: string, now = Date.now()): Promise<number | undefined> {
  const { TOTP } = await import("otpauth");
  const totp = new TOTP({ secret });
  const token = code.replace(/\s/g, "");
  const offset = /^\d{6}$/.test(token) ? totp.validate({ token, timestamp: now, window: 1 }) : null;
  return offset === null ? undefined : totp.counter({ timestamp: now }) + offset;
}

const lastStepBySecret = new Map<string, number>();

/** A code works once, so that someone who saw it typed cannot use it too. */
export async function takeCode(secret: string, code: string): Promise<boolean> {
  const step = await stepOfCode(secret, code);
  if (step === undefined || step <= (lastStepBySecret.get(secret) ?? -1)) return false;
  lastStepBySecret.set(secret, step);
  return true;
}
