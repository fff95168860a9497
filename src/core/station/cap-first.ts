/** 11.55(c)(2): before a state or local alert airs from audio, ask IPAWS, no sooner than 10 s after its header. */
import { seconds } from "../base/time.js";
import { isRelayed } from "../listening/copy.js";
import { isNational } from "../same/codes.js";
import { type Alert, headerOf } from "./alert.js";
import type { Alerts } from "./alerts.js";
import type { Context } from "./context.js";

const POLL_AFTER = seconds(10);

export class CapFirst {
  constructor(
    private readonly context: Context,
    private readonly alerts: Alerts,
  ) {}

  require(alert: Alert): void {
    const { event } = headerOf(alert);
    const exempt = isNational(event) || event === "RWT" || !alert.copies.every(isRelayed);
    if (this.context.settings.cap.enabled && !exempt) alert.poll = { at: alert.since + POLL_AFTER };
  }

  /** `poll` asks the feed, once for all the stations, and returns its ticket. */
  tick(poll: () => number): void {
    for (const alert of this.alerts.inHand) {
      if (alert.poll && this.context.now.mono >= alert.poll.at) alert.poll.ticket ??= poll();
    }
  }

  /** A failed poll answers too: the CAP copy cannot be had in reasonable time. */
  polled(answers: number, ok: boolean): void {
    for (const alert of this.alerts.inHand) {
      if (alert.poll?.ticket === undefined || alert.poll.ticket > answers) continue;
      alert.poll = undefined;
      if (alert.copies.some(({ cap }) => cap)) continue;
      this.alerts.decide(alert, ok ? "IPAWS has no CAP copy of it." : "IPAWS could not be asked for a CAP copy.");
    }
  }
}
