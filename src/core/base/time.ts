/** Milliseconds since 1970, UTC. */
export type Instant = number;
/** Milliseconds. */
export type Duration = number;

export const seconds = (count: number): Duration => count * 1000;
export const minutes = (count: number): Duration => count * 60_000;
export const hours = (count: number): Duration => count * 3_600_000;
export const days = (count: number): Duration => count * 86_400_000;

export interface LocalTime {
  year: number;
  /** 1 to 12. */
  month: number;
  day: number;
  /** 0 is Sunday. */
  weekday: number;
  hour: number;
  minute: number;
  second: number;
  /** Such as `EDT`: 73.1800(b) wants logs to say whether times are daylight or standard. */
  zoneName: string;
}

const formats = new Map<string, Intl.DateTimeFormat>();

function formatFor(timeZone: string): Intl.DateTimeFormat {
  let format = formats.get(timeZone);
  if (!format) {
    const numeric = {
      year: "numeric",
      month: "numeric",
      day: "numeric",
      hour: "numeric",
      minute: "numeric",
      second: "numeric",
    } as const;
    format = new Intl.DateTimeFormat("en-US", { ...numeric, timeZone, hourCycle: "h23", timeZoneName: "short" });
    formats.set(timeZone, format);
  }
  return format;
}

export function isTimeZone(name: string): boolean {
  try {
    formatFor(name);
    return true;
  } catch {
    return false;
  }
}

export function localTime(at: Instant, timeZone: string): LocalTime {
  const parts = Object.fromEntries(
    formatFor(timeZone)
      .formatToParts(at)
      .map(({ type, value }) => [type, value]),
  );
  const [year, month, day, hour, minute, second] = [
    parts.year,
    parts.month,
    parts.day,
    parts.hour,
    parts.minute,
    parts.second,
  ].map(Number);
  const weekday = new Date(Date.UTC(year, month - 1, day)).getUTCDay();
  return { year, month, day, weekday, hour, minute, second, zoneName: parts.timeZoneName };
}

type WallClock = Pick<LocalTime, "year" | "month" | "day"> & Partial<Pick<LocalTime, "hour" | "minute" | "second">>;

const asIfUtc = (wall: WallClock): Instant =>
  Date.UTC(wall.year, wall.month - 1, wall.day, wall.hour ?? 0, wall.minute ?? 0, wall.second ?? 0);

/** The instant at which a zone's clocks show this time. Fields may overflow: day 32 is in the next month. */
export function instantOf(wall: WallClock, timeZone: string): Instant {
  const target = asIfUtc(wall);
  const offsetAt = (at: Instant): Duration => asIfUtc(localTime(at, timeZone)) - at;
  return target - offsetAt(target - offsetAt(target));
}

/** Local midnight at the start of the Sunday-to-Saturday week that holds `at`, or of a week before or after it. */
export function weekStart(at: Instant, timeZone: string, weeksLater = 0): Instant {
  const { year, month, day, weekday } = localTime(at, timeZone);
  return instantOf({ year, month, day: day - weekday + 7 * weeksLater }, timeZone);
}

export function monthStart(at: Instant, timeZone: string, monthsLater = 0): Instant {
  const { year, month } = localTime(at, timeZone);
  return instantOf({ year, month: month + monthsLater, day: 1 }, timeZone);
}

export const padded = (value: number, digits = 2): string => String(value).padStart(digits, "0");

export const MONTH_NAMES = [
  "January",
  "February",
  "March",
  "April",
  "May",
  "June",
  "July",
  "August",
  "September",
  "October",
  "November",
  "December",
] as const;

/** `3:05 PM` */
export function clockTime({ hour, minute }: LocalTime): string {
  return `${hour % 12 || 12}:${padded(minute)} ${hour < 12 ? "AM" : "PM"}`;
}

/** `2026-03-10 11:00:00 EDT` */
export function timestamp(at: Instant, timeZone: string): string {
  const { year, month, day, hour, minute, second, zoneName } = localTime(at, timeZone);
  return `${year}-${padded(month)}-${padded(day)} ${padded(hour)}:${padded(minute)}:${padded(second)} ${zoneName}`;
}
