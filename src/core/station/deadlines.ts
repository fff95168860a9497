/** When each alert must go, and in which order, so that none expires that another order would have aired. */
import type { Now } from "../../../hal/ports.js";
import { type Duration, type Instant, minutes, seconds } from "../base/time.js";
import { expiryTime } from "../same/validity.js";
import { type Alert, airingOf, airsByItself, headerOf, isUnstamped, isUrgent } from "./alert.js";
import type { Context } from "./context.js";
import { namedCopy } from "./readiness.js";

/** What the codes, the attention signal and the pauses add to a message. */
const FRAMING = { fixed: seconds(21), forEachLocation: seconds(1 / 3) };
/** Leaves time for the header to go out. Beside other alerts, a monthly test leaves time for one of those as well. */
const MARGIN = { alone: seconds(30), crowded: minutes(4) };
/** A monthly test that was valid on receipt may start this long after its message was whole. */
const MONTHLY_GRACE = minutes(4);

type Timing = Pick<Context, "now" | "settings" | "turns">;

export function expiryOf(alert: Alert, now: Instant): Instant {
  const exact = alert.copies.map(({ cap }) => cap?.expires ?? Number.POSITIVE_INFINITY);
  return Math.min(expiryTime(headerOf(alert), now), ...exact);
}

/** How long it may still start. */
export function validityLeft(alert: Alert, now: Now): Duration {
  if (isUnstamped(alert)) return Number.POSITIVE_INFINITY;
  const left = expiryOf(alert, now.utc) - now.utc;
  const wasValid = left + (now.mono - alert.since) > 0 && !alert.restored;
  if (!alert.terms.mandatory || isUrgent(alert) || !wasValid || alert.life.past.sent) return left;
  return Math.max(left, (alert.readySince ?? now.mono) + MONTHLY_GRACE - now.mono);
}

export function airtime(alert: Alert): Duration {
  const { header, message } = namedCopy(alert);
  return FRAMING.fixed + header.locations.length * FRAMING.forEachLocation + seconds(message.voice.spokenTo);
}

/** The time left before it must air: within 11.51(n)'s limit, and early enough for the next station to record and relay it. */
function timeLeft(alert: Alert, { now, settings, turns }: Timing, crowded: boolean): Duration {
  if (isUrgent(alert)) return 0;
  const { mandatory } = alert.terms;
  const limit = alert.since + minutes(mandatory ? 60 : settings.timing.holdOffMinutes) - now.mono;
  const validity = isUnstamped(alert) ? limit : expiryOf(alert, now.utc) - now.utc - 2 * airtime(alert);
  const sisters = (turns - 1) * airtime(alert);
  return Math.min(limit, validity) - sisters - (crowded && mandatory ? MARGIN.crowded : MARGIN.alone);
}

/** For each alert that airs by itself. Where limits fall close together, each goes early enough for those behind it. */
export function timesLeft(alerts: readonly Alert[], timing: Timing): Map<Alert, Duration> {
  const bound = alerts.filter((alert) => airsByItself(alert) && !airingOf(alert)).reverse();
  const lastFirst = bound
    .map((alert) => ({ alert, own: timeLeft(alert, timing, bound.length > 1) }))
    .sort((a, b) => b.own - a.own);
  const times = new Map<Alert, Duration>();
  let next = Number.POSITIVE_INFINITY;
  const open = alerts.find((alert) => airingOf(alert) && !isUrgent(alert));
  const taken = open ? airtime(open) : 0;
  for (const { alert, own } of lastFirst) {
    next = Math.min(own - taken, next - timing.turns * airtime(alert));
    times.set(alert, next);
  }
  return times;
}

interface Task {
  readonly alert: Alert;
  readonly takes: Duration;
  readonly endsBy: Duration;
}

/** Earliest deadline first meets every deadline if any order does. */
function allFit(tasks: readonly Task[], from: Duration): boolean {
  let at = from;
  return tasks
    .toSorted((a, b) => a.endsBy - b.endsBy)
    .every(({ takes, endsBy }) => {
      at += takes;
      return at <= endsBy;
    });
}

/**
 * The most important of `ready` that can go first while the rest still end in time, or failing that start in time.
 * `ready` has the most important first; when not all can be saved, the least important are given up.
 */
export function firstToAir(ready: readonly Alert[], now: Now): Alert | undefined {
  if (ready.length < 2 || isUrgent(ready[0])) return ready[0];
  let tasks: Task[] = [];
  for (const alert of ready) {
    const takes = airtime(alert);
    const task = { alert, takes, endsBy: validityLeft(alert, now) + takes - seconds(1) };
    if (allFit([...tasks, task], 0)) tasks.push(task);
  }
  for (const { alert } of tasks) {
    const tighter = tasks.map((task) => (task.alert === alert ? { ...task, endsBy: task.endsBy - task.takes } : task));
    if (allFit(tighter, 0)) tasks = tighter;
  }
  const mayLead = (task: Task): boolean =>
    allFit(
      tasks.filter((other) => other !== task),
      task.takes,
    );
  return tasks.find(mayLead)?.alert ?? ready[0];
}
