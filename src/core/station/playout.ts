/**
 * What is on air. Everything that sounds goes through here, so that:
 *
 * - the relay is closed exactly while a job runs;
 * - a header stays open, in storage too, until its EOM has left. A job that is cut just stops, and the EOM is the next job.
 */
import type { AirOutcome } from "../base/log-records.js";
import { type Instant, seconds } from "../base/time.js";
import { type Copy, isRelayed, messageOf, subjectOf } from "../listening/copy.js";
import { whyChosen } from "../listening/ranking.js";
import { eventName } from "../same/codes.js";
import { formatHeader, sentBy } from "../same/header.js";
import type { AirLog, Doubt } from "./air-log.js";
import { type Airing, type Alert, airingOf, isIn, isPractice, isUrgent, STAGES, type Stage, stateOf } from "./alert.js";
import type { Alerts } from "./alerts.js";
import type { Context } from "./context.js";
import type { Plan, PlayResult } from "./effects.js";
import type { Gate } from "./gate.js";
import { bestCopy, usableCopies } from "./readiness.js";
import type { AirPhase, OnAir } from "./status.js";
import { airedCopy, viewOf } from "./views.js";

export interface Job {
  readonly what: string;
  readonly plan: Plan;
  readonly closesRelay: boolean;
  /** A tone or a practice gives way to any alert. */
  readonly yields?: boolean;
  readonly alert?: Alert;
  readonly done?: (ok: boolean) => void;
}

export interface RunningJob extends Job {
  readonly since: Instant;
  /** It sends the header for the first time. */
  readonly opens: boolean;
  /** The sister station whose transmission this is. */
  readonly leader?: Playout;
  phase: AirPhase;
  isCut?: boolean;
  /** Seconds into its message at which it was ended, before its source had ended it. */
  endedAt?: number;
}

export interface Parts {
  readonly header?: boolean;
  readonly message?: boolean;
  readonly eom?: boolean;
}

export const WHOLE: Parts = { header: true, message: true, eom: true };

const RETRY = { first: seconds(2), longest: seconds(30) };
/** A neighbor needs two of our bursts, and we need two of its, so no echo of our header is valid sooner. */
const SOONEST_ECHO = seconds(5.5);

export class Playout {
  job: RunningJob | undefined;
  /** The latest failure, for the alarm. */
  failure: { readonly text: string; readonly at: number; readonly retryAfter: number } | undefined;
  /** Why the open header's transmission may not have been heard, as the loop finds. */
  doubt: Doubt | undefined;
  /** The open header went to the folder, so the rest of it does too. */
  private handedOver = false;
  /** The other stations on its output. */
  sisters: readonly Playout[] = [];
  /** When the open header's transmission began. */
  openedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: Context,
    private readonly alerts: Alerts,
    private readonly gate: Gate,
    private readonly airLog: AirLog,
  ) {}

  /** The relay never closes on an output that is known to be dead. */
  get outputReady(): boolean {
    const { failure } = this;
    return !this.context.outputFault && (!failure || this.context.now.mono >= failure.at + failure.retryAfter);
  }

  /** A sister station has the output. */
  get outputTaken(): boolean {
    return this.sisters.some(({ job }) => job?.plan.output === "air");
  }

  /** The alert whose header is open. */
  get open(): Alert | undefined {
    return this.alerts.open;
  }

  /** Whether a copy of this alert that comes now could be our own, relayed. */
  mayHaveBeenHeard(alert: Alert): boolean {
    const { sent } = alert.life.past;
    if (sent && sent.stage !== "lead-in") return true;
    return airingOf(alert) !== undefined && this.context.now.mono - this.openedAt >= SOONEST_ECHO;
  }

  start(job: Job, opens = false): void {
    this.job = { ...job, phase: "lead-in", since: this.context.now.utc, opens };
    this.context.order({ type: "play", plan: job.plan });
  }

  /** The whole of an alert, or the parts that automation asks for. Returns false when the gate refuses it. */
  send(alert: Alert, parts: Parts, done?: Job["done"]): boolean {
    const { context } = this;
    const opens = !airingOf(alert);
    if (parts.header && this.gate.refusal(alert, "station")) return false;
    if (opens && !(parts.header && this.openHeader(alert))) return false;
    const airing = airingOf(alert) as Airing;
    const copy = this.alerts.named(alert);
    const voice = context.copies.get(airing.voice) ?? copy;
    const { microphone } = alert.terms;
    if (opens && microphone !== undefined && !alert.life.past.sent)
      context.order({ type: "open-microphone", subject: subjectOf(copy), input: microphone });
    // A relayed header may have no message, but an input may bring one while the header goes out.
    const message = messageOf(voice) ?? (isRelayed(copy) ? { id: voice.id } : undefined);
    const { handsOver } = context;
    this.handedOver = handsOver === "all" || (opens ? handsOver !== "none" && !isUrgent(alert) : this.handedOver);
    const plan: Plan = {
      output: copy.practice ? "speaker" : this.handedOver ? "folder" : "air",
      header: parts.header ? airing.header : undefined,
      attentionFor: parts.header ? message : undefined,
      message: parts.message ? message : undefined,
      eom: parts.eom,
      afterEom: parts.message && parts.eom ? voice.message.afterEom : undefined,
    };
    const what = eventName(copy.header.event);
    this.start({ what, plan, alert, closesRelay: plan.output === "air", yields: copy.practice, done }, opens);
    if (plan.output === "air") for (const sister of this.sisters) sister.ride(this, alert, airing);
    return true;
  }

  /** Returns whether there was anything to cut. */
  cut(outcome: AirOutcome): boolean {
    const { job, open } = this;
    if (job?.leader) return job.leader.cut(outcome);
    for (const { alerts } of [this, ...this.riders])
      if (alerts.open) alerts.apply(alerts.open, { type: "stop", outcome });
    const onlyEom = job?.plan.eom && !job.plan.message && !job.plan.header;
    if (job && !job.isCut && !onlyEom) {
      job.isCut = true;
      this.context.order({ type: "cut", recall: outcome !== "overridden" || Boolean(job.yields) });
    }
    return Boolean(job ?? open);
  }

  reached(phase: AirPhase): void {
    const { job } = this;
    if (!job) return;
    for (const rider of this.riders) rider.reached(phase);
    job.phase = phase;
    const { alert } = job;
    const airing = alert && airingOf(alert);
    if (!airing) return;
    if (phase === "eom") {
      // Codes alone have no attention signal, but a decoder has acted on them all the same.
      this.advance(alert, airing, job.plan.header ? "attention" : airing.stage);
      if (isIn(alert, "on-air") || job.plan.message) this.alerts.apply(alert, { type: "stop", outcome: "complete" });
    } else if (phase !== "tail") this.advance(alert, airing, phase);
  }

  /** Adds to what is known of the transmission, for every station that it goes out on. */
  note(change: Partial<Airing>): void {
    for (const { job, alerts } of [this, ...this.riders])
      if (job?.alert) alerts.apply(job.alert, { type: "advance", change });
  }

  /** The message goes on `from` seconds into another copy. */
  takeMessageFrom(voice: Copy, from: number, why: string): void {
    this.note({ voice: voice.id, why });
    this.context.order({ type: "switch-message", message: { id: voice.id, path: voice.message.path }, from });
  }

  finished(result: PlayResult, endedAt = this.job?.endedAt): void {
    const { job } = this;
    if (!job) return;
    const { ended, messageLost, fault } = result;
    for (const rider of this.riders) rider.finished(result, endedAt);
    this.job = undefined;
    if (job.plan.output === "air") this.noteHealth(ended === "failed" ? (fault ?? "it stopped") : undefined);
    if (messageLost) this.airLog.messageLost(job.what, job.alert);
    const { alert } = job;
    if (alert && airingOf(alert)) {
      if (ended === "failed") this.alerts.apply(alert, { type: "stop", outcome: "failed" });
      const eomSent = job.plan.eom && ended === "whole";
      if (eomSent && isIn(alert, "on-air")) this.alerts.apply(alert, { type: "stop", outcome: "complete" });
      const neverSounded = job.opens && airingOf(alert)?.stage === "lead-in";
      const how = { endedAt, inParts: !job.opens, handedOver: job.plan.output === "folder", doubt: this.doubt };
      if (eomSent || neverSounded || isPractice(alert)) this.airLog.closed(alert, how);
    }
    job.done?.(ended === "whole");
  }

  view(): OnAir | undefined {
    const { job, context } = this;
    if (!job) return undefined;
    const { alert, what, phase, since, closesRelay } = job;
    const about = alert && { alert: viewOf(this.alerts.named(alert), context), copy: airedCopy(alert, context) };
    return { ...about, what, phase, since, relayClosed: closesRelay };
  }

  private get riders(): Playout[] {
    return this.sisters.filter(({ job }) => job?.leader === this);
  }

  /** Joins a sister's transmission, if it is a national message that waits here too, or an EOM that is owed here too. */
  private ride(leader: Playout, theirs: Alert, airing: Airing): void {
    const { plan, what, since } = leader.job as RunningJob;
    const { open } = this;
    const isSame = (alert: Alert): boolean =>
      isUrgent(alert) && alert.copies.some((copy) => theirs.copies.includes(copy));
    const national = plan.header && plan.eom && !open ? this.alerts.inHand.find(isSame) : undefined;
    const owed = !plan.header && !plan.message && open && isIn(open, "eom-owed") ? open : undefined;
    const alert = national ?? owed;
    if (!alert || this.job) return;
    if (national) {
      this.alerts.apply(national, { type: "message-ready" });
      if (this.gate.refusal(national, "station") || !this.begin(national, airing)) return;
    }
    this.job = { what, plan, alert, since, leader, closesRelay: true, phase: "lead-in", opens: Boolean(national) };
  }

  private advance(alert: Alert, airing: Airing, stage: Stage): void {
    if (STAGES.indexOf(stage) > STAGES.indexOf(airing.stage))
      this.alerts.apply(alert, { type: "advance", change: { stage } });
  }

  private noteHealth(fault: string | undefined): void {
    const retryAfter = this.failure ? Math.min(2 * this.failure.retryAfter, RETRY.longest) : RETRY.first;
    this.failure = fault === undefined ? undefined : { text: fault, at: this.context.now.mono, retryAfter };
  }

  private openHeader(alert: Alert): boolean {
    const { now, settings } = this.context;
    const voice = bestCopy(alert);
    if (!voice) return false;
    // The automation knows the copy that was offered, so a better one changes only the message.
    const copy = stateOf(alert).name === "offered" ? this.alerts.named(alert) : voice;
    const airing: Airing = {
      copy: copy.id,
      voice: voice.id,
      why: whyChosen(voice, usableCopies(alert)),
      header: formatHeader(sentBy(copy.header, settings.station.callSign)),
      startedAt: now.utc,
      stage: "lead-in",
    };
    return this.begin(alert, airing);
  }

  private begin(alert: Alert, airing: Airing): boolean {
    if (!this.alerts.apply(alert, { type: "start", airing })) return false;
    this.openedAt = this.context.now.mono;
    this.doubt = undefined;
    this.airLog.opened(alert, airing);
    return true;
  }
}
