/** On a unit with several stations, each page sees one of them as if it were alone, and its effects go to that one. */
import { MAIN_STATION, settingsOf } from "../settings/stations.js";
import type { Alarm, OneStation, StationStatus, UnitStatus } from "../station/status.js";
import type { Context, Effect } from "./page.js";

/** The alarms stay the whole unit's, as its fault lamp is. Undefined for a station that has been removed. */
export function seenFrom(context: Context, id: string): Context | undefined {
  const { status, settings, entries } = context;
  if (!status.stations) return id === MAIN_STATION ? context : undefined;
  const station = status.stations.find((one) => one.id === id);
  const own = settingsOf(settings, id);
  if (!station || !own) return undefined;
  return {
    ...context,
    station,
    settings: own,
    // Spelled out, since a station's status leaves out what it does not have.
    status: {
      ...status,
      onAir: undefined,
      unread: undefined,
      nextWeeklyTestAt: undefined,
      ...station,
      alarms: status.alarms,
    },
    entries: () => entries().filter((entry) => (entry.station ?? id) === id),
  };
}

export function addressed(effect: Effect, { station }: Context): Effect {
  if (!station) return effect;
  if (effect.type === "command") return { stations: [station.id], ...effect };
  if (effect.type !== "settings" || station.id === MAIN_STATION) return effect;
  return { ...effect, patch: { stations: { [station.id]: effect.patch } } };
}

/** The ids of the stations that pass the test. Undefined on a unit with one. */
export const stationsWhere = ({ stations }: UnitStatus, test: (station: OneStation) => boolean): string[] | undefined =>
  stations?.filter(test).map(({ id }) => id);

/** `WABC/AM Program` */
export const withCallSign = (title: string, { station }: Context): string =>
  station ? `${station.callSign} ${title}` : title;

export function alarmInWords({ text, station }: Alarm, { stations }: UnitStatus): string {
  const callSign = stations?.find(({ id }) => id === station)?.callSign;
  return callSign ? `${callSign}: ${text}` : text;
}

/** How much it needs the screen: 0 for not at all. An alert that waits for a person comes before one that is airing. */
export function claimOf({ onAir, queue, unread }: StationStatus): number {
  if (queue.some(({ state }) => state === "held") && !onAir) return 4;
  return onAir ? 3 : queue.length > 0 ? 2 : Number(unread !== undefined);
}

/** The first of them wins a tie, unless `current` is in it. */
export function mostPressing(stations: readonly OneStation[], current: string): string {
  const most = Math.max(...stations.map(claimOf));
  const tied = stations.filter((station) => claimOf(station) === most);
  return (tied.find(({ id }) => id === current) ?? tied[0]).id;
}
