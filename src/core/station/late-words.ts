/**
 * An alert that aired with a poor message, when a better one turns up. A copy that was coming in while ours went out
 * belongs to the same relay, and so does any copy after a restart broke ours off: the alert airs once more, by itself.
 * Any other is a duplicate, which only the operator may air (11.33(a)(10)).
 */
import { type Copy, hasWords, isComing } from "../listening/copy.js";
import { isAtLeast, isBetter, lacksWords, wordsIn } from "../listening/ranking.js";
import { type Alert, isUrgent, type Lack } from "./alert.js";
import type { Alerts } from "./alerts.js";
import type { Context } from "./context.js";
import type { Gate } from "./gate.js";
import { hasUnsentWords, mayBeEcho, NEAR } from "./readiness.js";
import { hadEom } from "./relief.js";

/** In seconds. */
const WORD = 0.3;

export function lackOf({ life: { state } }: Alert): Lack | undefined {
  return state.name === "over" ? state.lack : undefined;
}

function addsWords(alert: Alert, copy: Copy, aired: Copy, { sure }: Lack): boolean {
  // A longer copy alone proves nothing: a station whose automation paces an alert leaves program inside it.
  if (!(sure || aired.message.sentAgain) || !isAtLeast(copy, "noisy")) return false;
  // The message that aired may have gone on after we left it.
  if (copy === aired) return hadEom(copy) && wordsIn(copy) > alert.life.past.echoSeconds + WORD;
  const wasEndedEarly = !lacksWords(aired) && hadEom(aired) && !aired.message.sentAgain;
  if (!wasEndedEarly && !isBetter(copy, aired)) return false;
  if (isComing(copy) && !(isUrgent(alert) && lacksWords(aired))) return false;
  if (mayBeEcho(alert, copy)) return hasUnsentWords(alert, copy);
  return wordsIn(copy) > (hasWords(aired) ? alert.life.past.echoSeconds + NEAR : 0);
}

export function takeLateWords({ context, alerts, gate }: { context: Context; alerts: Alerts; gate: Gate }): void {
  for (const alert of alerts.recent) {
    const lack = lackOf(alert);
    const aired = lack && context.copies.get(alert.life.past.sent?.voice ?? "");
    const copy = aired && alert.copies.find((other) => addsWords(alert, other, aired, lack));
    if (!copy || gate.untimely(alert)) continue;
    const byItself = !alert.life.past.repeated && (lack.copies === "any" || lack.copies.includes(copy.id));
    alerts.apply(alert, { type: "more-words", source: copy.source.name, byItself });
  }
}
