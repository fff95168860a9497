/** Logs codes that made no alert. They explain a missed test (11.35(a)); a source that sends them all day is summed up. */

import type { LogRecord, Source } from "../base/log-records.js";
import { minutes, seconds } from "../base/time.js";

/** Longer than any gap between two bursts of one header, and than the longest burst. */
const GROUP_OVER_AFTER = seconds(12);
const LIMIT = { entries: 20, period: minutes(60) };

export class StrayBursts {
  private group: { readonly texts: string[]; at: number } | undefined;
  private period = { start: Number.NEGATIVE_INFINITY, count: 0 };

  constructor(
    private readonly source: () => Source,
    private readonly record: (record: LogRecord) => void,
  ) {}

  headerBurst(text: string, mono: number): void {
    this.group = { texts: [...(this.group?.texts ?? []).slice(-2), text], at: mono };
  }

  /** The bursts so far have made a message after all. */
  explained(): void {
    this.group = undefined;
  }

  tick(mono: number): void {
    if (this.group && mono - this.group.at >= GROUP_OVER_AFTER) this.closeGroup(mono);
  }

  eom(mono: number): void {
    if (this.group) this.closeGroup(mono);
    else this.reject(mono, "an EOM with no header before it.");
  }

  reject(mono: number, what: string, header?: string): void {
    if (mono - this.period.start >= LIMIT.period) this.period = { start: mono, count: 0 };
    const count = ++this.period.count;
    if (count > LIMIT.entries) return;
    const source = this.source();
    const last = count === LIMIT.entries ? " More stray codes from this input will not be logged within the hour." : "";
    this.record({ kind: "rejected", source, header, text: `${source.name} gave ${what}${last}` });
  }

  private closeGroup(mono: number): void {
    const texts = this.group?.texts ?? [];
    this.group = undefined;
    const what = texts.length === 1 ? "one header burst alone" : `${texts.length} header bursts, and no two matched`;
    this.reject(mono, `${what}, which is no valid header (11.33(a)(10)).`, texts.at(-1));
  }
}
