/** What becomes of a waiting alert once its transmission has ended. */

import type { AirOutcome } from "../base/log-records.js";
import type { Context } from "./context.js";
import { isComing } from "./copy.js";
import { bestCopy, type Entry, isLocal, VOICE_CAME_LATE } from "./entry.js";
import type { OpenHeader } from "./playout.js";
import type { Queue } from "./queue.js";

/** An output that keeps failing half way must not put one header on air again and again. */
const MAX_FAILURES = 2;

const CUT_SHORT: Record<Exclude<AirOutcome, "complete">, string> = {
  aborted: "The operator aborted it.",
  interrupted: "A restart cut it short.",
  failed: "The alert output failed during it.",
  overridden: "Its live message was overridden.",
};

export function settle(context: Context, queue: Queue, entry: Entry, open: OpenHeader, outcome: AirOutcome): void {
  const [first] = entry.copies;
  const sounded = !open.unsounded;
  const best = bestCopy(entry);
  const isRelayedEan = first.header.event === "EAN" && best.source.kind === "input" && !entry.withdrawn;
  if (outcome === "complete" && isRelayedEan && isComing(best) && !(open.voice ?? open.copy).message.speech) {
    entry.approved = false;
    entry.hold = VOICE_CAME_LATE;
    queue.decide(entry, entry.hold.text);
    return;
  }
  if (outcome === "complete" || first.practice || entry.withdrawn) {
    queue.remove(entry, outcome === "complete" ? undefined : entry.withdrawn && `Not sent again: ${entry.withdrawn}.`);
    return;
  }
  const wasSpeaking = isLocal(entry) && isComing(first) && entry.microphone === undefined;
  if (wasSpeaking) context.emit({ type: "end-message", alert: first.id, why: "the alert was cut short" });
  if (outcome === "failed" && sounded) entry.failures++;
  const neverBegan = outcome === "interrupted" && !sounded && !isLocal(entry);
  const again = outcome === "overridden" || neverBegan || (outcome === "failed" && entry.failures < MAX_FAILURES);
  // Its EOM may have been lost, and then it would relay its source's programme without end.
  const mayRunOn = outcome === "overridden" && sounded && isRelayedEan && !best.message.hadEom;
  if (again && !wasSpeaking && !mayRunOn) {
    queue.decide(entry, "It will air again if it is still valid.");
  } else {
    entry.approved = false;
    entry.hold = { cause: "cut-short", text: `${CUT_SHORT[outcome]} It waits for the operator.` };
    queue.decide(entry, entry.hold.text);
  }
}
