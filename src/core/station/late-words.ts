/**
 * An alert that aired with a poor message, when a better one turns up. A copy that was coming in while ours went out
 * belongs to the same relay, and so does any copy after a restart broke ours off: the alert airs once more, by itself.
 * Any other is a duplicate, which only the operator may air (11.33(a)(10)).
 */
import { type Copy, isComing } from "../listening/copy.js";
import { isAtLeast } from "../listening/ranking.js";
import { type Alert, isUrgent, type Lack } from "./alert.js";
import type { Alerts } from "./alerts.js";
import type { Gate } from "./gate.js";
import { hasUnsentWords } from "./readiness.js";

export function lackOf({ life: { state } }: Alert): Lack | undefined {
  return state.name === "over" ? state.lack : undefined;
}

export function takeLateWords(alerts: Alerts, gate: Gate): void {
  for (const alert of alerts.recent) {
    const lack = lackOf(alert);
    if (!lack) continue;
    const isUseful = (copy: Copy): boolean =>
      hasUnsentWords(alert, copy) && isAtLeast(copy, "noisy") && (!isComing(copy) || isUrgent(alert));
    const copy = alert.copies.find(isUseful);
    if (!copy || gate.untimely(alert)) continue;
    const byItself = !alert.life.past.repeated && (lack.copies === "any" || lack.copies.includes(copy.id));
    alerts.apply(alert, { type: "more-words", source: copy.source.name, byItself });
  }
}
