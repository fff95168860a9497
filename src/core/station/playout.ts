/**
 * What is on air. Everything that sounds goes through here, so that:
 *
 * - the relay is closed exactly while a job runs;
 * - a header stays open, on flash too, until its EOM has left. A job that is cut just stops, and the EOM is the next job.
 */

import type { AirOutcome } from "../base/log-records.js";
import { type Instant, seconds } from "../base/time.js";
import { eventName } from "../same/codes.js";
import { formatHeader, sentBy } from "../same/header.js";
import type { Context } from "./context.js";
import { aboutCopy, type Copy, hasNoVoice, messageOf, subjectOf, viewOf } from "./copy.js";
import type { Plan, PlayResult } from "./effects.js";
import { type Entry, isUrgent } from "./entry.js";
import type { AirPhase, OnAir } from "./status.js";

export interface OpenHeader {
  readonly copy: Copy;
  /** As sent. */
  readonly header: string;
  /** Only the lead-in has gone out so far. */
  unsounded?: boolean;
  /** Set once it is known how the alert ends. */
  outcome?: AirOutcome;
  /** The copy whose message is played, when it is another. */
  voice?: Copy;
}

export interface Job {
  readonly what: string;
  readonly plan: Plan;
  readonly closesRelay: boolean;
  /** A tone or a practice gives way to any alert. */
  readonly yields?: boolean;
  readonly copy?: Copy;
  readonly done?: (ok: boolean) => void;
}

export interface Parts {
  readonly header?: boolean;
  readonly message?: boolean;
  readonly eom?: boolean;
  /** The copy whose message is played, when it is another. */
  readonly voice?: Copy;
}

export interface PlayoutListener {
  opened(open: OpenHeader): void;
  closed(open: OpenHeader, outcome: AirOutcome): void;
}

const OUTCOME_WORDS: Record<AirOutcome, string> = {
  complete: "went out whole",
  aborted: "was aborted by the operator",
  overridden: "gave way to a more urgent alert",
  failed: "was cut short by a failure of the alert output",
  interrupted: "was cut short by a restart",
};

const RETRY = { first: seconds(2), longest: seconds(30) };

export class Playout {
  job: (Job & { phase: AirPhase; since: Instant; opens: boolean; cutBy?: AirOutcome }) | undefined;
  /** The latest failure, for the alarm. */
  failure: { readonly text: string; readonly at: number; readonly retryAfter: number } | undefined;

  constructor(
    private readonly context: Context,
    private readonly entryOf: (copy: Copy) => Entry | undefined,
    private readonly listener: PlayoutListener,
    public open: OpenHeader | undefined,
  ) {
    if (open) open.outcome ??= "interrupted";
  }

  /** The waiting alert that is on air, or whose EOM is owed. */
  get entry(): Entry | undefined {
    const copy = this.open?.copy ?? this.job?.copy;
    return copy && this.entryOf(copy);
  }

  /** The relay never closes on an output that is known to be dead. */
  get outputReady(): boolean {
    const { failure } = this;
    return !this.context.world.outputFault && (!failure || this.context.now.mono >= failure.at + failure.retryAfter);
  }

  start(job: Job, opens = false): void {
    this.job = { ...job, phase: "lead-in", since: this.context.now.utc, opens };
    this.context.emit({ type: "play", plan: job.plan });
  }

  /** The whole of an alert, or the parts that automation asks for. */
  send(copy: Copy, parts: Parts, done?: Job["done"]): void {
    const opens = Boolean(parts.header) && !this.open;
    if (opens) this.openHeader(copy, parts.voice);
    const voice = this.open?.voice ?? parts.voice ?? copy;
    const entry = this.entryOf(copy);
    if (entry?.microphone !== undefined) {
      this.context.emit({ type: "open-microphone", subject: subjectOf(copy), input: entry.microphone });
      entry.microphone = undefined;
    }
    // A national header from a data port has no message, but an input may bring one while the header goes out.
    const message = messageOf(voice) ?? (entry && isUrgent(entry) ? { id: copy.id } : undefined);
    const plan: Plan = {
      output: copy.practice ? "speaker" : "air",
      header: parts.header ? this.open?.header : undefined,
      attentionFor: parts.header ? message : undefined,
      message: parts.message ? message : undefined,
      eom: parts.eom,
      afterEom: parts.message && parts.eom ? voice.message.afterEom : undefined,
    };
    const what = eventName(copy.header.event);
    this.start({ what, plan, copy, closesRelay: !copy.practice, yields: copy.practice, done }, opens);
  }

  /** Returns whether there was anything to cut. */
  cut(outcome: AirOutcome): boolean {
    const { job, open } = this;
    if (open && !open.outcome) this.setOutcome(outcome);
    const onlyEom = job?.plan.eom && !job.plan.message && !job.plan.header;
    if (job && !job.cutBy && !onlyEom) {
      job.cutBy = outcome;
      this.context.emit({ type: "cut", recall: outcome !== "overridden" || Boolean(job.yields) });
    }
    return Boolean(job ?? open);
  }

  reached(phase: AirPhase): void {
    if (!this.job) return;
    this.job.phase = phase;
    if (phase === "header" && this.open?.unsounded) {
      this.open.unsounded = undefined;
      this.context.changed = true;
    }
    if (phase === "eom" && this.open && !this.open.outcome) this.setOutcome("complete");
  }

  /** The listeners have had `spoken` seconds of the message at most. */
  takeMessageFrom(voice: Copy, spoken: number): void {
    if (!this.open) return;
    this.open.voice = voice;
    this.context.emit({ type: "switch-message", message: { id: voice.id, path: voice.message.path }, spoken });
  }

  finished({ ended, messageLost, fault }: PlayResult): void {
    const { job, open } = this;
    if (!job) return;
    this.job = undefined;
    if (job.plan.output === "air") this.noteHealth(ended === "failed" ? (fault ?? "it stopped") : undefined);
    if (messageLost) {
      const text = `${job.what} lost part of its message, which flash did not give in time.`;
      this.context.log(
        job.copy ? { kind: "decision", ...aboutCopy(job.copy), text } : { kind: "system", event: "other", text },
      );
    }
    if (open && job.copy) {
      const tooLateToCut = job.cutBy && job.plan.eom && ended === "whole";
      if (tooLateToCut) open.outcome = "complete";
      else if (ended === "failed" && !open.outcome) this.setOutcome("failed");
      const neverSounded = job.opens && open.unsounded;
      const eomSent = job.plan.eom && ended === "whole";
      if (eomSent || neverSounded || open.copy.practice) this.closeHeader(open);
    }
    job.done?.(ended === "whole");
  }

  view(): OnAir | undefined {
    const { job } = this;
    if (!job) return undefined;
    const alert = job.copy && viewOf(job.copy, this.context.now.utc);
    return { alert, what: job.what, phase: job.phase, since: job.since, relayClosed: job.closesRelay };
  }

  private setOutcome(outcome: AirOutcome): void {
    if (this.open) this.open.outcome = outcome;
    this.context.changed = true;
  }

  private noteHealth(fault: string | undefined): void {
    const retryAfter = this.failure ? Math.min(2 * this.failure.retryAfter, RETRY.longest) : RETRY.first;
    this.failure = fault === undefined ? undefined : { text: fault, at: this.context.now.mono, retryAfter };
  }

  private openHeader(copy: Copy, voice: Copy | undefined): void {
    const { context } = this;
    const header = formatHeader(sentBy(copy.header, context.settings.station.callSign));
    const { id, source, text, practice = false } = copy;
    this.open = { copy, header, voice, unsounded: true };
    context.changed = true;
    const words = `${practice ? "Practising" : "Sending"} ${eventName(copy.header.event)} from ${source.name}.`;
    context.log({ kind: "sent-start", alert: id, header, source, alertText: text, practice, text: words });
    if (!practice) context.notify({ type: "air-start", alert: viewOf(copy, context.now.utc), header });
    this.listener.opened(this.open);
  }

  private closeHeader(open: OpenHeader): void {
    const { context } = this;
    const { copy, header, voice = copy, outcome = "complete" } = open;
    const { id, practice = false } = copy;
    this.open = undefined;
    context.changed = true;
    const whole = hasNoVoice(voice) ? ", with no voice message" : "";
    const cutShort = open.unsounded ? " before its header went out" : "; its EOM was sent";
    const ending = practice ? "" : outcome === "complete" ? whole : cutShort;
    const text = `${practice ? "The practice " : ""}${eventName(copy.header.event)} ${OUTCOME_WORDS[outcome]}${ending}.`;
    context.log({ kind: "sent-end", alert: id, header, outcome, practice, audio: voice.message.path, text });
    if (!practice) context.notify({ type: "air-end", alert: viewOf(copy, context.now.utc), header, outcome });
    this.listener.closed(open, outcome);
  }
}
