/**
 * Raw switch readings to presses. `select` and `back` count when they are let go, so a button that jams can never
 * send anything: it raises an alarm and is ignored until it comes free.
 */
import type { ButtonName } from "../../../hal/ports.js";
import { type Duration, seconds } from "../base/time.js";
import { Debouncer } from "./debounce.js";

const SETTLE: Duration = 20;
/** 11.32(a)(9)(v): no brush against the panel lasts this long. */
export const LONG_PRESS = seconds(1.5);
/** Held for longer, it is something leaning on the button. */
export const LONGEST_PRESS = seconds(10);
export const STUCK_AFTER = seconds(20);
const FIRST_REPEAT: Duration = 500;
const SLOW_REPEAT: Duration = 160;
const FAST_REPEAT: Duration = 60;
const FAST_AFTER = seconds(2);

export type ButtonEvent = "down" | "short" | "long" | "repeat" | "stuck" | "freed";

export class Button {
  private readonly contact: Debouncer;
  private readonly scrolls: boolean;
  private downAt: number;
  private repeatAt = 0;
  private state: "up" | "down" | "down-since-start" | "stuck";

  constructor(
    readonly name: ButtonName,
    closed: boolean,
    mono: number,
  ) {
    this.contact = new Debouncer(SETTLE, closed);
    this.scrolls = name === "up" || name === "down";
    this.state = closed ? "down-since-start" : "up";
    this.downAt = mono;
  }

  get moving(): boolean {
    return this.contact.moving;
  }

  /** How long it has been held, while letting go would still count as a press. */
  heldFor(mono: number): Duration | undefined {
    return this.state === "down" && mono - this.downAt <= LONGEST_PRESS ? mono - this.downAt : undefined;
  }

  update(closed: boolean, mono: number): ButtonEvent | undefined {
    if (this.contact.update(closed, mono)) return closed ? this.pushed(mono) : this.released(mono);
    if (this.state === "up" || this.state === "stuck") return undefined;
    if (mono - this.downAt >= STUCK_AFTER) {
      this.state = "stuck";
      return "stuck";
    }
    if (!this.scrolls || this.state !== "down" || mono < this.repeatAt) return undefined;
    this.repeatAt = mono + (mono - this.downAt < FAST_AFTER ? SLOW_REPEAT : FAST_REPEAT);
    return "repeat";
  }

  private pushed(mono: number): ButtonEvent {
    this.state = "down";
    this.downAt = mono;
    this.repeatAt = mono + FIRST_REPEAT;
    return this.scrolls ? "short" : "down";
  }

  private released(mono: number): ButtonEvent | undefined {
    const held = this.heldFor(mono);
    const wasStuck = this.state === "stuck";
    this.state = "up";
    if (wasStuck) return "freed";
    if (held === undefined || this.scrolls) return undefined;
    return held >= LONG_PRESS ? "long" : "short";
  }
}
