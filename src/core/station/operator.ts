/** The operator's commands that concern alerts and the air. */
import { isComing } from "../listening/copy.js";
import { eventName } from "../same/codes.js";
import {
  type Alert,
  airingOf,
  airsByItself,
  headerOf,
  holdOf,
  isIn,
  isLocal,
  isRoutine,
  stateOf,
  turnOf,
} from "./alert.js";
import { type Command, type Outcome, refusal } from "./commands.js";
import type { Machines } from "./dispatch.js";
import { announcementJob } from "./pacing.js";
import type { Job } from "./playout.js";

const done = (text: string): Outcome => ({ ok: true, text });
const nameOf = (alert: Alert): string => eventName(headerOf(alert).event);
const notWaiting = (id: string | undefined): Outcome =>
  refusal(id ? "That alert is not waiting." : "No alert is waiting.");

/** `alert` ties the log entry to the alert that was acted on. */
export type Acted = Outcome & { alert?: string };

export class Operator {
  constructor(private readonly parts: Machines) {}

  send(id: string | undefined, byContact = false): Acted {
    const unsent = (alert: Alert): boolean => {
      const turn = turnOf(alert);
      return turn?.by !== "operator" || (this.parts.pacing.on && turn.paced);
    };
    const allowed = (alert: Alert): boolean => {
      const hold = holdOf(alert);
      return !byContact || !hold || isRoutine(hold);
    };
    const alert = this.waiting(id, (other) => unsent(other) && allowed(other)) ?? this.waiting(id, unsent);
    return alert ? this.order(alert, byContact ? "contact" : "operator") : notWaiting(id);
  }

  sendAgain(id: string): Acted {
    const alert = this.parts.alerts.withCopy(id);
    if (!alert) return refusal("That alert is no longer among the recent ones.");
    return airingOf(alert) ? refusal("That alert is on air.") : this.order(alert, "operator");
  }

  drop(id: string | undefined): Acted {
    const { alerts } = this.parts;
    const dropped = this.waiting(id, () => true);
    if (!dropped) return notWaiting(id);
    const alert = alerts.named(dropped).id;
    if (dropped.terms.mandatory && airsByItself(dropped))
      return { ...refusal(`${nameOf(dropped)} must air (11.51(m)).`), alert };
    alerts.apply(dropped, { type: "end", fate: "dropped", why: "the operator dropped it" });
    return { ...done(`Dropped ${nameOf(dropped)}.`), alert };
  }

  abort(meant: Extract<Command, { type: "abort" }>): Acted {
    const { playout, alerts } = this.parts;
    const { open } = alerts;
    const state = open && stateOf(open);
    // An alert that has given way is only sending its EOM, and the national message behind it must not be cut.
    const gaveWay = state?.name === "eom-owed" && state.outcome === "overridden";
    const isMeant =
      (meant.alert === undefined || (open && !gaveWay && alerts.withCopy(meant.alert) === open)) &&
      (meant.what === undefined || meant.what === playout.job?.what);
    if (!isMeant) return refusal(`${meant.what ?? "That alert"} is no longer on air. Nothing was aborted.`);
    const alert = open && airingOf(open)?.copy;
    return playout.cut("aborted") ? { ...done("Aborting."), alert } : refusal("Nothing is on air.");
  }

  /** Undefined when no microphone is live. */
  endMessage(): Acted | undefined {
    const { alerts, playout, context } = this.parts;
    const { open } = alerts;
    if (!open || !isLocal(open) || !isComing(open.copies[0])) return undefined;
    if (playout.job?.phase !== "message") return refusal("The microphone is not open yet.");
    const alert = open.copies[0].id;
    context.emit({ type: "end-message", alert, why: "the operator ended it" });
    return { ...done("Ended the message."), alert };
  }

  announce(): Outcome {
    const job = announcementJob(this.parts.context);
    return job ? this.play(job, "Sending the announcement.") : refusal('No message is stored as "announcement".');
  }

  calibrate({ tone, seconds, toAir = false }: Extract<Command, { type: "calibrate" }>): Outcome {
    const what = `Calibration tone ${tone}`;
    const job: Job = { what, plan: { output: "air", tone: { name: tone, seconds } }, closesRelay: toAir, yields: true };
    return this.play(job, `${what} for ${seconds} s, ${toAir ? "ON AIR" : "with the relay open"}.`);
  }

  private order(alert: Alert, asker: "operator" | "contact"): Acted {
    const { gate, alerts, context } = this.parts;
    const { id } = alerts.named(alert);
    const why = gate.refusal(alert, asker);
    if (why) return { ...refusal(`${nameOf(alert)} was not sent. ${why}`), alert: id };
    const again = isIn(alert, "over") && alert.life.past.sent ? " again" : "";
    if (isIn(alert, "over")) alert.since = context.now.mono;
    alerts.apply(alert, { type: "send" });
    return { ...done(`Sending ${nameOf(alert)}${again}.`), alert: id };
  }

  private play(job: Job, text: string): Outcome {
    const { playout, alerts } = this.parts;
    if (playout.job || playout.outputTaken || alerts.open) return refusal("The output is busy.");
    if (!playout.outputReady) return refusal("The alert output has failed.");
    playout.start(job);
    return done(text);
  }

  private waiting(id: string | undefined, wanted: (alert: Alert) => boolean): Alert | undefined {
    const { alerts } = this.parts;
    const isWaiting = (alert: Alert): boolean => !airingOf(alert) && !isIn(alert, "over");
    const alert = id ? alerts.withCopy(id) : alerts.inHand.find((other) => isWaiting(other) && wanted(other));
    return alert && isWaiting(alert) ? alert : undefined;
  }
}
