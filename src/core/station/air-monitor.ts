/** An input tuned to our own transmitter confirms that each header, and then its EOM, really went out. */
import { seconds } from "../base/time.js";
import { inputsInUse } from "../settings/audio.js";
import type { Alarms } from "./alarms.js";
import type { Context } from "./context.js";
import type { OpenHeader } from "./playout.js";

/** Covers a profanity delay, an HD Radio delay and a studio link together. */
const LONGEST_PATH = seconds(90);

const AIR_UNCONFIRMED = "air-unconfirmed";

interface Awaited {
  readonly alert: string;
  readonly header: string;
  part: "header" | "EOM";
  /** Unset while the EOM has not been sent. */
  deadline: number | undefined;
  closedAt?: number;
}

export class AirMonitor {
  private awaited: Awaited[] = [];

  constructor(
    private readonly context: Context,
    private readonly alarms: Alarms,
  ) {}

  opened({ copy, header }: OpenHeader): void {
    if (copy.practice || !inputsInUse(this.context.settings).some(({ role }) => role === "air")) return;
    this.awaited.push({ alert: copy.id, header, part: "header", deadline: this.context.now.mono + LONGEST_PATH });
  }

  /** An alert that was cut short may never have had two bursts on air. */
  closed({ copy }: OpenHeader, whole: boolean): void {
    const item = this.awaited.findLast(({ alert }) => alert === copy.id);
    if (!item) return;
    item.closedAt = this.context.now.mono;
    item.deadline ??= item.closedAt + LONGEST_PATH;
    if (!whole) this.forget(item);
  }

  /** Returns whether the header was ours. */
  heardHeader(header: string): boolean {
    const item = this.awaited.find((other) => other.part === "header" && other.header.trim() === header.trim());
    if (!item) return false;
    item.part = "EOM";
    item.deadline = item.closedAt === undefined ? undefined : item.closedAt + LONGEST_PATH;
    return true;
  }

  heardEom(): void {
    const item = this.awaited.find(({ part }) => part === "EOM");
    if (!item) return;
    this.conclude(item, "The air monitor heard its header and its EOM.");
    this.alarms.set(AIR_UNCONFIRMED, undefined);
  }

  tick(): void {
    for (const item of this.awaited) {
      if (item.deadline === undefined || this.context.now.mono < item.deadline) continue;
      this.conclude(item, `The air monitor did not hear its ${item.part}.`);
      this.alarms.set(AIR_UNCONFIRMED, `The air monitor did not hear the ${item.part} of ${item.header}`);
    }
  }

  private conclude(item: Awaited, text: string): void {
    this.forget(item);
    this.context.log({ kind: "decision", alert: item.alert, header: item.header, text });
  }

  private forget(item: Awaited): void {
    this.awaited = this.awaited.filter((other) => other !== item);
  }
}
