import { type Duration, type Instant, localTime, MONTH_NAMES, padded } from "../../../../core/base/time.js";

export function timeOfDay(at: Instant, timeZone: string): string {
  const { hour, minute, second } = localTime(at, timeZone);
  return `${padded(hour)}:${padded(minute)}:${padded(second)}`;
}

/** `Mar 10, 11:00` */
export function dayAndTime(at: Instant, timeZone: string): string {
  const { month, day, hour, minute } = localTime(at, timeZone);
  return `${MONTH_NAMES[month - 1].slice(0, 3)} ${day}, ${padded(hour)}:${padded(minute)}`;
}

export function isoDay(at: Instant, timeZone: string): string {
  const { year, month, day } = localTime(at, timeZone);
  return `${year}-${padded(month)}-${padded(day)}`;
}

/** `4:07` */
export function stopwatch(length: Duration): string {
  const total = Math.max(0, Math.round(length / 1000));
  return `${Math.floor(total / 60)}:${padded(total % 60)}`;
}

/** `40 s`, `12 min`, `3 h`, `5 days` */
export function roughly(length: Duration): string {
  const total = Math.max(0, length / 1000);
  if (total < 90) return `${Math.round(total)} s`;
  if (total < 90 * 60) return `${Math.round(total / 60)} min`;
  return total < 48 * 3600 ? `${Math.round(total / 3600)} h` : `${Math.round(total / 86_400)} days`;
}

export const byteSize = (bytes: number): string =>
  bytes >= 1e9 ? `${(bytes / 1e9).toFixed(1)} GB` : `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** `delaySeconds` and `hold-off` become `Delay seconds` and `Hold off`. */
export const inWords = (name: string): string =>
  capitalised(name.replace(/([a-z])([A-Z])/g, (_, a, b) => `${a} ${b.toLowerCase()}`).replaceAll("-", " "));

export const alarmCount = (count: number): string => (count === 1 ? "1 alarm" : `${count} alarms`);
