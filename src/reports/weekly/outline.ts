/** The report's words, which the page and the mail lay out each in its own way. */

import type { AirOutcome, Standing, Verdict } from "../../core/base/log-records.js";
import { type Instant, localTime, MONTH_NAMES, padded, timestamp } from "../../core/base/time.js";
import type { Outage } from "./outages.js";
import type { Transmission } from "./traffic.js";
import type { Note, ReceivedAlert, SourceWeek, WeeklyReport } from "./weekly.js";

export interface Row {
  readonly cells: readonly string[];
  /** Something is wrong here. */
  readonly flagged?: boolean;
}

export interface Section {
  readonly title: string;
  /** Each heading with its share of the width, in percent. */
  readonly columns: Readonly<Record<string, number>>;
  readonly rows: readonly Row[];
}

export interface Outline {
  readonly title: string;
  readonly period: string;
  readonly summary: string;
  readonly sections: readonly Section[];
  readonly signatures: readonly string[];
  readonly footer: readonly string[];
}

const DAY_NAMES = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
/** 128 bits: short enough to type, and too long to forge. */
const SEAL_DIGITS = 32;

const VERDICTS: Record<Verdict, string> = {
  forward: "Selected, not sent",
  hold: "Held, not sent",
  log: "Logged",
  duplicate: "Duplicate",
  expired: "Expired",
  future: "Dated in the future",
  recovered: "Not valid: no two bursts matched",
};

const OUTCOMES: Record<AirOutcome, string> = {
  complete: "Complete",
  aborted: "Aborted",
  overridden: "Overridden",
  failed: "Failed",
  interrupted: "Interrupted",
};

/** For an alert that the station took in hand. */
const FATE_WORDS: Partial<Record<Standing, string>> = {
  aborted: "Aborted",
  dropped: "Dropped, not sent",
  expired: "Expired, not sent",
  withdrawn: "Withdrawn by its sender",
  lost: "Lost, not sent",
};

const resultOf = ({ sentAt, standing, verdict }: ReceivedAlert): string =>
  sentAt ? "Sent" : ((standing && FATE_WORDS[standing]) ?? VERDICTS[verdict]);

function outcomeOf({ outcome, hadMessage, event }: Transmission): string {
  if (!outcome) return "Not ended";
  return outcome === "complete" && !hadMessage && event !== "RWT" ? "Complete, codes only" : OUTCOMES[outcome];
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function longDate(at: Instant, timeZone: string): string {
  const { year, month, day } = localTime(at, timeZone);
  return `${MONTH_NAMES[month - 1]} ${day}, ${year}`;
}

/** `Tue 03/10 11:00:00 EDT` within the week, and the whole date outside it. */
function timeIn({ from, to, timeZone }: WeeklyReport, at: Instant): string {
  if (at < from || at >= to) return timestamp(at, timeZone);
  const { weekday, month, day } = localTime(at, timeZone);
  return `${DAY_NAMES[weekday]} ${padded(month)}/${padded(day)}${timestamp(at, timeZone).slice(10)}`;
}

function summaryOf({ missing, inProgress, served }: WeeklyReport): string {
  if (!served) return "The unit did not serve this station in that week.";
  const soFar = inProgress ? " so far; the week is not over" : "";
  if (missing.length === 0) return `Nothing is missing${soFar}.`;
  const unexplained = missing.filter(({ explanations }) => explanations.length === 0).length;
  return `${counted(missing.length, "item")} missing, ${unexplained || "none"} without an explanation${soFar}.`;
}

function sourceRows(report: WeeklyReport, { subject, name, tests, alerts, testExpected }: SourceWeek): Row[] {
  const flagged = report.missing.some((gap) => gap.subject === subject);
  const standIn = alerts > 0 ? `No test; ${counted(alerts, "alert")} received in its place` : "None";
  if (tests.length === 0) return [{ cells: [name, "", testExpected ? standIn : "None expected", ""], flagged }];
  return tests.map(({ at, eventName, header, verdict, seq }) => {
    const doubt = ["expired", "future", "recovered"].includes(verdict) ? ` (${VERDICTS[verdict]})` : "";
    return { cells: [name, timeIn(report, at), `${eventName}${doubt}\n${header}`, String(seq)], flagged };
  });
}

function outageRow(report: WeeklyReport, { what, from, to, by, times, overdue }: Outage): Row {
  const details = [
    what,
    by && `Entered by ${by}.`,
    times && `It came and went ${times} times.`,
    overdue && "Out for more than 60 days: 11.35(c) requires a request to the FCC.",
  ];
  const until = to === undefined ? "Not restored" : timeIn(report, to);
  return { cells: [details.filter(Boolean).join("\n"), timeIn(report, from), until], flagged: overdue };
}

export function outline(report: WeeklyReport): Outline {
  const { timeZone, seal } = report;
  const time = (at: Instant): string => timeIn(report, at);
  const signed = ({ at, by, text }: Note): string => `${text}\nBy ${by}, ${timestamp(at, timeZone)}`;
  const sent = (title: string, tests: boolean): Section => ({
    title,
    columns: { Time: 22, Event: 48, From: 14, Result: 10, Entry: 6 },
    rows: report.sent
      .filter(({ isTest }) => isTest === tests)
      .map((one) => ({
        cells: [time(one.at), `${one.eventName}\n${one.header}`, one.source.name, outcomeOf(one), `${one.seq}`],
        flagged: one.outcome !== "complete",
      })),
  });
  const sections: Section[] = [
    {
      title: "Missing",
      columns: { What: 50, Explanation: 50 },
      rows: report.missing.map(({ text, explanations }) => ({
        cells: [text, explanations.map(signed).join("\n") || "None entered"],
        flagged: explanations.length === 0,
      })),
    },
    {
      title: "Tests received",
      columns: { Source: 22, Time: 22, Test: 49, Entry: 7 },
      rows: report.sources.flatMap((source) => sourceRows(report, source)),
    },
    sent("Tests sent", true),
    sent("Alerts sent", false),
    {
      title: "Alerts received",
      columns: { Time: 22, Event: 48, From: 14, Result: 10, Entry: 6 },
      rows: report.alertsReceived.map((one) => ({
        cells: [time(one.at), `${one.eventName}\n${one.header}`, one.source.name, resultOf(one), `${one.seq}`],
      })),
    },
    {
      title: "Equipment out of service",
      columns: { What: 54, From: 23, Until: 23 },
      rows: report.outages.map((outage) => outageRow(report, outage)),
    },
    { title: "Remarks", columns: { Remark: 100 }, rows: report.remarks.map((note) => ({ cells: [signed(note)] })) },
  ];
  return {
    title: `${report.callSign} weekly EAS report`,
    period: `Sunday, ${longDate(report.from, timeZone)} to Saturday, ${longDate(report.to - 1, timeZone)}`,
    summary: summaryOf(report),
    sections: report.remarks.length > 0 ? sections : sections.slice(0, -1),
    signatures: report.signOffs.map((note) => signed(note).replace(/\s+/g, " ")),
    footer: [
      `Made from the station log on ${timestamp(report.madeAt, timeZone)}.`,
      seal
        ? `To check the log against this report: tocsin log verify --seal ${seal.seq}:${seal.hash.slice(0, SEAL_DIGITS)}`
        : "The log holds no entry for this week.",
    ],
  };
}
