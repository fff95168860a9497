/** The operator's commands that concern alerts and the air. */
import { eventName } from "../same/codes.js";
import { timeliness } from "../same/validity.js";
import { type Command, type Outcome, refusal } from "./commands.js";
import type { Context } from "./context.js";
import { isComing } from "./copy.js";
import type { Machines } from "./dispatch.js";
import { airsByItself, bestCopy, type Entry, headerOf, isDoubtful, isLocal } from "./entry.js";
import type { History } from "./history.js";
import type { Intake } from "./intake.js";
import { announcementJob } from "./pacing.js";
import type { Job } from "./playout.js";

const done = (text: string): Outcome => ({ ok: true, text });
const nameOf = (entry: Entry): string => eventName(headerOf(entry).event);

/** `alert` ties the log entry to the alert that was acted on. */
export type Acted = Outcome & { alert?: string };

export class Operator {
  constructor(
    private readonly context: Context,
    private readonly parts: Machines & { history: History; intake: Intake },
  ) {}

  send(id: string | undefined, skipDoubtful = false): Acted {
    const unsent = ({ approved, unpaced }: Entry): boolean => !approved || (this.parts.pacing.on && !unpaced);
    const allowed = (entry: Entry): boolean => !(skipDoubtful && isDoubtful(entry));
    const entry = this.waiting(id, (other) => unsent(other) && allowed(other)) ?? this.waiting(id, unsent);
    if (!entry) return refusal(id ? "That alert is not waiting." : "No alert is waiting.");
    if (!allowed(entry)) return refusal(`${nameOf(entry)} must be sent from the panel or the console.`);
    // With automation holding the alert, the operator's send takes it back.
    if (entry === this.parts.pacing.entry || entry.approved) entry.unpaced = true;
    entry.hold = undefined;
    entry.approved = true;
    entry.failures = 0;
    this.context.changed = true;
    return { ...done(`Sending ${nameOf(entry)}.`), alert: bestCopy(entry).id };
  }

  drop(id: string | undefined): Acted {
    const entry = this.waiting(id, () => true);
    if (!entry) return refusal(id ? "That alert is not waiting." : "No alert is waiting.");
    const alert = bestCopy(entry).id;
    if (entry.mandatory && airsByItself(entry)) return { ...refusal(`${nameOf(entry)} must air (11.51(m)).`), alert };
    this.parts.queue.remove(entry, "Not sent: the operator dropped it.");
    return { ...done(`Dropped ${nameOf(entry)}.`), alert };
  }

  abort(meant: Extract<Command, { type: "abort" }>): Acted {
    const { playout } = this.parts;
    const { open, job } = playout;
    const alert = open?.copy.id;
    // An alert that has given way is only sending its EOM, and will air again whatever is cut now.
    const airing = open?.outcome === "overridden" ? [] : [alert, job?.copy?.id];
    const isMeant =
      (meant.alert === undefined || airing.includes(meant.alert)) &&
      (meant.what === undefined || meant.what === job?.what);
    if (!isMeant) return refusal(`${meant.what ?? "That alert"} is no longer on air. Nothing was aborted.`);
    return playout.cut("aborted") ? { ...done("Aborting."), alert } : refusal("Nothing is on air.");
  }

  sendAgain(id: string): Acted {
    const { queue, history, intake, playout } = this.parts;
    const queued = queue.withCopy(id);
    if (queued) return queued === playout.entry ? refusal("That alert is on air.") : this.send(id);
    const copy = history.recent.find((other) => other.id === id);
    if (!copy) return refusal("That alert is no longer among the recent ones.");
    const { now, world } = this.context;
    if (world.clockTrusted && timeliness(copy.header, now.utc) !== "current") {
      return refusal("That alert is outside its valid period.");
    }
    // Its message may have come from another input.
    const voices = history
      .sentLike(copy)
      .filter((other) => other !== copy && other.source.kind === "input" && !queue.withCopy(other.id));
    queue.add({
      copies: copy.cap ? [copy] : [copy, ...voices],
      approved: true,
      mandatory: false,
      delay: 0,
      failures: 0,
      since: now.mono,
    });
    if (copy.message.state === "unasked" || !copy.message.speech) intake.fetchMessage(copy);
    return { ...done(`Sending ${eventName(copy.header.event)}${copy.sentAt ? " again" : ""}.`), alert: id };
  }

  /** Undefined when no microphone is live. */
  endMessage(): Acted | undefined {
    const { entry, open, job } = this.parts.playout;
    if (!entry || !open || !isLocal(entry) || !isComing(open.copy)) return undefined;
    if (job?.phase !== "message") return refusal("The microphone is not open yet.");
    this.context.emit({ type: "end-message", alert: open.copy.id, why: "the operator ended it" });
    return { ...done("Ended the message."), alert: open.copy.id };
  }

  announce(): Outcome {
    const job = announcementJob(this.context);
    return job ? this.play(job, "Sending the announcement.") : refusal('No message is stored as "announcement".');
  }

  calibrate({ tone, seconds, toAir = false }: Extract<Command, { type: "calibrate" }>): Outcome {
    const what = `Calibration tone ${tone}`;
    const job: Job = { what, plan: { output: "air", tone: { name: tone, seconds } }, closesRelay: toAir, yields: true };
    return this.play(job, `${what} for ${seconds} s, ${toAir ? "ON AIR" : "with the relay open"}.`);
  }

  private play(job: Job, text: string): Outcome {
    const { playout } = this.parts;
    if (playout.job || playout.open) return refusal("The output is busy.");
    if (!playout.outputReady) return refusal("The alert output has failed.");
    playout.start(job);
    return done(text);
  }

  private waiting(id: string | undefined, wanted: (entry: Entry) => boolean): Entry | undefined {
    const { queue, playout } = this.parts;
    const entry = id ? queue.withCopy(id) : queue.entries.find((other) => other !== playout.entry && wanted(other));
    return entry === playout.entry ? undefined : entry;
  }
}
