/** Decides, on every tick, what has the output next. */
import { isComing } from "./copy.js";
import { headerOf, isUrgent, rankOf } from "./entry.js";
import type { Origination } from "./origination.js";
import type { Pacing } from "./pacing.js";
import type { Playout } from "./playout.js";
import type { Queue, Ready } from "./queue.js";

export interface Machines {
  readonly queue: Queue;
  readonly playout: Playout;
  readonly pacing: Pacing;
  readonly origination: Origination;
}

/** 11.33(a)(11). An EAN gives way only to a later one, and only while its own EOM, which may be lost, has not come. */
function overrides({ entry, copy }: Ready, { job, open, entry: current }: Playout): boolean {
  if (job?.yields) return !copy.practice;
  if (!isUrgent(entry)) return false;
  const airing = open?.copy ?? job?.copy;
  if (!airing || !current || !isUrgent(current)) return true;
  if (headerOf(entry).event !== "EAN") return false;
  return airing.header.event !== "EAN" || (entry.since > current.since && isComing(open?.voice ?? airing));
}

export function dispatch({ queue, playout, pacing, origination }: Machines, stopping: boolean): void {
  pacing.tick();
  const current = playout.entry;
  const ready = stopping ? [] : queue.ready().filter(({ entry }) => entry !== current);
  const [first] = ready;
  if (first && (playout.job || playout.open) && overrides(first, playout)) playout.cut("overridden");
  if (playout.job) return;

  const { open } = playout;
  if (open) {
    if (!playout.outputReady) return;
    if (pacing.holdsHeader && !pacing.stalled && !ready.some(({ due }) => due)) pacing.runStep();
    else playout.send(open.copy, { message: pacing.withdraw() && !open.outcome, eom: true });
    return;
  }

  const possible = playout.outputReady ? ready : ready.filter(({ copy }) => copy.practice);
  const next = possible.find(({ entry, copy, due }) => !pacing.on || due || entry.unpaced || copy.practice);
  if (!(next?.due || stopping) && playout.outputReady && pacing.runStep()) return;
  if (next) {
    // The equipment knows one alert at a time, so one that it holds is offered afresh after this one.
    if (!next.copy.practice) pacing.withdraw();
    origination.stamp(next.entry);
    if (!next.entry.unpaced) pacing.offer(next, false);
    playout.send(next.copy, { header: true, message: true, eom: true });
  } else if (possible.length > 0 && (!pacing.entry || rankOf(possible[0].entry) < rankOf(pacing.entry))) {
    if (pacing.entry) pacing.withdraw();
    origination.stamp(possible[0].entry);
    pacing.offer(possible[0], true);
  }
}
