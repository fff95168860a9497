/** The settings as they stood at an earlier time, found by undoing the changes that the log holds. */
import { laidOver, type Settings } from "../../core/settings/settings.js";
import type { LogQuery, LogReader } from "./log-reader.js";
import { maskSecrets, validPartOf } from "./settings.js";

/** The merge patch that sets one field, or without a value brings back its default. */
export const patchFor = (field: string, value: unknown): unknown =>
  field.split(".").reduceRight<unknown>((inner, key) => ({ [key]: inner }), value ?? null);

/** Before every change that `since` selects. Secrets are masked. */
export async function settingsAt(
  log: LogReader,
  current: Settings,
  since: Pick<LogQuery, "from" | "after">,
): Promise<Settings> {
  let settings: unknown = maskSecrets(current);
  for await (const entry of log.entries({ ...since, kinds: ["settings"], newestFirst: true })) {
    if (entry.kind !== "settings") continue;
    for (const { field, from } of entry.changes) settings = laidOver(settings, patchFor(field, from));
  }
  return validPartOf(settings);
}
