/** Automation may choose the moment for each part of an alert. It can delay one, within the limits, but never lose it. */
import { minutes, seconds } from "../base/time.js";
import { timeliness } from "../same/validity.js";
import { ANNOUNCEMENT } from "./commands.js";
import type { Context } from "./context.js";
import { aboutCopy, type Copy, messageOf, viewOf } from "./copy.js";
import { airsByItself, bestCopy, type Entry } from "./entry.js";
import type { PacingRequest, PacingStep } from "./events.js";
import type { Job, Parts, Playout } from "./playout.js";
import type { Queue, Ready } from "./queue.js";

const CLAIM_TIME = seconds(10);
/** How long an open header waits for its next step, and how long a finished alert can still be repeated. */
const PATIENCE = minutes(2);
/** The relay rests open between steps. */
const REST = seconds(0.2);
const MAX_STEPS_WAITING = 8;

const PARTS: Record<Exclude<PacingStep, "announcement">, Parts> = {
  header: { header: true },
  voice: { message: true },
  "voice-and-eom": { message: true, eom: true },
};

const STEP_WORDS: Record<PacingStep, string> = {
  header: "the header and attention signal",
  voice: "the voice message",
  "voice-and-eom": "the voice message and EOM",
  announcement: "the prerecorded announcement",
};

/** Undefined when none is stored. */
export function announcementJob(context: Context, done?: Job["done"]): Job | undefined {
  const path = context.world.storedMessages.get(ANNOUNCEMENT);
  if (!path) return undefined;
  return { what: "Announcement", plan: { output: "air", message: { id: path, path } }, closesRelay: true, done };
}

interface Session {
  readonly entry: Entry;
  readonly copy: Copy;
  /** A better copy that came after the offer. The automation knows the first, so only the message changes. */
  voice?: Copy;
  state: "offered" | "claimed" | "concluded";
  /** The offer, or the end of the latest step. */
  lastActive: number;
  voiceSent: boolean;
}

export class Pacing {
  on = false;
  private session: Session | undefined;
  private steps: PacingStep[] = [];
  private restUntil = 0;

  constructor(
    private readonly context: Context,
    private readonly queue: Queue,
    private readonly playout: Playout,
  ) {}

  /** The alert that is the automation's to send. */
  get entry(): Entry | undefined {
    return this.session?.state === "concluded" ? undefined : this.session?.entry;
  }

  /** Automation has sent a header, and may still ask for the rest. */
  get holdsHeader(): boolean {
    const { open } = this.playout;
    return open !== undefined && open.copy === this.session?.copy && !open.outcome;
  }

  offer({ entry, copy }: Ready, waits: boolean): void {
    if (!this.on || copy.practice) return;
    const { now } = this.context;
    if (waits) this.session = { entry, copy, state: "offered", lastActive: now.mono, voiceSent: false };
    this.context.notify({ type: "offer", alert: viewOf(copy, now.utc), waits });
  }

  request(request: PacingRequest): void {
    const { session } = this;
    if (request === "release") {
      this.letGo("The automation did not take it, so it airs by itself.");
      return;
    }
    if (session?.state === "offered") session.state = "claimed";
    if (request === "claim") return;
    const busyWithOther = this.playout.job?.closesRelay && !this.playout.job.done;
    if (busyWithOther || this.steps.length >= MAX_STEPS_WAITING) this.answer(request, false);
    else this.steps.push(request);
  }

  /** Takes the alert back from the automation. Returns whether its voice message is still to be sent. */
  withdraw(): boolean {
    const { session } = this;
    this.session = undefined;
    for (const step of this.steps.splice(0)) this.answer(step, false);
    if (session && session.state !== "concluded") {
      this.context.notify({ type: "offer-withdrawn", alert: viewOf(session.copy, this.context.now.utc) });
    }
    return !session?.voiceSent;
  }

  /** The header is open, and nothing more has been asked for. */
  get stalled(): boolean {
    const idle = this.context.now.mono - (this.session?.lastActive ?? 0);
    return !this.on || Boolean(this.session?.entry.unpaced) || (this.steps.length === 0 && idle >= PATIENCE);
  }

  tick(): void {
    const { session } = this;
    if (!session || this.holdsHeader || this.playout.job) return;
    const idle = this.context.now.mono - session.lastActive;
    if (session.state === "concluded") {
      if (idle >= PATIENCE) this.session = undefined;
    } else if (!this.queue.entries.includes(session.entry) || !airsByItself(session.entry)) this.withdraw();
    else if (!this.on || (session.state === "offered" && idle >= CLAIM_TIME)) {
      this.letGo("The automation did not answer, so it airs by itself.");
    }
  }

  /** Starts the next step that was asked for. Returns whether the output is spoken for. */
  runStep(): boolean {
    if (this.steps.length === 0) return false;
    if (this.context.now.mono < this.restUntil) return true;
    const step = this.steps.shift() as PacingStep;
    const { session } = this;
    if (session && session.state !== "concluded" && !this.playout.open) {
      const best = bestCopy(session.entry);
      if (best.message.speech) session.voice = best;
    }
    const done = (ok: boolean): void => this.finishStep(step, ok, session);
    if (step === "announcement") {
      const job = announcementJob(this.context, done);
      if (job)
        this.context.log({ kind: "operator", by: "automation", action: "announce", text: "Sent the announcement." });
      if (job) this.playout.start(job);
      else this.answer(step, false);
    } else if (!session || (step === "header" && !this.mayRepeat(session))) this.answer(step, false);
    else if (step === "voice" && !messageOf(session.voice ?? session.copy)) done(true);
    else {
      const text = `The automation asked for ${STEP_WORDS[step]}.`;
      this.context.log({ kind: "decision", ...aboutCopy(session.copy), text });
      if (step === "header" && !this.playout.open) session.voiceSent = false;
      this.playout.send(session.copy, { ...PARTS[step], voice: session.voice }, done);
    }
    return true;
  }

  private mayRepeat({ state, copy }: Session): boolean {
    return state !== "concluded" || timeliness(copy.header, this.context.now.utc) === "current";
  }

  private finishStep(step: PacingStep, ok: boolean, session: Session | undefined): void {
    this.restUntil = this.context.now.mono + REST;
    this.answer(step, ok);
    if (!session || session !== this.session) return;
    session.lastActive = this.context.now.mono;
    if (ok && (step === "voice" || step === "voice-and-eom")) session.voiceSent = true;
    if (ok && !this.queue.entries.includes(session.entry)) session.state = "concluded";
  }

  private letGo(why: string): void {
    const { entry } = this;
    if (!entry || entry.unpaced) return;
    entry.unpaced = true;
    this.queue.decide(entry, why);
    if (!this.holdsHeader) this.session = undefined;
  }

  private answer(step: PacingStep, ok: boolean): void {
    this.context.notify({ type: "step-done", step, ok });
  }
}
