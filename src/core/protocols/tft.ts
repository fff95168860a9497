/**
 * The character generator and automation port of the TFT EAS 911, after TFT's application note 1004.
 *
 * - An offered alert is announced up to three times. Acknowledged within six seconds, it is the equipment's to pace;
 *   otherwise it airs by itself.
 * - An alert that does not wait, such as an EAN, is announced too. Requests for it are concluded as it plays and
 *   never reach the station, so the crawl lasts as long as the alert and nothing airs twice.
 * - A request is three bytes with no checksum, which steady noise at 9600 baud spells every few hours. So on a noisy
 *   line only the steps that the waiting alert needs anyway are obeyed.
 */
import type { Now } from "../../../hal/ports.js";
import { toAscii } from "../base/ascii.js";
import { seconds } from "../base/time.js";
import type { PortSettings } from "../settings/equipment.js";
import type { PacingStep, StationEvent } from "../station/events.js";
import type { AlertView } from "../station/status.js";
import { Allowance } from "./allowance.js";
import { NoiseWatch } from "./noise.js";
import { type PortEffect, type Protocol, type StationFacts, write } from "./protocol.js";
import { frame, type TftRequest, TftRequestReader } from "./tft-frames.js";
import { tftText } from "./wording.js";

const ANNOUNCEMENTS = 3;
const ANNOUNCE_EVERY = seconds(2);
const CLEAN_LINE = seconds(2);

const STEP_NAMES: Readonly<Record<PacingStep, string>> = {
  header: "the header and attention signal",
  "voice-and-eom": "the voice message and EOM",
  voice: "the voice message",
  announcement: "the announcement",
};

const ERROR = write(frame("error"));

interface Message {
  readonly alert: AlertView;
  /** `playing` airs without the equipment. `lapsed` has been taken from it, and is about to air so. */
  state: "offered" | "claimed" | "lapsed" | "playing" | "over";
  /** Until it is acknowledged. */
  calling?: { readonly since: number; count: number };
  /** The step that it cannot air without. */
  needs?: PacingStep;
  /** Requests to conclude when it has played. */
  readonly owed: Set<PacingStep>;
}

export class TftPort implements Protocol {
  readonly #noise = new NoiseWatch();
  readonly #reader = new TftRequestReader();
  /** More than any equipment asks; it keeps a flood of requests from becoming a flood of text. */
  readonly #requests = new Allowance(20, seconds(0.25));
  /** The first is with the station. */
  #steps: PacingStep[] = [];
  #lastStepFailed = false;
  #message: Message | undefined;

  constructor(
    private readonly settings: PortSettings,
    private readonly station: StationFacts,
  ) {}

  receive(bytes: Uint8Array, now: Now): PortEffect[] {
    const effects: PortEffect[] = [];
    for (const byte of bytes) {
      const { request, strays } = this.#reader.push(byte);
      if (strays) this.#noise.heard(strays, now.mono);
      if (!request) continue;
      if (this.#isAwaited(request) || this.#requests.take(now.mono)) effects.push(...this.#answer(request, now));
    }
    return effects;
  }

  tick(now: Now): PortEffect[] {
    return [...this.#call(now), ...this.#noise.tick(now.mono)];
  }

  onEvent(event: StationEvent, now: Now): PortEffect[] {
    const message = "alert" in event && event.alert.id === this.#message?.alert.id ? this.#message : undefined;
    switch (event.type) {
      case "offer":
        if (!this.settings.tft.paces || (!event.waits && message?.state === "playing")) return [];
        return this.#announce(event.alert, event.waits ? "offered" : "playing", now);
      case "offer-withdrawn":
        return message?.state === "offered" || message?.state === "claimed" ? this.#abandon(message) : [];
      case "air-start":
        if (!message || message.state === "over") return this.#announce(event.alert, "playing", now);
        if (message.state !== "claimed") message.state = "playing";
        return [];
      case "air-end":
        return message?.state === "playing" ? this.#played(message, event.outcome === "complete") : [];
      case "step-done":
        return this.#concluded(event.step, event.ok);
      default:
        return [];
    }
  }

  /** Equipment that cannot be heard must not hold an alert back until the legal limit. */
  lineFailed(): PortEffect[] {
    const message = this.#message;
    if (message?.state !== "offered" && !(message?.state === "claimed" && message.needs)) return [];
    message.state = "lapsed";
    message.calling = undefined;
    return [ERROR, { type: "pace", request: "release" }];
  }

  stop(): PortEffect[] {
    return this.lineFailed();
  }

  #announce(alert: AlertView, state: "offered" | "playing", now: Now): PortEffect[] {
    const unfinished = this.#message?.owed.size ? [ERROR] : [];
    // What was asked for the last alert must not be done to this one.
    this.#steps = this.#steps.slice(0, 1);
    this.#lastStepFailed = false;
    this.#message = { alert, state, calling: { since: now.mono, count: 0 }, owed: new Set() };
    return [...unfinished, ...this.#call(now)];
  }

  #call(now: Now): PortEffect[] {
    const message = this.#message;
    if (!message?.calling || now.mono < message.calling.since + message.calling.count * ANNOUNCE_EVERY) return [];
    if (message.calling.count++ < ANNOUNCEMENTS) return [write(frame("waiting", toAscii(message.alert.header)))];
    message.calling = undefined;
    const remark: PortEffect = { type: "remark", text: "Message Waiting was not acknowledged within six seconds" };
    if (message.state !== "offered") return [ERROR, remark];
    message.state = "lapsed";
    return [ERROR, remark, { type: "pace", request: "release" }];
  }

  #abandon(message: Message): PortEffect[] {
    const finished = message.state === "claimed" && !message.needs;
    message.state = "over";
    message.calling = undefined;
    this.#steps = this.#steps.slice(0, 1);
    // One error is enough, and a step that is cut short gives its own.
    return finished || this.#lastStepFailed || this.#steps.length > 0 ? [] : [ERROR];
  }

  #played(message: Message, complete: boolean): PortEffect[] {
    const conclusions = [...message.owed].map((step) => write(frame(step)));
    message.state = "over";
    message.calling = undefined;
    message.owed.clear();
    return complete ? conclusions : [ERROR];
  }

  #isAwaited(request: TftRequest): boolean {
    const message = this.#message;
    if (request === "translation") return message?.calling !== undefined;
    return message?.state === "claimed" && message.needs === request && !this.#steps.includes(request);
  }

  #answer(request: TftRequest, now: Now): PortEffect[] {
    const message = this.#message;
    if (request === "text") return [message ? this.#reply(request, toAscii(message.alert.text)) : ERROR];
    if (request !== "translation") return this.#step(request, now);
    if (!message) return [];
    const text = tftText(message.alert, this.settings.wording, this.station);
    return [this.#reply(request, text), ...this.#acknowledge(message, request)];
  }

  #reply(request: "translation" | "text", text: string): PortEffect {
    return write(this.settings.tft.replies === "framed" ? frame(request, text) : text + frame(request));
  }

  #acknowledge(message: Message, request: TftRequest): PortEffect[] {
    message.calling = undefined;
    if (message.state !== "offered") return [];
    message.state = "claimed";
    message.needs = "header";
    const text = `the equipment acknowledged the ${message.alert.eventName}, and will say when it airs`;
    return [
      { type: "acted", bytes: frame(request), text },
      { type: "pace", request: "claim" },
    ];
  }

  #step(step: PacingStep, now: Now): PortEffect[] {
    const message = this.#message;
    if (message?.state === "playing" || message?.state === "lapsed") {
      message.calling = undefined;
      if (step === "announcement") return [ERROR];
      if (step === "header") return [write(frame(step))];
      message.owed.add(step);
      return [];
    }
    // A request repeated before its conclusion is a retry, not a wish to hear it twice.
    if (this.#steps.includes(step)) return [];
    const refusal = this.#refusal(step, now);
    if (refusal) return [ERROR, { type: "rejected", text: `a request was refused: ${refusal}` }];
    // Equipment with no use for the text may skip the translation request.
    const effects = message && step !== "announcement" ? this.#acknowledge(message, step) : [];
    if (message?.state === "claimed" && step === "header") message.needs = "voice-and-eom";
    else if (message?.needs === step) message.needs = undefined;
    effects.push({ type: "acted", bytes: frame(step), text: `the equipment asked for ${STEP_NAMES[step]}` });
    if (this.#steps.push(step) === 1) effects.push({ type: "pace", request: step });
    return effects;
  }

  #refusal(step: PacingStep, now: Now): string | undefined {
    const state = this.#message?.state;
    if (!this.#isAwaited(step) && this.#noise.quietFor(now.mono) < CLEAN_LINE) return "the line is noisy";
    if (!this.settings.tft.paces) return "this port does not pace alerts";
    if (step !== "announcement" && state !== "offered" && state !== "claimed") return "no alert waits";
    return undefined;
  }

  #concluded(step: PacingStep, ok: boolean): PortEffect[] {
    if (this.#steps[0] !== step) return [];
    this.#steps = ok ? this.#steps.slice(1) : [];
    this.#lastStepFailed = !ok;
    const [next] = this.#steps;
    if (!ok) return [ERROR];
    return next ? [write(frame(step)), { type: "pace", request: next }] : [write(frame(step))];
  }
}
