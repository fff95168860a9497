import type { LogEntry } from "../core/base/log-records.js";
import type { Settings } from "../core/settings/settings.js";
import { callSignOf, MAIN_STATION, servesSeveral } from "../core/settings/stations.js";
import { stationOf } from "../io/store/log-reader.js";

/** What goes before an entry's text in a terminal: `WABC/AM: `, or nothing where there can be no doubt. */
export function stationLabel(entry: LogEntry, settings: Settings): string {
  const station = stationOf(entry);
  if (station === undefined || (station === MAIN_STATION && !servesSeveral(settings))) return "";
  return `${callSignOf(settings, station)}: `;
}
