/**
 * Automation may choose the moment for each part of an alert. Silent, stuck or confused, it can delay one within the
 * limits, but never lose it, air its words without its header, or keep its header open for long.
 */
import { minutes, seconds } from "../base/time.js";
import { messageOf } from "../listening/copy.js";
import { type Alert, airingOf, isIn, isPractice, turnOf } from "./alert.js";
import type { Alerts } from "./alerts.js";
import { ANNOUNCEMENT } from "./commands.js";
import type { Context } from "./context.js";
import { airtime, validityLeft } from "./deadlines.js";
import type { PacingRequest, PacingStep } from "./events.js";
import type { Job, Parts, Playout } from "./playout.js";
import { viewOf } from "./views.js";

/** How long it has to claim an alert, and then to act on it before a more important one takes its place. */
const CLAIM_TIME = seconds(10);
/** 11.33(a)(9): the next station may reset this long after our attention signal, and lose what is left. */
const RESET_TIME = minutes(2);
const SHORTEST_REST = seconds(20);
/** The relay rests open between steps. */
const REST = seconds(0.2);
/** Automation that asks for the header this often is missing the answers, and will never ask for the rest. */
const MOST_HEADERS = 3;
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

/** The exchange with the automation about one alert. */
interface Session {
  readonly alert: Alert;
  /** The offer, and then the claim. */
  since: number;
  claimed: boolean;
  /** When its header had gone. */
  openSince?: number;
  headersSent: number;
  voiceSent: boolean;
}

export class Pacing {
  on = false;
  private session: Session | undefined;
  private steps: PacingStep[] = [];
  private restUntil = 0;

  constructor(
    private readonly context: Context,
    private readonly alerts: Alerts,
    private readonly playout: Playout,
  ) {}

  /** The alert that is the automation's to send. */
  get alert(): Alert | undefined {
    return this.session?.alert;
  }

  /** It has only just been told of an alert, and may be about to ask for it. */
  get isDeciding(): boolean {
    return this.session !== undefined && this.context.now.mono - this.session.since < CLAIM_TIME;
  }

  /** Automation has sent a header, and may still ask for the rest. */
  get holdsHeader(): boolean {
    const { session } = this;
    if (!session || !this.on || !isIn(session.alert, "on-air") || !turnOf(session.alert)?.paced) return false;
    const { now } = this.context;
    const rest = session.voiceSent ? 0 : airtime(session.alert);
    const open = now.mono - (session.openSince ?? now.mono);
    const inTime = open < Math.max(RESET_TIME - rest, SHORTEST_REST) && validityLeft(session.alert, now) > rest;
    return inTime && session.headersSent < MOST_HEADERS && !session.alert.life.past.withdrawn;
  }

  offer(alert: Alert): void {
    const copy = this.alerts.named(alert);
    if (!this.alerts.apply(alert, { type: "offer", copy: copy.id })) return;
    this.session = { alert, since: this.context.now.mono, claimed: false, headersSent: 0, voiceSent: false };
    this.context.notify({ type: "offer", alert: viewOf(copy, this.context), waits: true });
  }

  /** Gives the automation the text of an alert that does not wait for it. */
  tell(alert: Alert): void {
    if (!this.on || isPractice(alert) || turnOf(alert)?.paced === false) return;
    this.context.notify({ type: "offer", alert: viewOf(this.alerts.named(alert), this.context), waits: false });
  }

  request(request: PacingRequest): void {
    const { session } = this;
    if (request === "release") {
      this.letGo("The automation did not take it, so it airs by itself.");
      return;
    }
    if (session && !session.claimed) Object.assign(session, { claimed: true, since: this.context.now.mono });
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
    if (!session) return true;
    this.context.notify({ type: "offer-withdrawn", alert: viewOf(this.alerts.named(session.alert), this.context) });
    this.alerts.apply(session.alert, { type: "take-back" });
    return !session.voiceSent;
  }

  tick(): void {
    const { session } = this;
    if (!session || airingOf(session.alert) || this.playout.job) return;
    if (!isIn(session.alert, "offered")) this.withdraw();
    else if (!this.on || (!session.claimed && !this.isDeciding))
      this.letGo("The automation did not answer, so it airs by itself.");
  }

  /** Starts the next step that was asked for. Returns whether the output is spoken for. */
  runStep(): boolean {
    if (this.steps.length === 0) return false;
    if (this.context.now.mono < this.restUntil) return true;
    const step = this.steps.shift() as PacingStep;
    const { session } = this;
    const done = (ok: boolean): void => this.finishStep(step, ok, session);
    if (step === "announcement") this.announce(done);
    else if (session) this.sendPart(step, session.alert, done);
    else this.answer(step, false);
    return true;
  }

  private announce(done: (ok: boolean) => void): void {
    const job = announcementJob(this.context, done);
    if (!job) {
      this.answer("announcement", false);
      return;
    }
    this.context.log({ kind: "operator", by: "automation", action: "announce", text: "Sent the announcement." });
    this.playout.start(job);
  }

  private sendPart(step: keyof typeof PARTS, alert: Alert, done: (ok: boolean) => void): void {
    const airing = airingOf(alert);
    const voice = airing && this.context.copies.get(airing.voice);
    if (!airing && step !== "header") {
      this.answer(step, false);
      this.letGo(`The automation asked for ${STEP_WORDS[step]} before the header, so it airs by itself.`);
    } else if (step === "voice" && voice && !messageOf(voice)) done(true);
    else {
      this.alerts.decide(alert, `The automation asked for ${STEP_WORDS[step]}.`);
      if (!this.playout.send(alert, PARTS[step], done)) this.answer(step, false);
    }
  }

  private finishStep(step: PacingStep, ok: boolean, session: Session | undefined): void {
    this.restUntil = this.context.now.mono + REST;
    this.answer(step, ok);
    if (!session || session !== this.session || !ok) return;
    if (step === "header") {
      session.openSince ??= this.context.now.mono;
      session.headersSent++;
    }
    if (step === "voice") session.voiceSent = true;
    if (step === "voice-and-eom") this.session = undefined;
  }

  private letGo(why: string): void {
    const { alert } = this;
    if (!alert || !turnOf(alert)?.paced) return;
    this.alerts.apply(alert, { type: "let-go", why });
    if (!airingOf(alert)) this.session = undefined;
  }

  private answer(step: PacingStep, ok: boolean): void {
    this.context.notify({ type: "step-done", step, ok });
  }
}
