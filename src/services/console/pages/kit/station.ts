/** Which station a part of the page is about. It is fixed when the part is drawn, so an open question keeps its own. */
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Command, Outcome } from "../../../../core/station/commands.js";
import { MAIN } from "../../stations/sight.js";
import { api } from "./api.js";

/** An id, or ALL_STATIONS. */
export const Station = createContext<string>(MAIN);

export const useStation = (): string => useContext(Station);

/** A route's address for one station. */
export const about = (station: string, path: string): string =>
  station === MAIN ? path : `${path}${path.includes("?") ? "&" : "?"}station=${encodeURIComponent(station)}`;

export function useAbout(): (path: string) => string {
  const station = useStation();
  return (path) => about(station, path);
}

export function useCommand(): (what: Command) => Promise<Outcome> {
  const path = useAbout()("/commands");
  return (what) => api("POST", path, what);
}
