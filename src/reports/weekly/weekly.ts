/** The week's EAS log as the chief operator reviews it (73.1870(c)(3)), with what 11.35(a) wants explained. */

import type { Source } from "../../core/base/log-records.js";
import { hours, type Instant, localTime, MONTH_NAMES, minutes, monthStart, timestamp } from "../../core/base/time.js";
import { isNational } from "../../core/same/codes.js";
import { inputsInUse } from "../../core/settings/audio.js";
import type { Settings } from "../../core/settings/settings.js";
import { MAIN_STATION, settingsOf } from "../../core/settings/stations.js";
import type { Link } from "../../io/store/log-format.js";
import type { LogReader } from "../../io/store/log-reader.js";
import { lastSettingsOf, settingsAt } from "../../io/store/settings-history.js";
import { landmarksOf, type NoteEntry } from "./landmarks.js";
import { type Outage, outagesIn } from "./outages.js";
import { type Reception, TRAFFIC_KINDS, Traffic, type Transmission } from "./traffic.js";
import { type Span, type Week, weekOf } from "./week.js";

export interface Note {
  readonly at: Instant;
  readonly by: string;
  readonly text: string;
}

export interface SourceWeek {
  /** `input:1`, `cap` or `port:com2`. */
  readonly subject: string;
  readonly name: string;
  readonly testExpected: boolean;
  readonly tests: readonly Reception[];
  /** How many real alerts it gave. One stands in for its test (11.61(a)(4)). */
  readonly alerts: number;
}

/** To explain it, log a note with the topic `explanation`, the report's `week` and this `subject`. */
export interface Missing {
  readonly subject: string;
  readonly text: string;
  readonly explanations: readonly Note[];
}

export interface WeeklyReport {
  /** Its Sunday, as `2026-03-08`. */
  readonly week: string;
  readonly from: Instant;
  readonly to: Instant;
  readonly madeAt: Instant;
  /** The week is not over, so a test that is missing may yet come. */
  readonly inProgress: boolean;
  /** The station's id. */
  readonly station: string;
  readonly callSign: string;
  readonly timeZone: string;
  readonly sources: readonly SourceWeek[];
  /** Real alerts, without their duplicates. */
  readonly alertsReceived: readonly (Reception & { readonly sentAt?: Instant })[];
  /** Tests and alerts. */
  readonly sent: readonly Transmission[];
  readonly missing: readonly Missing[];
  readonly outages: readonly Outage[];
  readonly remarks: readonly Note[];
  /** Notes with the topic `sign-off` and this `week`. */
  readonly signOffs: readonly Note[];
  /** The week's last entry, for `tocsin log verify --seal`. */
  readonly seal?: Link;
}

type Gap = Omit<Missing, "explanations">;

/** 11.61(a)(1) */
const MONTHLY_TEST_LIMIT = minutes(60);
/** What is heard late on Saturday may go out on Sunday. */
const RELAY_MARGIN = hours(2);

const subjectOf = ({ kind, id }: Source): string => (kind === "cap" ? "cap" : `${kind}:${id}`);
const within = ({ from, to }: Span, { at }: { at: Instant }): boolean => at >= from && at < to;
/** A header that is stale, early or not valid shows nothing about its source's tests. */
const isValid = ({ verdict }: Reception): boolean => !["expired", "future", "recovered"].includes(verdict);
const standsInForTest = ({ event, isTest }: Reception | Transmission): boolean =>
  !isTest || ["RWT", "RMT", "NPT"].includes(event);

function sourcesOf(settings: Settings, received: readonly Reception[]): SourceWeek[] {
  const monitors = inputsInUse(settings).filter(
    ({ role, number }) => role === "monitor" && (settings.sources?.includes(number) ?? true),
  );
  const known = new Map(
    monitors.map(({ number, name, weeklyTest }) => [`input:${number}`, { name, testExpected: weeklyTest }]),
  );
  if (settings.cap.enabled) known.set("cap", { name: "IPAWS", testExpected: true });
  for (const { source } of received) {
    if (!known.has(subjectOf(source))) known.set(subjectOf(source), { name: source.name, testExpected: false });
  }
  return [...known].map(([subject, source]) => {
    const heard = received.filter((one) => subjectOf(one.source) === subject);
    const alerts = heard.filter((one) => !one.isTest && isValid(one)).length;
    return { subject, ...source, tests: heard.filter(({ isTest }) => isTest), alerts };
  });
}

function testsNotReceived(sources: readonly SourceWeek[]): Gap[] {
  return sources
    .filter(({ testExpected, alerts }) => testExpected && alerts === 0)
    .filter(({ tests }) => !tests.some((test) => isValid(test) && standsInForTest(test)))
    .map(({ subject, name }) => ({ subject, text: `No valid test was received from ${name}.` }));
}

function testsNotSent(traffic: Traffic, week: Week, month: Span | undefined, timeZone: string): Gap[] {
  const whole = traffic.sent.filter((sent) => sent.outcome === "complete" && standsInForTest(sent));
  const gaps: Gap[] = [];
  if (!whole.some((sent) => within(week, sent))) {
    gaps.push({ subject: "weekly-test", text: "No weekly test was sent, and nothing that stands in for one." });
  }
  // 11.61(a)(3), (4): a national test, or an alert with all four parts, takes the monthly test's place.
  const isMonthly = ({ event, isTest, hadMessage }: Transmission): boolean => (isTest ? event !== "RWT" : hadMessage);
  if (month && !whole.some((sent) => within(month, sent) && isMonthly(sent))) {
    const name = MONTH_NAMES[localTime(month.to - 1, timeZone).month - 1];
    gaps.push({
      subject: "monthly-test",
      text: `No monthly test was sent in ${name}, and nothing that stands in for one.`,
    });
  }
  return gaps;
}

function alertsNotRelayed(traffic: Traffic, week: Week, now: Instant, timeZone: string): Gap[] {
  const gaps = new Map<string, Gap>();
  for (const heard of traffic.received) {
    const mandatory = isNational(heard.event) || heard.event === "RMT";
    const owed = heard.verdict === "forward" || (mandatory && heard.verdict === "hold");
    if (!within(week, heard) || !owed || gaps.has(heard.identity)) continue;
    const relay = traffic.relayOf(heard);
    const subject = `entry:${heard.seq}`;
    const what = `The ${heard.eventName} from ${heard.source.name} at ${timestamp(heard.at, timeZone)}`;
    if (!relay) {
      const state = now - heard.at < MONTHLY_TEST_LIMIT ? "has not yet gone" : "did not go";
      const text = `${what} ${state} out whole. ${traffic.lastWord.get(heard.alert) ?? ""}`.trim();
      gaps.set(heard.identity, { subject, text });
    } else if (heard.event === "RMT" && relay.at - heard.at > MONTHLY_TEST_LIMIT) {
      const delay = Math.ceil((relay.at - heard.at) / minutes(1));
      gaps.set(heard.identity, { subject, text: `${what} went out after ${delay} minutes; the limit is 60.` });
    }
  }
  return [...gaps.values()];
}

/** `when` is any instant or local date (`2026-03-10`) in the week. `settings` are the unit's. The station may have been removed. */
export async function weeklyReport(
  log: LogReader,
  settings: Settings,
  when: Instant | string,
  now: Instant,
  station: string = MAIN_STATION,
): Promise<WeeklyReport> {
  const latest = await lastSettingsOf(log, settings, station);
  const { timeZone } = latest.station;
  const week = weekOf(when, timeZone);
  const monthEnd = monthStart(week.to, timeZone);
  const endingMonth =
    monthEnd > week.from && monthEnd <= now ? { from: monthStart(week.to, timeZone, -1), to: monthEnd } : undefined;

  const traffic = new Traffic();
  const range = { from: (endingMonth ?? week).from - RELAY_MARGIN, to: week.to + RELAY_MARGIN };
  for await (const entry of log.entries({ ...range, station, kinds: TRAFFIC_KINDS })) traffic.add(entry);
  const received = traffic.received.filter((heard) => within(week, heard));
  const settingsThen = settingsOf(await settingsAt(log, settings, { from: week.to }), station) ?? latest;
  const sources = sourcesOf(settingsThen, received);

  const landmarks = await landmarksOf(log, station);
  const notes = landmarks.notes.filter((note) => (note.week ? note.week === week.name : within(week, note)));
  const notesWhere = (test: (note: NoteEntry) => boolean): Note[] =>
    notes.filter(test).map(({ at, by, text }) => ({ at, by, text }));
  const gaps = [
    ...testsNotReceived(sources),
    ...testsNotSent(traffic, week, endingMonth, timeZone),
    ...alertsNotRelayed(traffic, week, now, timeZone),
  ];
  const explains = (note: NoteEntry, { subject }: Gap): boolean =>
    note.topic === "explanation" && note.subject === subject;

  return {
    week: week.name,
    from: week.from,
    to: week.to,
    madeAt: now,
    inProgress: now < week.to,
    station,
    callSign: settingsThen.station.callSign,
    timeZone,
    sources,
    alertsReceived: received
      .filter(({ isTest, verdict }) => !isTest && verdict !== "duplicate")
      .map((heard) => ({ ...heard, sentAt: traffic.relayOf(heard)?.at })),
    sent: traffic.sent.filter((sent) => within(week, sent)),
    missing: gaps.map((gap) => ({ ...gap, explanations: notesWhere((note) => explains(note, gap)) })),
    outages: await outagesIn(log, station, landmarks, { from: week.from, to: Math.min(week.to, now + 1) }),
    // An explanation that fits nothing on the page is still shown.
    remarks: notesWhere(
      (note) => note.topic === "remark" || (note.topic === "explanation" && !gaps.some((gap) => explains(note, gap))),
    ),
    signOffs: notesWhere(({ topic }) => topic === "sign-off"),
    seal: await log.seal({ from: week.from, to: week.to }),
  };
}
