import { type Instant, localTime, padded } from "../base/time.js";
import { WEEKDAYS } from "../settings/fields.js";
import type { Settings } from "../settings/settings.js";

/** A period that runs past midnight belongs to the day on which it starts. Equal ends mean 24 hours. */
export function modeAt(at: Instant, { mode, schedule, station }: Settings): Settings["mode"] {
  if (schedule.length === 0) return mode;
  const { weekday, hour, minute } = localTime(at, station.timeZone);
  const time = `${padded(hour)}:${padded(minute)}`;
  const [today, yesterday] = [WEEKDAYS[weekday], WEEKDAYS[(weekday + 6) % 7]];
  const period = schedule.find(({ days, from, to }) =>
    from < to
      ? days.includes(today) && from <= time && time < to
      : (days.includes(today) && from <= time) || (days.includes(yesterday) && time < to),
  );
  return period?.mode ?? mode;
}
