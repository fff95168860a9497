/** An auxiliary relay: it follows one of the station's activities, steadily or with pulses. */
import type { RelaySettings } from "../settings/equipment.js";
import type { Activity } from "../station/status.js";

const FUNCTIONS: Readonly<Record<RelaySettings["function"], (activity: Activity) => boolean>> = {
  none: () => false,
  "on-air": ({ onAir }) => onAir,
  pending: ({ pending }) => pending,
  receiving: ({ receiving }) => receiving,
  selected: ({ selected }) => selected,
  "attention-heard": ({ attentionHeard }) => attentionHeard,
  "attention-sent": ({ attentionSent }) => attentionSent,
  national: ({ national }) => national,
  ready: ({ fault }) => !fault,
  fault: ({ fault }) => fault,
};

export class AuxiliaryRelay {
  #active = false;
  #pulsesOwed = 0;
  #pulseStart = Number.NEGATIVE_INFINITY;

  constructor(readonly settings: RelaySettings) {}

  /** Call it on every tick. */
  isClosed(activity: Activity, mono: number): boolean {
    const { action, pulseMs } = this.settings;
    const active = FUNCTIONS[this.settings.function](activity);
    if (action === "steady") return active;
    if (active !== this.#active && action !== (active ? "pulse-at-end" : "pulse-at-start")) {
      // A switcher that toggles on each pulse must get an even number, so a backlog shrinks in pairs.
      this.#pulsesOwed += this.#pulsesOwed < 2 ? 1 : -1;
    }
    this.#active = active;
    // Pulses are kept a pulse's length apart, so that two never merge into one.
    if (this.#pulsesOwed > 0 && mono >= this.#pulseStart + 2 * pulseMs) {
      this.#pulsesOwed--;
      this.#pulseStart = mono;
    }
    return mono < this.#pulseStart + pulseMs;
  }
}
