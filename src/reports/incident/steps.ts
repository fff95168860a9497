/** Turns what the log says came from outside the unit into a scenario's steps. Times here are the timeline's. */

import type { LogEntry } from "../../core/base/log-records.js";
import { type Duration, seconds } from "../../core/base/time.js";
import { commandSchema } from "../../core/station/commands.js";
import { WEEKLY_SCHEDULE } from "../../core/station/origination.js";
import type { LogReader } from "../../io/store/log-reader.js";
import type { SettingChange } from "../../io/store/settings.js";
import type { Step } from "../../loop/replay/scenario.js";
import { isStart } from "../weekly/landmarks.js";
import { type Clip, endOf } from "./clips.js";
import type { Timed } from "./timeline.js";

/** These hold addresses, passwords and programs to run, or would add a test at another time. No replay needs them. */
const LEFT_OUT = ["notices", "console", "weeklyTest", "cap.url", "cap.pin", "cap.feeds", "cap.speech.commands"];
/** How long before its entry a cause comes: a tick to read it, and for a contact the time to settle. */
const BEFORE = { port: 20, contact: 60, cap: 60 };
/** A power cut leaves no entry. It is put this long after the last one, or during the header that had begun. */
const CUT_AFTER = { entry: seconds(0.2), sending: seconds(4) };

export const capFileName = (entry: LogEntry): string => `entry-${entry.seq}.xml`;

type Tree = Record<string, unknown>;

const isLeftOut = (field: string): boolean =>
  LEFT_OUT.some((left) => `${field.replace(/^stations\.[^.]+\./, "")}.`.startsWith(`${left}.`));

/** The settings, or their part at `path`, without what is left out. */
export function forReplay(value: unknown, path: readonly string[] = []): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const kept = Object.entries(value).filter(([key]) => !isLeftOut([...path, key].join(".")));
  return Object.fromEntries(kept.map(([key, child]) => [key, forReplay(child, [...path, key])]));
}

function patchOf(changes: readonly SettingChange[]): Tree {
  const patch: Tree = Object.create(null);
  for (const { field, to } of changes) {
    if (isLeftOut(field)) continue;
    const path = field.split(".");
    let section = patch;
    for (const key of path.slice(0, -1)) {
      section[key] ??= Object.create(null);
      section = section[key] as Tree;
    }
    section[path[path.length - 1]] = forReplay(to, path) ?? null;
  }
  return patch;
}

/** A step for something that stays as it is until the next entry about it. */
function stateStep(entry: LogEntry, at: number): Step | undefined {
  if (entry.kind === "contact") return { at, gpi: entry.contact as 1, closed: entry.closed };
  if (entry.kind !== "alarm") return undefined;
  const { code, active, station } = entry;
  if (code === "clock-untrusted") return { at, clock: active ? "untrusted" : "trusted" };
  if (code === "output-failed") return { at, fault: code, active, station };
  return code === "feed-lost:ipaws" ? { at, fault: "feed-lost", active } : undefined;
}

/** The contacts and faults as they stood before an entry. A start logs them all afresh. */
export async function standingSteps(log: LogReader, first: LogEntry, at: number): Promise<Step[]> {
  const latest = new Map<string | number, Step | undefined>();
  for await (const entry of log.entries({
    before: first.seq + 1,
    kinds: ["contact", "alarm", "system"],
    newestFirst: true,
  })) {
    if (isStart(entry)) break;
    const about = entry.kind === "contact" ? entry.contact : entry.kind === "alarm" && `${entry.station} ${entry.code}`;
    if (about && entry.seq < first.seq && !latest.has(about)) latest.set(about, stateStep(entry, at));
  }
  return [...latest.values()].filter((step) => step !== undefined);
}

function commandStep(entry: Extract<Timed, { kind: "operator" }>, entries: readonly Timed[]): Step | undefined {
  const { data } = commandSchema.safeParse(entry.command);
  // A contact's own step gives its order again.
  if (!data || /^contact \d$/.test(entry.by)) return undefined;
  const alert = "alert" in data ? data.alert : undefined;
  const named = alert
    ? entries.find((other) => "header" in other && "alert" in other && other.alert === alert)
    : undefined;
  return { at: entry.t, command: data, header: named && "header" in named ? named.header : undefined };
}

function powerSteps(start: Timed, earlier: readonly Timed[], clips: readonly Clip[]): Step[] {
  const last = earlier[earlier.length - 1];
  const sending = earlier.findLast(({ kind }) => kind === "sent-start" || kind === "sent-end");
  const known = [
    last.t + CUT_AFTER.entry,
    sending?.kind === "sent-start" ? sending.t + CUT_AFTER.sending : 0,
    ...clips.filter(({ brokenOff, t }) => brokenOff && t < last.t).map(endOf),
  ];
  const at = Math.min(Math.max(...known), start.t - CUT_AFTER.entry);
  const steps: Step[] = [{ at, power: "cut", seconds: (start.t - at) / 1000 }];
  if (start.at - start.t !== last.at - last.t) steps.push(clockStep(start, at));
  // Whatever still holds is logged again after the start.
  const standing = earlier.map((entry) => stateStep(entry, at));
  for (const step of standing) {
    if (step && "gpi" in step) steps.push({ ...step, closed: false });
    else if (step && "fault" in step) steps.push({ ...step, active: false });
    else if (step) steps.push({ at, clock: "trusted" });
  }
  return steps;
}

const clockStep = (entry: Timed, at: Duration): Step => ({
  at,
  clock: new Date(entry.at - entry.t + at).toISOString(),
});

/** `at` is in the timeline's milliseconds. Audio has its steps from the clips. */
export function stepsOf(entries: readonly Timed[], clips: readonly Clip[], capKept: ReadonlySet<number>): Step[] {
  return entries.flatMap((entry, index): Step | Step[] => {
    const { t } = entry;
    if (capKept.has(entry.seq)) return { at: t - BEFORE.cap, cap: capFileName(entry), poll: true };
    switch (entry.kind) {
      case "port":
        return { at: t - BEFORE.port, serial: entry.port, hex: entry.hex };
      case "operator":
        return commandStep(entry, entries) ?? [];
      case "settings": {
        const settings = patchOf(entry.changes);
        return Object.keys(settings).length > 0 ? { at: t, settings } : [];
      }
      case "sent-start":
        return entry.source.id === WEEKLY_SCHEDULE
          ? { at: t, command: { type: "weekly-test", station: entry.station } }
          : [];
      case "system":
        if (entry.clockStep) return clockStep(entry, t - BEFORE.port);
        return isStart(entry) && index > 0 ? powerSteps(entry, entries.slice(0, index), clips) : [];
      case "contact":
        return stateStep(entry, t - BEFORE.contact) ?? [];
      default:
        return stateStep(entry, t) ?? [];
    }
  });
}
