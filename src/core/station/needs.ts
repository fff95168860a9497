/** Which copies' messages the stations may still have a use for. */
import { type Copy, hasWords } from "../listening/copy.js";
import { type Alert, airingOf, isIn } from "./alert.js";
import type { Alerts } from "./alerts.js";
import { lackOf } from "./late-words.js";
import { namedCopy } from "./readiness.js";

/** It is in hand, or has aired with a poor message that a later copy may make good. */
export const mayAir = (alert: Alert): boolean => !isIn(alert, "over") || lackOf(alert)?.sure === true;

/** Each waiting alert keeps one copy of its voice before any has two. */
export function keepingOrder(stations: readonly { readonly alerts: Alerts }[]): Copy[] {
  const ranked = stations.flatMap(({ alerts }) =>
    alerts.inHand.flatMap((alert, place) => {
      const first = airingOf(alert)?.voice ?? namedCopy(alert).id;
      const worth = (copy: Copy): number => (hasWords(copy) ? Number(copy.id !== first) : 2);
      const copies = alert.copies.toSorted((a, b) => worth(a) - worth(b));
      return copies.map((copy, spare) => ({ copy, spare, place: airingOf(alert) ? -1 : place }));
    }),
  );
  return [...new Set(ranked.sort((a, b) => a.spare - b.spare || a.place - b.place).map(({ copy }) => copy))];
}
