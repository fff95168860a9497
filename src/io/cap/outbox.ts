import type { CapEvent } from "./link.js";

const NOTHING: readonly CapEvent[] = [];

/** The file whose audio job an event belongs to; empty for other events. */
const jobOf = (event: CapEvent): string => (event.type === "audio" || event.type === "audio-end" ? event.file : "");

/** The events that wait for the loop's next tick. */
export class Outbox {
  #events: CapEvent[] = [];

  push(event: CapEvent): void {
    this.#events.push(event);
  }

  dropJob(file: string): void {
    this.#events = this.#events.filter((event) => jobOf(event) !== file);
  }

  /** Audio jobs run side by side and end in any order, which must not show in a replay: they come last, by name. */
  take(): readonly CapEvent[] {
    if (this.#events.length === 0) return NOTHING;
    return this.#events.splice(0).sort((a, b) => (jobOf(a) < jobOf(b) ? -1 : Number(jobOf(a) > jobOf(b))));
  }
}
