/** The stations that one unit serves. */
import type { Settings } from "./settings.js";

/** The station that the top-level settings describe. */
export const MAIN_STATION = "main";

/** Each station's own settings by its id, the main one first. */
export function stationsOf(settings: Settings): Map<string, Settings> {
  return new Map([[MAIN_STATION, settings]]);
}
