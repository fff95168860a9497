/** Going from one station to another. */
import type { ButtonName } from "../../../../hal/ports.js";
import type { StationStatus } from "../../station/status.js";
import type { Context, Page, Step } from "../page.js";
import { counted, spread } from "../text.js";
import { type Item, link, menu } from "../widgets/menu.js";

function condition({ activity, queue, alarms, unread, mode }: StationStatus): string {
  const held = queue.filter(({ state }) => state === "held").length;
  if (activity.onAir) return "ON AIR";
  if (queue.length > 0) return held > 0 ? `${held} HELD` : `${queue.length} waiting`;
  if (alarms.length > 0) return counted(alarms.length, "alarm").toUpperCase();
  return unread ? "unread" : mode;
}

function stationsMenu({ station: start }: Context): Page {
  const items = ({ status }: Context): Item[] =>
    (status.stations ?? []).map((station) => ({
      key: station.id,
      label: spread(station.callSign, condition(station)),
      choose: () => ({ close: "all", station: station.id }),
    }));
  return menu("Stations", items, { start: start?.id, unitWide: true });
}

/** None on a unit with one station. */
export const stationsLink = ({ station }: Context): Item[] => (station ? [link("Stations", stationsMenu)] : []);

/** `down` goes to the next station, and `up` to the one before. */
export function stepped(button: ButtonName, { status: { stations = [] }, station }: Context): Step | undefined {
  if (!station || (button !== "up" && button !== "down")) return undefined;
  const place = (stations.indexOf(station) + (button === "down" ? 1 : stations.length - 1)) % stations.length;
  return { station: stations[place].id, say: `Station ${place + 1} of ${stations.length}` };
}
