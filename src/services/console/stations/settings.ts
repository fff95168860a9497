/** One station's share of the settings: which fields those are, what it inherits, and who may change them. */
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { INPUT_COUNT } from "../../../../hal/ports.js";
import { InputError } from "../../../core/base/errors.js";
import { laidOver, type Settings } from "../../../core/settings/settings.js";
import { devices, settingsOf, stations } from "../../../core/settings/stations.js";
import type { LogReader } from "../../../io/store/log-reader.js";
import { lastSettingsOf, patchFor } from "../../../io/store/settings-history.js";
import { badField, notFound } from "../http/refusal.js";
import { isTree, type Tree, valueAt } from "../tree.js";
import { has, type Limit, MAIN } from "./sight.js";

/** Each as a whole is either the station's own or the main one's: `mode`, `timing.holdOffMinutes`, `ports`. */
export const STATION_FIELDS = Object.entries(stations.unwrap().valueType.shape).flatMap(([key, field]) => {
  const section = field instanceof z.ZodOptional ? field.unwrap() : field;
  const isDivided = section instanceof z.ZodObject && !(key in devices);
  return isDivided ? Object.keys(section.shape).map((inner) => `${key}.${inner}`) : [key];
});

/** A device may be another station's way to air, and a call sign makes every station take its headers for echoes. */
const POLICY = STATION_FIELDS.filter((field) => !(field in devices) && field !== "station.callSign");
const INHERITABLE = POLICY.filter((field) => field !== "station.coverage");
/** Leaving `sources` out means all of them for the main station alone. */
const EVERY_INPUT = Array.from({ length: INPUT_COUNT }, (_, index) => index + 1);

const noSuch = (station: string): Error => notFound(`station "${station}"`);

export function ownSettings(settings: Settings, station: string): Settings {
  const own = settingsOf(settings, station);
  if (!own) throw noSuch(station);
  return own;
}

/** For a removed station, as they stood last. */
export const latestSettings = (log: LogReader, settings: Settings, station: string): Promise<Settings> =>
  lastSettingsOf(log, settings, station).catch((error) => {
    throw error instanceof InputError ? noSuch(station) : error;
  });

export const inheritedBy = (settings: Settings, station: string): string[] =>
  station === MAIN ? [] : INHERITABLE.filter((field) => valueAt(settings.stations[station], field) === undefined);

export const overriddenBy = (settings: Settings, station: string): string[] =>
  station === MAIN ? [] : INHERITABLE.filter((field) => valueAt(settings.stations[station], field) !== undefined);

/** The station whose field of the unit's settings this is. Undefined for the unit's own. */
export function ownerOf(field: string): string | undefined {
  const [first, second] = field.split(".");
  if (first === "stations") return second;
  return STATION_FIELDS.some((own) => `${field}.`.startsWith(`${own}.`)) ? MAIN : undefined;
}

export function stationPart(settings: Settings): unknown {
  return STATION_FIELDS.reduce<unknown>((part, field) => laidOver(part, patchFor(field, valueAt(settings, field))), {});
}

interface Described {
  readonly properties?: Readonly<Record<string, unknown>>;
}

/** The settings' JSON Schema. It is cut like them unless `whole`, and says what a limited administrator may not change. */
export function stationSchema(schema: Described, how: { whole: boolean; limited: boolean }, prefix = ""): Described {
  const members = Object.entries(schema.properties ?? {}).flatMap(([key, member]) => {
    const name = prefix + key;
    if (STATION_FIELDS.includes(name)) {
      return [
        [
          key,
          {
            ...(member as Described),
            "x-station": true,
            readOnly: (how.limited && !POLICY.includes(name)) || undefined,
          },
        ],
      ];
    }
    const isSection = STATION_FIELDS.some((field) => field.startsWith(`${name}.`));
    if (isSection) return [[key, { ...stationSchema(member as Described, how, `${name}.`), "x-station": true }]];
    return how.whole ? [[key, member]] : [];
  });
  return { ...schema, properties: Object.fromEntries(members) };
}

/** It goes by the keys that are given, so that a refusal tells nothing of the values that are stored. */
export function refuseAllButPolicy(patch: unknown, prefix = ""): void {
  for (const [key, value] of Object.entries(patch as Tree)) {
    const name = prefix + key;
    if (POLICY.includes(name) && !key.includes(".")) continue;
    if (isTree(value) && POLICY.some((field) => field.startsWith(`${name}.`))) refuseAllButPolicy(value, `${name}.`);
    else throw badField(name, "can be changed only by an administrator of the whole unit", 403);
  }
}

/**
 * The patch to the unit's settings that makes this change to one station's. A station outside `limit` that inherits
 * a changed field gets the old value as its own, so that nothing changes for it.
 */
export function unitPatch(settings: Settings, station: string, patch: unknown, limit: Limit): unknown {
  if (station !== MAIN) return { stations: { [station]: patch } };
  const after = laidOver(settings, patch);
  let kept: unknown;
  for (const other of Object.keys(settings.stations).filter((id) => !has(limit, id))) {
    for (const field of inheritedBy(settings, other)) {
      const old = valueAt(settings, field);
      if (isDeepStrictEqual(old, valueAt(after, field))) continue;
      kept = laidOver(kept, patchFor(`${other}.${field}`, old ?? EVERY_INPUT));
    }
  }
  return kept ? { ...(patch as Tree), stations: kept } : patch;
}
