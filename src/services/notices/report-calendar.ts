/** Which weekly reports a channel owes: each station's, by that station's own week. */
import { days, hours, type Instant, weekStart } from "../../core/base/time.js";
import { stationsOf } from "../../core/settings/stations.js";
import type { UnitLink } from "../../loop/link/contract.js";
import { keyOf, type Progress } from "./progress.js";

/** What is heard late on Saturday may go out on Sunday, and belongs in the report. */
const REPORT_DELAY = hours(2);
const REPORTS_CAUGHT_UP = 4;

export interface DueReport {
  readonly station: string;
  readonly timeZone: string;
  /** An instant in its week. */
  readonly week: Instant;
}

/** A week is noted by its middle, so that a change of time zone does not make it another week. */
const midweek = (at: Instant, timeZone: string, weeksLater: number): Instant =>
  weekStart(at, timeZone, weeksLater) + days(3);

export class ReportCalendar {
  constructor(
    private readonly channel: string,
    private readonly link: UnitLink,
    private readonly progress: Progress,
  ) {}

  /** A station's oldest finished week whose report has not gone out. */
  get due(): DueReport | undefined {
    const { at, clockTrusted } = this.link.status();
    for (const { station, timeZone, week } of clockTrusted ? this.#noted : []) {
      if (week === undefined || week > at) continue;
      const thisWeek = weekStart(at - REPORT_DELAY, timeZone);
      if (week < thisWeek)
        return { station, timeZone, week: Math.max(week, thisWeek - days(7 * REPORTS_CAUGHT_UP - 3)) };
    }
    return undefined;
  }

  /** Reports are owed from the week in which they were turned on, or the station was added. */
  async follow(wanted: boolean): Promise<void> {
    const { at, clockTrusted } = this.link.status();
    for (const { station, timeZone, week: noted } of this.#noted) {
      // A week far ahead was noted while the clock was wrong.
      const stands = noted !== undefined && (!clockTrusted || noted <= midweek(at, timeZone, 1));
      const current = clockTrusted ? midweek(at, timeZone, 0) : undefined;
      const week = wanted ? (stands ? noted : current) : undefined;
      if (week !== noted) await this.#note(station, week);
    }
  }

  sent({ station, timeZone, week }: DueReport): Promise<void> {
    return this.#note(station, midweek(week, timeZone, 1));
  }

  get #noted(): (Omit<DueReport, "week"> & { readonly week?: Instant })[] {
    return [...stationsOf(this.link.settings())].map(([station, settings]) => ({
      station,
      timeZone: settings.station.timeZone,
      week: this.progress.of(keyOf(this.channel, station)).week,
    }));
  }

  #note(station: string, week: Instant | undefined): Promise<void> {
    return this.progress.note(keyOf(this.channel, station), { week });
  }
}
