/**
 * Stations that share an output take turns on it under their own call signs, most urgent first. An EAN or NPT takes
 * them all at once, under the first one's: the others ride on its transmission, as they do on an EOM that all owe.
 */
import { outputKey } from "../settings/station-claims.js";
import { rankOf } from "./alert.js";
import type { Station } from "./station.js";

/** Tells each station which others have its output. */
export function linkSisters(stations: readonly Station[]): void {
  const keys = new Map(stations.map((station) => [station, outputKey(station.context.settings.output)]));
  for (const [station, key] of keys) {
    const sisters = stations.filter((other) => other !== station && key !== undefined && keys.get(other) === key);
    station.playout.sisters = sisters.map(({ playout }) => playout);
    station.context.turns = 1 + sisters.length;
  }
}

/** An open header comes before any alert. */
function urgencyOf({ playout, alerts, gate }: Station): readonly [rank: number, since: number] {
  if (playout.sisters.length === 0 || alerts.inHand.length === 0) return [Number.MAX_SAFE_INTEGER, 0];
  if (alerts.open) return [-1, 0];
  const [first] = gate.ready();
  return first ? [rankOf(first.alert), first.alert.since] : [Number.MAX_SAFE_INTEGER, 0];
}

/** The order in which stations may ask for their outputs. */
export function inTurn(stations: readonly Station[]): readonly Station[] {
  if (stations.every(({ playout }) => playout.sisters.length === 0)) return stations;
  return stations
    .map((station) => ({ station, urgency: urgencyOf(station) }))
    .sort(({ urgency: a }, { urgency: b }) => a[0] - b[0] || a[1] - b[1])
    .map(({ station }) => station);
}
