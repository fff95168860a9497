/** Takes up what the last run left unfinished. */

import type { LogEntry } from "../base/log-records.js";
import { isNational } from "../same/codes.js";
import { duplicateKey, parseHeader } from "../same/header.js";
import type { CapFirst } from "./cap-first.js";
import type { Context } from "./context.js";
import { aboutCopy, type Copy, emptyMessage, isComing } from "./copy.js";
import type { History } from "./history.js";
import type { Intake } from "./intake.js";
import type { Playout } from "./playout.js";
import type { Queue } from "./queue.js";

interface Parts {
  readonly queue: Queue;
  readonly history: History;
  readonly intake: Intake;
  readonly playout: Playout;
  readonly capFirst: CapFirst;
}

const NOT_STORED = "A restart came before it was stored.";

/** A recording that a restart broke off airs as far as it got; it counts as silent, so that a whole copy wins. */
export function resume(context: Context, { queue, intake, capFirst }: Parts, copies: readonly Copy[]): void {
  for (const entry of queue.entries) {
    // Nobody is at the microphone any more, and an order given before a restart is not carried out after it.
    const stale = entry.unstamped && (entry.approved || isComing(entry.copies[0]));
    if (stale) queue.remove(entry, "Not sent: the unit restarted first.");
    entry.microphone = undefined;
    if (!entry.copies.some(({ cap }) => cap) && !isNational(entry.copies[0].header.event)) capFirst.require(entry);
    entry.wholeSince = context.now.mono;
  }
  for (const copy of copies.filter(isComing)) {
    Object.assign(copy.message, { state: copy.cap ? "unasked" : "ended", speech: false });
    if (copy.source.kind === "input")
      context.log({ kind: "decision", ...aboutCopy(copy), text: "A restart broke off its recording." });
    if (queue.withCopy(copy.id)) intake.fetchMessage(copy);
  }
}

/**
 * The log reaches flash before the memory does, so its last entries may hold an alert that the memory never had. The
 * feed delivers a CAP alert again by itself.
 */
export function catchUp(context: Context, { history, intake, playout }: Parts, log: readonly LogEntry[]): void {
  for (const entry of log) {
    if (entry.kind !== "received" || entry.source.kind === "cap" || !history.claim(entry.alert)) continue;
    const { alert: id, source, verdict, alertText: text, at: receivedAt } = entry;
    const parsed = parseHeader(entry.header);
    if (!parsed.ok || (verdict !== "forward" && verdict !== "hold")) continue;
    // A memory that was removed or damaged must not bring back what has been dealt with.
    const key = duplicateKey(parsed.header);
    const since = log.filter((later) => later.seq > entry.seq && "header" in later && later.header?.startsWith(key));
    if (since.some(({ kind, text }) => kind === "sent-end" || (kind === "decision" && !text.startsWith(NOT_STORED))))
      continue;

    const copy = { id, header: parsed.header, text, source, receivedAt, message: emptyMessage("ended") };
    context.log({ kind: "decision", ...aboutCopy(copy), text: `${NOT_STORED} ${intake.restore(copy)}` });
    // A header waits for the memory, so this one had got no further than its lead-in.
    const start = since.find((later) => later.kind === "sent-start");
    if (start) playout.open ??= { copy, header: start.header, unsounded: true, outcome: "interrupted" };
  }
}
