import { z } from "zod";
import type { Context } from "../context.js";
import { badField } from "../http/refusal.js";
import { runJob } from "../jobs/run.js";
import { hashPassword, isPassword, type PasswordHash } from "./secrets.js";

export const passwordText = z.string().max(200);

/** Holds a password to 11.35(d)(1), and hashes it. */
export async function acceptPassword(
  { unit, accounts }: Context,
  name: string,
  password: string,
): Promise<PasswordHash> {
  const problem = await runJob("passwordProblem", password, [name, unit.settings().station.callSign]);
  if (problem) throw badField("password", problem);
  const present = accounts.user(name)?.password;
  if (present && (await isPassword(password, present))) throw badField("password", "must differ from the present one");
  return hashPassword(password);
}
