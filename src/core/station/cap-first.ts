/** 11.55(c)(2): before a state or local alert airs from audio, ask IPAWS, no sooner than 10 s after its header. */

import { seconds } from "../base/time.js";
import { isNational } from "../same/codes.js";
import type { Context } from "./context.js";
import type { Entry } from "./entry.js";
import type { Queue } from "./queue.js";

const POLL_AFTER = seconds(10);

export class CapFirst {
  private lastTicket = 0;

  constructor(
    private readonly context: Context,
    private readonly queue: Queue,
  ) {}

  require(entry: Entry): void {
    const { header, source } = entry.copies[0];
    const exempt =
      isNational(header.event) || header.event === "RWT" || source.kind === "cap" || source.kind === "local";
    if (this.context.settings.cap.enabled && !exempt) entry.poll = { at: entry.since + POLL_AFTER };
  }

  pollNow(): number {
    if (this.context.settings.cap.enabled) this.context.emit({ type: "poll", ticket: ++this.lastTicket });
    return this.lastTicket;
  }

  tick(): void {
    for (const { poll } of this.queue.entries) {
      if (poll && this.context.now.mono >= poll.at) poll.ticket ??= this.pollNow();
    }
  }

  /** A failed poll answers too: the CAP copy cannot be had in reasonable time. */
  polled(answers: number, ok: boolean): void {
    for (const entry of this.queue.entries) {
      if (entry.poll?.ticket === undefined || entry.poll.ticket > answers) continue;
      entry.poll = undefined;
      if (entry.copies.some(({ cap }) => cap)) continue;
      this.queue.decide(entry, ok ? "IPAWS has no CAP copy of it." : "IPAWS could not be asked for a CAP copy.");
    }
  }
}
