/** The log and the weekly report say what the listener heard, and what needs a person stays in the alarms. */
import { MemoryFlash } from "../../hal/sim/flash.js";
import { parseSettings } from "../../src/core/settings/settings.js";
import { LogReader, StationLog } from "../../src/io/store/log.js";
import { weeklyReport } from "../../src/reports/weekly/weekly.js";
import type { Case } from "./case.js";
import { wholeAt } from "./heard.js";
import { cutsOf } from "./judge-warnings.js";
import { START, settingsOf } from "./plan.js";
import { keyOf } from "./tokens.js";

const ONE_OFF = ["alert-missed", "sent-without-voice"];

function logsWhatAired(at: Case) {
  const starts = at.entries.filter(({ kind }) => kind === "sent-start");
  const ends = at.entries.filter(({ kind }) => kind === "sent-end");
  const unlogged = at.transmissions.flatMap((sent) => {
    if (at.forgot(sent.from - 1, sent.eomAt ?? Number.POSITIVE_INFINITY)) return [];
    if (!starts.some(({ header, t }) => header === sent.header && Math.abs(t - sent.from) < 3))
      return `the header at ${sent.from} is not in the log`;
    const end = ends.find(({ header, t }) => header === sent.header && t >= sent.from);
    const alert = at.alertOf(sent);
    if (!end) return `the log has no end for the header at ${sent.from}`;
    const lastWord = alert && wholeAt(sent, alert);
    const wasPlain =
      lastWord && cutsOf(at, sent).length === 0 && sent.eomAt - lastWord < 2.5 && sent.program.length === 0;
    if (wasPlain && end.outcome !== "complete" && !["overridden", "aborted"].includes(end.outcome))
      return `${at.name(alert)} was heard whole at ${sent.from}, and the log says ${end.outcome}`;
    const spoke = sent.words.length + sent.program.length > 0;
    return end.outcome === "complete" && Boolean(end.voice) !== spoke && cutsOf(at, sent).length === 0
      ? `the log is wrong about the voice of the alert at ${sent.from}`
      : [];
  });
  const invented = ends.flatMap(({ header, outcome, t }) =>
    outcome !== "complete" ||
    at.transmissions.some((sent) => sent.header === header && sent.validAt < t && sent.eomAt <= t + 1)
      ? []
      : `the log says that ${header} aired in full at ${t}, and it did not`,
  );
  // A burst that a power cut broke off is no header, but it was on air.
  const sounded = at.run.air.get(at.station.callSign).filter(({ token }) => token.first);
  const unannounced = sounded.flatMap(({ t }) =>
    starts.some((start) => start.t <= t + 0.3 && start.t > t - 3) ||
    at.transmissions.some((sent) => sent.from < t - 2 && !(sent.eomAt < t)) ||
    at.during("power", t - 4, t - 0.5).length > 0 ||
    at.during("output", t - 40, t).length > 0 ||
    at.forgot(t - 1, t + 1) ||
    at.during("storage", t).length > 0
      ? []
      : `a header began at ${t} before the log had it`,
  );
  return [...unlogged, ...invented, ...unannounced];
}

function keepsItsAlarms(at: Case) {
  const lost = ONE_OFF.flatMap((code) => {
    const [raised] = at.alarms([code]);
    const stands = at.end.alarms.some((alarm) => alarm.code === code && alarm.station === at.station.id);
    return !raised ||
      stands ||
      at.forgot(raised.t, Number.POSITIVE_INFINITY) ||
      at.during("power", raised.t, raised.t + 1).length > 0
      ? []
      : `the alarm ${code} went with nobody having acknowledged it`;
  });
  const stuck = at.done.filter(
    ({ type, from, to }) => type === "break" && to - from > 5500 && at.during("power", from, to).length === 0,
  );
  const unnoticed = stuck.filter(
    ({ from, to }) => at.alarms(["hold-off-stuck"], from, to).length === 0 && to < at.run.plan.seconds,
  );
  const errors = at.alarms(["internal-error"]).map(({ text }) => text);
  const ownCallSigns = at.spec.stations.map(({ callSign }) => callSign.padEnd(8));
  const ownAsSource = at.entries.filter(
    ({ kind, header, echo, source }) =>
      kind === "received" &&
      source.kind === "input" &&
      ownCallSigns.some((sign) => header.endsWith(`-${sign}-`)) &&
      !echo,
  );
  return [
    ...lost,
    ...unnoticed.map(({ from }) => `the hold-off contact stuck at ${from}, with no alarm`),
    ...ownAsSource.slice(0, 1).map(({ t }) => `its own transmission counted as received at ${t}`),
    ...errors,
  ];
}

export const judgeRecords = (at: Case): string[] => [...logsWhatAired(at), ...keepsItsAlarms(at)];

/** Slow, so the core tier asks it of one station a day. */
export async function judgeReport(at: Case): Promise<string[]> {
  const troubled = at.done.some(({ type }) => type === "clock") || at.forgot(0, Number.POSITIVE_INFINITY);
  if (troubled || at.alerts.some(({ reissues }) => reissues)) return [];
  const flash = new MemoryFlash();
  const log = await StationLog.open(flash, START);
  for (const { t: _, ...entry } of at.end.entries) log.append(entry, entry.at);
  await log.synced();
  const end = at.utc(at.run.plan.seconds);
  const report = await weeklyReport(
    new LogReader(flash),
    parseSettings(settingsOf(at.spec)),
    START,
    end,
    at.station.id,
  );
  const heard = at.transmissions.filter(({ validAt }) => validAt !== undefined);
  const missing = heard.filter(
    (sent) =>
      !report.sent.some(({ header, at: when }) => header === sent.header && Math.abs(when - at.utc(sent.from)) < 3000),
  );
  const wrong = report.alertsReceived.flatMap(({ header, sentAt, verdict, event }) => {
    const airings = heard.filter(({ key }) => key === keyOf(header));
    const alert = at.alerts.find(({ key }) => key === keyOf(header));
    const whole = airings.some(
      (sent) => wholeAt(sent, alert) && cutsOf(at, sent).length === 0 && sent.eomAt - wholeAt(sent, alert) < 2.5,
    );
    const wasStopped = at.logOf(alert).some(({ outcome }) => outcome === "aborted" || outcome === "overridden");
    if (sentAt !== undefined && airings.length === 0)
      return `the report says that the ${event} was sent, and it was not`;
    const isCredited = report.alertsReceived.some((row) => keyOf(row.header) === keyOf(header) && row.sentAt);
    if (!isCredited && whole && !wasStopped) return `the report does not say that the ${event} was sent`;
    const wasMissed =
      verdict === "forward" && airings.length === 0 && at.logOf(alert).some(({ state }) => state === "expired");
    return wasMissed && !report.missing.some(({ subject }) => subject.startsWith("entry:"))
      ? `the report does not miss the ${event}`
      : [];
  });
  return [...missing.map(({ from }) => `the report lacks the transmission at ${from}`), ...wrong];
}
