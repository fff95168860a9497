/** The settings as they stood at an earlier time, found by undoing the changes that the log holds. */
import { InputError } from "../../core/base/errors.js";
import { laidOver, type Settings } from "../../core/settings/settings.js";
import { settingsOf, stationsOf } from "../../core/settings/stations.js";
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

/** A station's own settings just before it was last removed, within `span`. */
export async function removedSettings(
  log: LogReader,
  current: Settings,
  station: string,
  span: Pick<LogQuery, "from" | "to"> = {},
): Promise<Settings | undefined> {
  for await (const entry of log.entries({ ...span, kinds: ["settings"], newestFirst: true })) {
    if (entry.kind !== "settings" || !entry.changes.some(({ field }) => field === `stations.${station}`)) continue;
    const removed = settingsOf(await settingsAt(log, current, { after: entry.seq - 1 }), station);
    if (removed) return removed;
  }
  return undefined;
}

/** One station's own settings: as they stand, or as they stood when it was removed. Throws if there never was one. */
export async function lastSettingsOf(log: LogReader, current: Settings, station: string): Promise<Settings> {
  const own = settingsOf(current, station) ?? (await removedSettings(log, current, station));
  if (own) return own;
  const known = [...stationsOf(current).keys()].join(", ");
  throw new InputError(`there is no station ${JSON.stringify(station.slice(0, 40))}: this unit has ${known}`);
}
