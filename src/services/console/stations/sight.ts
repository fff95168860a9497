/** Which stations a caller has, and the status as one of them sees it. The pages share this file. */
import type { MAIN_STATION } from "../../../core/settings/stations.js";
import type { OneStation, UnitStatus } from "../../../core/station/status.js";

/** Importing its value would bring zod into the browser. */
export const MAIN: typeof MAIN_STATION = "main";
/** Every station that the caller has. No station can have this id. */
export const ALL_STATIONS = "*";

export interface Limit {
  /** The ids of the only stations that they have. Left out, they have the whole unit. */
  readonly stations?: readonly string[];
}

/** What a request is about, and what its caller has. */
export interface Sight extends Limit {
  readonly station: string;
}

export const has = ({ stations }: Limit, station: string): boolean => stations?.includes(station) ?? true;

/** With this station's fields at the top, and no alarm of another's. Undefined when it is not among them. */
export function statusOf(status: UnitStatus, station: string): UnitStatus | undefined {
  const { stations } = status;
  if (!stations) return station === MAIN ? status : undefined;
  const found = stations.find(({ id }) => id === station);
  if (!found) return undefined;
  const { id, ...own } = found;
  const unit = Object.fromEntries(Object.entries(status).filter(([key]) => !(key in stations[0])));
  const alarms = status.alarms.filter((alarm) => (alarm.station ?? id) === id);
  return { ...(unit as Omit<UnitStatus, keyof OneStation>), ...own, alarms };
}
