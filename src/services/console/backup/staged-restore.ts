/**
 * A restore changes many files, and the power may fail between any two. So all of it is first laid out in a folder of
 * its own, the plan last. Without the plan nothing has changed; with it, the console's next start finishes the work.
 */
import { X509Certificate } from "node:crypto";
import { z } from "zod";
import type { Flash } from "../../../../hal/ports.js";
import { causeOf } from "../../../core/base/errors.js";
import { settingsSchema } from "../../../core/settings/settings.js";
import type { CertificateFolder } from "../../../io/cap/trust/folder.js";
import { ServerCertificates } from "../../../io/cap/trust/servers.js";
import { CertificateStore } from "../../../io/cap/trust/store.js";
import { flashCause } from "../../../io/store/flash-errors.js";
import { parseJson } from "../../../io/store/json-file.js";
import { replaceLocationNames } from "../../../io/store/locations.js";
import { StoredMessages } from "../../../io/store/messages.js";
import { accountListSchema } from "../access/accounts.js";
import type { Context } from "../context.js";
import { Refusal } from "../http/refusal.js";
import { applySettings } from "../settings-change.js";
import { tryToLog } from "../try-to-log.js";

const FOLDER = "console/restore";
const PLAN = `${FOLDER}/plan.json`;
/** Version 2 may hold accounts that are limited to some stations. */
const VERSION = 2;

const planSchema = z.object({
  by: z.string(),
  settings: settingsSchema,
  locationNames: z.record(z.string(), z.string()),
  certificates: z.array(z.string()),
  serverCertificates: z.array(z.string()).optional(),
  messages: z.array(z.string()),
  accounts: accountListSchema.optional(),
});
const storedSchema = z.object({ version: z.literal([1, VERSION]), value: planSchema });

export type Plan = z.infer<typeof planSchema>;
type Parts = Pick<Context, "unit" | "flash" | "accounts" | "sessions">;

const stagedPath = (message: string): string => `${FOLDER}/${message}.wav`;
const underWay = new WeakSet<Flash>();

async function replaceCertificates(store: CertificateFolder, pems: readonly string[]): Promise<void> {
  const certificates = pems.map((pem) => new X509Certificate(pem));
  for (const { certificate, origin } of await store.load()) {
    const stays = certificates.some(({ fingerprint256 }) => fingerprint256 === certificate.fingerprint256);
    if (origin === "uploaded" && !stays) await store.remove(certificate.fingerprint256);
  }
  await store.keep(certificates, "uploaded");
}

/** Each step may be taken twice. */
async function apply({ unit, flash, accounts, sessions }: Parts, plan: Plan): Promise<void> {
  // Messages go first, since the templates in the settings need them.
  for (const name of plan.messages) {
    const isStaged = (await flash.size(stagedPath(name))) !== undefined;
    if (isStaged) await flash.rename(stagedPath(name), new StoredMessages(flash).path(name));
  }
  await applySettings({ unit }, { whole: plan.settings }, { actor: plan.by });
  await replaceLocationNames(flash, plan.locationNames);
  await unit.call.reloadLocationNames();
  await replaceCertificates(new CertificateStore(flash), plan.certificates);
  await replaceCertificates(new ServerCertificates(flash), plan.serverCertificates ?? []);
  if (!plan.accounts) return;
  await accounts.replaceAll(plan.accounts);
  sessions.endAll();
}

/** Also after a failure: a plan that was left would undo, at some later start, whatever had been changed since. */
async function clear(flash: Flash): Promise<void> {
  await flash.remove(PLAN);
  for (const name of await flash.list(FOLDER)) await flash.remove(`${FOLDER}/${name}`);
}

const partly = (error: unknown): string => `Only part of the backup was restored: ${causeOf(error)}. Restore it again.`;

export async function restore(parts: Parts, plan: Plan, wavOf: (message: string) => Uint8Array): Promise<void> {
  const { flash } = parts;
  if (underWay.has(flash)) throw new Refusal(409, "Another restore is under way.");
  underWay.add(flash);
  let begun = false;
  try {
    for (const name of plan.messages) await flash.replace(stagedPath(name), wavOf(name));
    await flash.replace(PLAN, Buffer.from(JSON.stringify({ version: VERSION, value: plan })));
    begun = true;
    await apply(parts, plan);
  } catch (error) {
    throw new Refusal(507, begun ? partly(error) : `Nothing was restored: ${flashCause(error)}.`);
  } finally {
    await clear(flash).catch(() => {});
    underWay.delete(flash);
  }
}

/** For the console's start, which goes on whatever becomes of this. */
export async function finishRestore(parts: Parts): Promise<void> {
  const { unit, flash } = parts;
  const log = (by: string, text: string): Promise<void> =>
    tryToLog(unit, { kind: "operator", by, action: "restore", text });
  try {
    const bytes = await flash.read(PLAN);
    if (bytes) {
      const plan = storedSchema.parse(parseJson(bytes, PLAN)).value;
      await apply(parts, plan);
      await log(plan.by, `A restart had interrupted the restore by ${plan.by}. It is now complete.`);
    }
  } catch (error) {
    await log("start-up", partly(error));
  }
  await clear(flash).catch(() => {});
}
