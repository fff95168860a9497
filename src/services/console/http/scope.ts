/** Which station a request is about, and whether its caller has that one. */
import type { Settings } from "../../../core/settings/settings.js";
import { settingsOf, stationId, stationsOf } from "../../../core/settings/stations.js";
import type { Caller } from "../access/callers.js";
import { ALL_STATIONS, has, MAIN } from "../stations/sight.js";
import { badField, notFound, Refusal } from "./refusal.js";
import type { Route } from "./route.js";

/** For a body that may name its station, as the query may. */
export const stationField = stationId.optional().describe("A station's id. Without one, main.");

export const namesStation = ({ scope }: Route): boolean => scope === "station" || scope === "records";

export function checkStation(caller: Caller, station: string, settings: Settings, mayBeGone = false): void {
  if (!has(caller, station)) {
    throw new Refusal(403, `${caller.name} does not have the station ${station}, only ${caller.stations?.join(", ")}.`);
  }
  if (!mayBeGone && !settingsOf(settings, station)) throw notFound(`station "${station}"`);
}

/** `given` is what the query and the body hold under `station`. In the settings, that key is a section. */
export function stationAsked(
  route: Route,
  given: { query: unknown; body: unknown },
  caller: Caller | undefined,
  settings: Settings,
): string {
  if (!caller || !namesStation(route)) {
    if (given.query === undefined || route.access === "anyone") return MAIN;
    throw badField("station", "must be left out: this route does not concern one station");
  }
  const inBody = typeof given.body === "string" ? given.body : undefined;
  const named = given.query ?? inBody;
  if (inBody !== undefined && inBody !== named) throw badField("station", "differs between the query and the body");
  if (named === ALL_STATIONS && route.scope === "records") return named;
  const { data, error } = stationId.optional().safeParse(named);
  if (error) throw badField("station", "must be one station's id: 1 to 20 letters, digits, - or _");
  // A reader without the main station gets their own. Nothing is ever changed or aired on a guess.
  const own = route.method === "GET" ? [...stationsOf(settings).keys()].find((id) => has(caller, id)) : undefined;
  const station = data ?? own ?? MAIN;
  checkStation(caller, station, settings, route.scope === "records");
  return station;
}
