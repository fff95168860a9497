/** Decides, on every tick, what has a station's output next. */
import { isComing } from "../listening/copy.js";
import { type Alert, airingOf, headerOf, isIn, isPractice, isUrgent, rankOf, turnOf } from "./alert.js";
import type { Alerts } from "./alerts.js";
import type { Context } from "./context.js";
import { firstToAir } from "./deadlines.js";
import type { Gate, Ready } from "./gate.js";
import type { Origination } from "./origination.js";
import type { Pacing } from "./pacing.js";
import { type Playout, WHOLE } from "./playout.js";

export interface Machines {
  readonly context: Context;
  readonly alerts: Alerts;
  readonly gate: Gate;
  readonly playout: Playout;
  readonly pacing: Pacing;
  readonly origination: Origination;
}

/** 11.33(a)(11). An EAN gives way only to a later one, and only while its own EOM, which may be lost, has not come. */
function overrides(alert: Alert, playout: Playout, context: Context): boolean {
  const { open } = playout;
  if (!playout.job && !open) return false;
  if (playout.job?.yields) return !isPractice(alert);
  if (!isUrgent(alert)) return false;
  if (!open || !isUrgent(open)) return true;
  if (headerOf(alert).event !== "EAN") return false;
  const voice = context.copies.get(airingOf(open)?.voice ?? "");
  return headerOf(open).event !== "EAN" || (alert.since > open.since && voice !== undefined && isComing(voice));
}

function finishOpen(open: Alert, ready: readonly Ready[], { playout, pacing }: Machines): void {
  if (pacing.holdsHeader && !ready.some(({ alert, due }) => due || rankOf(alert) < rankOf(open))) {
    pacing.runStep();
    return;
  }
  const unspoken = pacing.withdraw() && isIn(open, "on-air");
  if (unspoken && open.life.past.withdrawn) playout.cut("aborted");
  playout.send(open, { message: unspoken && isIn(open, "on-air"), eom: true });
}

function startNext(ready: readonly Ready[], machines: Machines): void {
  const { context, playout, pacing, origination } = machines;
  const possible = playout.outputReady ? ready : ready.filter(({ alert }) => isPractice(alert));
  const needsNoOffer = ({ alert, due }: Ready): boolean =>
    !pacing.on || due || turnOf(alert)?.paced === false || isPractice(alert);
  const anyDue = possible.some(({ due }) => due);
  // When the output must be taken from the automation anyway, the most important alert has it first.
  const candidates = (anyDue ? possible : possible.filter(needsNoOffer)).map(({ alert }) => alert);
  if (!anyDue && playout.outputReady && pacing.runStep()) return;
  const next = firstToAir(candidates, context.now);
  if (next) {
    // The equipment knows one alert at a time, so one that it holds is offered afresh after this one.
    if (!isPractice(next)) pacing.withdraw();
    origination.stamp(next);
    pacing.tell(next);
    playout.send(next, WHOLE);
    return;
  }
  const offer = possible[0]?.alert;
  if (!offer || (pacing.alert && (rankOf(offer) >= rankOf(pacing.alert) || pacing.isDeciding))) return;
  if (pacing.alert) pacing.withdraw();
  origination.stamp(offer);
  pacing.offer(offer);
}

export function dispatch(machines: Machines, stopping: boolean): void {
  const { alerts, gate, playout, pacing } = machines;
  pacing.tick();
  const ready = stopping || alerts.inHand.length === 0 ? [] : gate.ready();
  const [first] = ready;
  const overridden = [playout, ...playout.sisters].filter(
    (one) => first && overrides(first.alert, one, machines.context),
  );
  for (const one of overridden) one.cut("overridden");
  // A sister's open header must have its EOM before a national message takes every station on the output.
  if (playout.job || playout.outputTaken || (!alerts.open && overridden.some(({ open }) => open))) return;
  const { open } = alerts;
  if (open && playout.outputReady) finishOpen(open, ready, machines);
  else if (!open && !stopping) startNext(ready, machines);
}
