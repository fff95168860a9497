/** Nothing withdrawn, expired or unasked is heard, no words go round, dead air is bounded, and every header is ended. */
import { type Case, isNational } from "./case.js";
import { cutsOf } from "./judge-warnings.js";
import { signed } from "./tokens.js";

/** A message that starts over from a second copy can run through the reset time twice, between its codes and tones. */
const LONGEST_ALERT = 360;

const isOwnTest = ({ key }) => key.startsWith("ZCZC-EAS-RWT-");

function wasOrdered(at: Case, alert, sent, types: string[]) {
  const first = at.copiesOf(alert)[0]?.from ?? 0;
  return types.some((type) => at.during(type, first, sent.from).some(({ command = "send" }) => command === "send"));
}

function mayAir(at: Case, sent) {
  const alert = at.alertOf(sent);
  if (!alert) return isOwnTest(sent) && at.station.weeklyTest ? undefined : "nobody sent it";
  const policy = at.policyFor(alert);
  const copies = at.copiesOf(alert);
  const byPerson = wasOrdered(at, alert, sent, ["operator"]);
  const byAnyone = wasOrdered(at, alert, sent, ["operator", "send-contact"]);
  const senders = (at.spec.shared && isNational(alert) ? at.spec.stations : [at.station]).map(({ callSign }) =>
    signed(alert.key, callSign),
  );
  if (!senders.includes(sent.header)) return "it has another station's call sign";
  const sameHeader = at.alerts.filter(({ key }) => key === alert.key).flatMap((one) => at.copiesOf(one));
  if (!byPerson && !sameHeader.some(({ from }) => from <= sent.from)) return "no valid header of it had come";
  if (policy === "never" || (policy === "person" && !byPerson) || (policy === "hold" && !byAnyone))
    return "its rules do not let it";
  if (policy === "forward" && !byAnyone && at.isManual(sent.from - 3) && at.isManual(sent.from))
    return "the station was in manual mode";

  const clockIsWrong = at.during("clock", sent.from - 3, sent.from).length > 0;
  // With no clock before a power cut, nothing tells how long ago an alert came.
  const lostTrack =
    at.during("clock", copies[0]?.from).length > 0 && at.during("power", copies[0].from, sent.from).length > 0;
  const grace = alert.event === "RMT" && copies.some(({ validAt }) => validAt < alert.expires) ? 420 : 0;
  if (sent.from > at.expiryOf(alert, sent.from - 3) + grace + 3 && !(clockIsWrong && byPerson)) return "it had expired";
  if (
    copies.length > 0 &&
    copies.every(({ validAt }) => validAt < alert.issued - 900 || validAt > sent.from + 1) &&
    !copies.some(({ cap }) => cap) &&
    !byPerson &&
    !lostTrack
  )
    return "it came too early";
  const withdrawal = at.withdrawalOf(alert);
  const isAnew = at.alerts.some(({ reissues }) => reissues === alert.number) && sent.words.length === 0;
  if (withdrawal && sent.from > at.polledAfter(withdrawal.from) + 2 && !isAnew && !at.forgot(0, sent.from))
    return "it had been withdrawn";

  const since = Math.min(...sameHeader.map(({ from }) => from));
  const inBreak = at.during("break", sent.from - 3).find(({ from, to }) => to > sent.from && from > sent.from - 3590);
  const others = at.alerts.filter((other) => other.expires > sent.from && other.issued < sent.from);
  const turns = at.spec.shared ? at.spec.stations.length : 1;
  const backlog = turns * others.reduce((sum, { words }) => sum + 175 + words, 0);
  const isPressed = others.some(
    (other) =>
      at.expiryOf(other) - sent.from < 300 + backlog || sent.from - at.copiesOf(other)[0]?.from > 860 - backlog,
  );
  const mayPass =
    isNational(alert) ||
    sent.from >= alert.expires ||
    byAnyone ||
    isPressed ||
    at.station.automation ||
    sent.from - since > 850;
  return inBreak && !mayPass ? "the hold-off contact was closed" : undefined;
}

function saysWhatItShould(at: Case, sent) {
  const alert = at.alertOf(sent);
  if (!alert) return [];
  const faults = [];
  // A source that lost its EOM runs on into its next message only if that one's header was lost too.
  const foreign = sent.words.find((word) => at.alerts[word.alert - 1]?.key !== alert.key);
  const lostCodes = at.run.done.some(
    ({ type, damage }) => ["input", "power", "output"].includes(type) || damage === "one-burst",
  );
  if (foreign && !lostCodes && alert.event !== "EAN")
    faults.push(`${at.name(alert)} carried the words of alert ${foreign.alert}`);
  const asked = at.run.done.filter(
    ({ type, request, from }) => type === "request" && request === "voice" && from < sent.eomAt,
  ).length;
  const counts = new Map();
  for (const { alert: number, n } of sent.words) counts.set(`${number} ${n}`, (counts.get(`${number} ${n}`) ?? 0) + 1);
  if (Math.max(0, ...counts.values()) > 4 + 2 * asked)
    faults.push(`the words of ${at.name(alert)} went round in a loop at ${sent.from}`);

  const copies = at.copiesOf(alert);
  const clean = copies.find(
    (copy) => copy.clean && copy.validAt < sent.from && at.during("power", copy.from, sent.from).length === 0,
  );
  const late = sent.program.filter(({ t }) => clean && t > clean.to + 3).reduce((sum, { seconds }) => sum + seconds, 0);
  const deceived = copies.some(
    ({ sent: theirs, input, from, to }) =>
      (theirs?.eomAt !== undefined && theirs.program.length + theirs.rests.length > 0) ||
      at.during("input", from, to).some((event) => event.input === input),
  );
  if (late > 3 && alert.event !== "EAN" && !deceived && at.during("clock", clean.from, sent.from).length === 0)
    faults.push(`${at.name(alert)} carried ${late} s of another station's program, with a clean copy in hand`);
  return faults;
}

function isEnded(at: Case, sent) {
  if (sent.eomAt === undefined)
    return sent.validAt === undefined || at.forgot(sent.from - 1, sent.from + 600)
      ? []
      : [`the header at ${sent.from} got no EOM`];
  const alert = at.alertOf(sent);
  if (cutsOf(at, sent).length > 0 || at.forgot(0, sent.eomAt)) return [];
  if (alert?.event !== "EAN")
    return sent.eomAt - sent.from > LONGEST_ALERT ? [`the header at ${sent.from} stayed open until ${sent.eomAt}`] : [];
  // An EAN is over everywhere soon after its source has ended it, unless that EOM was lost on the way.
  const sources = at.run.done.filter((event) => event.type === "transmit" && event.alert === alert.number);
  const ends = sources.map(({ from, cells }) => from + cells.length / 2);
  const lost = at.run.done.some(
    ({ type, from, to, fault }) =>
      (type === "power" ||
        type === "output" ||
        type === "clock" ||
        (type === "input" && (fault === "fade" || to - from < 21))) &&
      to > sources[0].from &&
      from < sent.eomAt,
  );
  const ended = sources.every(({ damage }) => !["no-eom", "vanishes"].includes(damage));
  const limit = Math.max(...ends, sent.from + alert.words) + 240;
  return ended && !lost && sent.eomAt > limit
    ? [`${at.name(alert)} held the air until ${sent.eomAt}, long after its source had ended`]
    : [];
}

function leavesNoDeadAir(at: Case) {
  return at.silences.flatMap(({ from, to }) => {
    if (to - from <= 10) return [];
    const sent = at.transmissions.findLast((one) => one.from <= from);
    const alert = sent && !(sent.eomAt < from) && at.alertOf(sent);
    if (!alert || !isNational(alert) || at.during("output", from + 4, to - 4).length > 0)
      return [`${to - from} s of dead air from ${from}`];
    const leader = at.spec.shared ? at.end.entries : at.entries;
    const called = leader.some(
      ({ code, active, t }) => code === "national-in-doubt" && active && t >= sent.from && t <= from + 14,
    );
    return called || to - from <= 14 || at.forgot(from, to)
      ? []
      : [`${to - from} s of dead air in ${at.name(alert)} from ${from}, with no alarm`];
  });
}

function sendsItsWeeklyTest(at: Case) {
  const tests = at.transmissions.filter(
    (sent) => isOwnTest(sent) && sent.bursts.length >= 3 && sent.eomAt - sent.from < 200,
  );
  const troubled = ["clock", "power", "operator"].some((type) => at.during(type, 9.9 * 3600, 17 * 3600).length > 0);
  if (!at.station.weeklyTest || troubled || at.during("output", 14 * 3600, 17 * 3600).length > 0) return [];
  const wasCut = tests.some((sent) => cutsOf(at, sent).length > 0);
  return tests.length === 1 || (wasCut && tests.length === 2) ? [] : [`${tests.length} weekly tests aired`];
}

export function judgeAir(at: Case): string[] {
  const unasked = at.transmissions.flatMap((sent) => {
    const why = mayAir(at, sent);
    return why ? `${sent.header} aired at ${sent.from}, but ${why}` : [];
  });
  return [
    ...unasked,
    ...at.strays.slice(0, 1).map(({ t, alert }) => `words of alert ${alert} aired at ${t} with no header`),
    ...at.transmissions.flatMap((sent) => [...saysWhatItShould(at, sent), ...isEnded(at, sent)]),
    ...leavesNoDeadAir(at),
    ...sendsItsWeeklyTest(at),
    ...(at.end.closedRelays.includes(at.station.id) ? ["the relay was left closed"] : []),
  ];
}
