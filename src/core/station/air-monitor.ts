/** An input tuned to our own transmitter confirms that each header, and then its EOM, really went out. */
import { seconds } from "../base/time.js";
import { inputsInUse } from "../settings/audio.js";
import { MAIN_STATION } from "../settings/stations.js";
import type { Alarms } from "./alarms.js";
import type { Context } from "./context.js";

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
  /** The input that heard its header. */
  input?: string;
}

export class AirMonitor {
  private awaited: Awaited[] = [];

  constructor(
    private readonly context: Context,
    private readonly alarms: Alarms,
  ) {}

  /** Those that hear this station's transmitter. */
  private get inputs(): string[] {
    return inputsInUse(this.context.settings)
      .filter(({ role, airOf = MAIN_STATION }) => role === "air" && airOf === this.context.id)
      .map(({ number }) => String(number));
  }

  opened(alert: string, header: string): void {
    if (this.inputs.length === 0) return;
    this.awaited.push({ alert, header, part: "header", deadline: this.context.now.mono + LONGEST_PATH });
  }

  /** An alert that was cut short may never have had two bursts on air. */
  closed(id: string, whole: boolean): void {
    const item = this.awaited.findLast(({ alert }) => alert === id);
    if (!item) return;
    item.closedAt = this.context.now.mono;
    item.deadline ??= item.closedAt + LONGEST_PATH;
    if (!whole) this.forget(item);
  }

  /** Returns whether the header was ours. */
  heardHeader(input: string, header: string): boolean {
    const item = this.awaited.find((other) => other.part === "header" && other.header.trim() === header.trim());
    if (!item || !this.inputs.includes(input)) return false;
    item.part = "EOM";
    item.input = input;
    item.deadline = item.closedAt === undefined ? undefined : item.closedAt + LONGEST_PATH;
    return true;
  }

  heardEom(input: string): void {
    const item = this.awaited.find((other) => other.input === input);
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
