/** Each warning that a station should carry, and of which it had a usable copy, is heard whole, in time, once. */
import { type Case, isNational, overlaps } from "./case.js";
import { wholeAt } from "./heard.js";

const MISSED = ["alert-missed", "alert-cut-short", "alert-against-clock", "sent-without-voice"];
const airtime = ({ words }) => 25 + words;
const lengthIn = (spans, from, to) =>
  spans.reduce((sum, span) => sum + Math.max(Math.min(span.to + 30, to) - Math.max(span.from, from), 0), 0);

/** Seconds of its station's program before a copy's first word, relayed or between automation's steps. */
function leadOf({ sent }) {
  const spans = [
    ...(sent?.program ?? []).map(({ t, seconds }) => ({ from: t - seconds, to: t })),
    ...(sent?.rests ?? []),
  ];
  return spans.filter(({ to }) => to <= sent.words[0]?.t).reduce((sum, { from, to }) => sum + to - from, 0);
}

const spanOf = ({ from, eomAt }) => ({ from, to: (eomAt ?? from) + 3 });

/** Whatever cut a transmission short from outside. */
export function cutsOf(at: Case, sent) {
  const to = sent.eomAt ?? Number.POSITIVE_INFINITY;
  return ["power", "output"].flatMap((type) => at.during(type, sent.from - 1, to + 3));
}

const isOverridden = (at: Case, sent) =>
  [...at.transmissions, ...at.sisters].some(
    (other) =>
      /-(EAN|NPT)-/.test(other.key) && other.from > sent.from && other.from < sent.eomAt + (at.spec.shared ? 16 : 8),
  );

/** Why this copy obliges the station to nothing, if it does not. */
function excuse(at: Case, alert, copy) {
  const policy = at.policyFor(alert);
  const expires = Math.min(alert.expires, alert.capExpires ?? Number.POSITIVE_INFINITY);
  const first = at.copiesOf(alert)[0].from;
  const airings = at.airingsOf(alert);
  const isMonthly = alert.event === "RMT";
  if (copy.validAt < alert.issued - 900 || copy.validAt >= expires - 1) return "untimely";
  if (policy !== "must" && at.isManual(first, expires)) return "manual";
  if (at.withdrawalOf(alert) && (at.spec.cap || at.alerts.some(({ reissues }) => reissues === alert.number)))
    return "withdrawn";
  if (alert.reissues && !copy.cap) return "a duplicate of what it reissues";
  if (at.during("operator", first, expires + 400).some(({ command, ok }) => ok && command !== "send"))
    return "operator";
  if (at.during("rescue", first, expires).some(({ ok }) => ok) && alert.event !== "EAN") return "reset";
  if (at.during("clock", first, expires).some(({ trusted }) => trusted)) return "a trusted clock was wrong";
  if (at.during("storage", copy.from, copy.to).length > 0 && at.during("power", copy.to, expires).length > 0)
    return "its voice was never stored";
  if (at.forgot(first, expires)) return "storage was full at a power cut";
  if (airings.filter((sent) => cutsOf(at, sent).length > 0).length > 1) return "cut short twice";
  if (
    at.copiesOf(alert).length > 1 &&
    airings.some((sent) => sent.eomAt < copy.validAt + 4 && cutsOf(at, sent).length === 0 && !isOverridden(at, sent))
  )
    return "it had aired before this copy came (11.33(a)(10))";
  const [ours] = airings;
  const heard = new Set(ours?.words.map(({ n }) => n));
  if (ours && copy.validAt > ours.from + 4 && alert.words - heard.size <= 6) return "it could not be told from an echo";
  // No unit can tell another station's program, or a message that was cut off before its EOM, from a whole message.
  const joinedLate = ({ damage, from, to }) => damage === "header-inside" && at.during("power", from, to).length > 0;
  const deceives = (other) =>
    !other.cap &&
    !other.whole &&
    other.from < copy.to &&
    (other.input !== copy.input || copy.validAt > ours?.from + 12) &&
    (other.damage === undefined || joinedLate(other) || at.during("input", other.from, other.to).length > 0);
  if (!copy.cap && at.copiesOf(alert).some((other) => deceives(other) && (other.from < copy.from + 1 || !copy.clean)))
    return "a copy that was not whole seemed so";
  const aired = at.copiesOf(alert).filter((other) => other.from < airings.at(-1)?.eomAt);
  if (!copy.cap && aired.length > 1 && aired.some((other) => leadOf(other) > (other === copy ? 0 : 25)))
    return "program before its message put one copy out of step with the others";
  if (
    !copy.clean &&
    at.copiesOf(alert).some((other) => other !== copy && at.during("power", other.from, other.to).length > 0)
  )
    return "poor copies only";

  const until = isMonthly ? Math.max(expires, copy.to + 200) : expires;
  const nationals = at.transmissions.filter(({ key }) => key !== alert.key && /-(EAN|NPT)-/.test(key)).map(spanOf);
  const outages = ["power", "output", "clock"].flatMap((type) => at.during(type, first, until));
  const rivals = at.alerts.filter(
    (other) => other !== alert && other.issued < until && other.expires > copy.from && other.expires < until + 300,
  );
  const turns = at.spec.shared ? at.spec.stations.length : 1;
  const needs =
    turns * (150 + airtime(alert) + rivals.reduce((sum, other) => sum + airtime(other), 0)) +
    lengthIn([...outages, ...nationals], copy.to, until);
  const hadNoRival = isMonthly && outages.length + nationals.length + rivals.length === 0 && turns === 1;
  return hadNoRival || until - copy.to >= needs + (outages.length > 0 ? airtime(alert) : 0)
    ? undefined
    : "too little time";
}

function isHeardWhole(at: Case, alert) {
  const owed = at.copiesOf(alert).find((copy) => copy.whole && !excuse(at, alert, copy));
  const ends = at.airingsOf(alert).flatMap((sent) => wholeAt(sent, alert) ?? []);
  if (!owed || alert.words === 0) return [];
  if (ends.length === 0) return [`${at.name(alert)} was never heard whole, though a usable copy came at ${owed.from}`];
  const limit = alert.event === "RMT" ? Math.max(at.expiryOf(alert), owed.to + 300) : at.expiryOf(alert);
  return ends[0] > limit ? [`${at.name(alert)} was heard whole only at ${ends[0]}, after it had expired`] : [];
}

function isHeardOnce(at: Case, alert) {
  const airings = at.airingsOf(alert).filter(({ validAt }) => validAt !== undefined);
  return airings.slice(1).flatMap((again, n) => {
    const before = airings[n];
    const ordered = ["operator", "send-contact"].some((type) =>
      at.during(type, before.from, again.from).some(({ command }) => command !== "abort"),
    );
    if (
      ordered ||
      at.forgot(before.from - 300, again.from) ||
      at.alerts.some(({ reissues }) => reissues === alert.number) ||
      alert.reissues
    )
      return [];
    const lastWord = wholeAt(before, alert);
    const cutAt = Math.min(...cutsOf(at, before).map(({ from }) => from));
    const abort = at
      .during("operator", before.from - 1, before.eomAt)
      .some(({ command, ok }) => ok && command === "abort");
    // Until its source's EOM has come and gone, a unit cannot know that the last word was the last.
    const endKnown =
      lastWord !== undefined && before.program.length === 0 && before.eomAt - lastWord < 4 && before.rests.length === 0;
    // After a lost EOM nothing shows that every word has come, so a copy that runs longer is taken to have more.
    const inDoubt =
      (before.program.length > 0 || before.eomAt - lastWord > 5) &&
      [again, ...at.copiesOf(alert).flatMap(({ sent }) => sent ?? [])].some(
        ({ program }) => program.length > before.program.length,
      );
    if (
      lastWord !== undefined &&
      !inDoubt &&
      (endKnown ? !isOverridden(at, before) && cutAt > lastWord + 3 : cutAt > before.eomAt && !isOverridden(at, before))
    )
      return [`${at.name(alert)} was heard whole at ${before.from}, and aired again at ${again.from}`];
    if (abort && cutAt === Number.POSITIVE_INFINITY)
      return [`${at.name(alert)} aired again at ${again.from}, after an abort`];
    const setbacks = airings
      .slice(0, n + 1)
      .filter(
        (sent) =>
          sent.words.length > 0 &&
          !wholeAt(sent, alert) &&
          at.during("power", sent.from + 8, sent.words.at(-1).to + 1).length > 0,
      );
    if (setbacks.length > 1) return [`${at.name(alert)} aired again at ${again.from}, after two power cuts`];
    const wasCut = cutAt <= before.eomAt + 3 || isOverridden(at, before);
    const saysMore =
      again.words.length + again.program.length > before.words.length ||
      (lastWord === undefined &&
        at.copiesOf(alert).some((copy) => !copy.whole && overlaps(copy, again.from, again.eomAt))) ||
      cutsOf(at, again).length > 0 ||
      isOverridden(at, again);
    return wasCut || saysMore ? [] : [`${at.name(alert)} aired again at ${again.from}, with no more to say`];
  });
}

/** The log said that it would air, or it must, and it was not heard: someone must have been told. */
function isAccountedFor(at: Case, alert) {
  const log = at.logOf(alert);
  const taken = log.find(
    ({ verdict }) => verdict === "forward" || (verdict === "hold" && at.policyFor(alert) === "must"),
  );
  const airings = at.airingsOf(alert);
  const sameHeader = at.transmissions.filter(({ key }) => key === alert.key);
  if (
    !taken ||
    alert.words === 0 ||
    sameHeader.some(({ words, program }) => words.length + program.length > 0 && airings.length < sameHeader.length)
  )
    return [];
  const wasCut = (sent) => cutsOf(at, sent).length > 0 || isOverridden(at, sent);
  if (airings.some((sent) => wholeAt(sent, alert) || (!wasCut(sent) && sent.words.length + sent.program.length > 0)))
    return [];
  const spoke =
    airings.some(({ words, program }) => words.length + program.length > 0) &&
    log.some(({ outcome }) => outcome === "complete");
  const decided = log.some(({ state }) => ["dropped", "withdrawn", "aborted"].includes(state));
  // Codes alone are a lawful relay (11.51(b)), and nothing tells the next station that there was more.
  const onlyCodesCame =
    airings.length > 0 &&
    at
      .copiesOf(alert)
      .every(({ sent, from, to }) => sent && (to - from < 10 || at.during("power", from, to).length > 0));
  const stale =
    onlyCodesCame ||
    (at.spec.cap && at.withdrawalOf(alert)) ||
    taken.t >= alert.expires ||
    taken.t < alert.issued - 900;
  if (
    spoke ||
    decided ||
    stale ||
    at.alarms(MISSED, taken.t).length > 0 ||
    at.entries.some(({ code, active, t }) => code === "alert-cut-short" && !active && t >= alert.expires) ||
    at.forgot(taken.t, Number.POSITIVE_INFINITY)
  )
    return [];
  return [`${at.name(alert)} was to air, did not, and raised no alarm`];
}

/** Nothing else had the output, or a say in the matter. */
function isUnhindered(at: Case, alert, from: number, to: number) {
  const others = [...at.transmissions, ...at.sisters].filter(
    (sent) => !at.airingsOf(alert).includes(sent) && overlaps(spanOf(sent), from - 3, to),
  );
  const faults = ["power", "output", "clock", "operator"].some((type) => at.during(type, from - 40, to).length > 0);
  return others.length === 0 && !faults && at.copiesOf(alert)[0].from >= alert.issued - 900;
}

function isPrompt(at: Case, alert) {
  const [sent] = at.airingsOf(alert);
  const copy = at.copiesOf(alert).find((one) => one.clean && !excuse(at, alert, one));
  if (
    !copy ||
    !sent ||
    isNational(alert) ||
    alert.reissues ||
    !isUnhindered(at, alert, at.copiesOf(alert)[0].from, sent.from)
  )
    return [];
  const limit = alert.event === "RMT" ? 3600 : 900;
  if (sent.from > Math.max(copy.to + 65, at.copiesOf(alert).find(({ headerHeard }) => headerHeard).validAt + limit + 5))
    return [`${at.name(alert)} was held for more than ${limit / 60} minutes`];
  const rivalComing = at.alerts.some(
    (other) => other !== alert && at.copiesOf(other).some((one) => overlaps(one, copy.from, sent.from)),
  );
  if (
    at.station.automation ||
    at.during("break", copy.from, sent.from).length > 0 ||
    at.isManual(copy.from, sent.from) ||
    rivalComing
  )
    return [];
  const isFirst = copy === at.copiesOf(alert)[0] && !copy.cap && at.during("feed", copy.from, sent.from).length === 0;
  const waited = sent.words[0]?.t - copy.firstWordAt;
  const isLive = at.station.live && ["TOR", "CEM"].includes(alert.event) && !at.copiesOf(alert).some(({ cap }) => cap);
  if (isFirst && isLive && waited > 18) return [`the first word of the live ${at.name(alert)} waited ${waited} s`];
  return sent.from > copy.to + (isFirst ? 5 : 65)
    ? [`${at.name(alert)} waited ${sent.from - copy.to} s for nothing`]
    : [];
}

function takesTheAir(at: Case, alert) {
  const copy = at.copiesOf(alert).find(({ headerHeard }) => headerHeard);
  if (alert.event !== "EAN" || !copy || at.policyFor(alert) !== "must" || copy.validAt >= alert.expires) return [];
  const hindered = ["power", "output", "clock", "operator"].some(
    (type) => at.during(type, copy.from - 35, copy.validAt + 20).length > 0,
  );
  const otherEan = at.transmissions.some(
    (sent) =>
      sent.key !== alert.key && sent.key.includes("-EAN-") && overlaps(spanOf(sent), copy.from, copy.validAt + 20),
  );
  const [sent] = at.airingsOf(alert);
  const limit = copy.validAt + (at.spec.shared ? 22 : 15);
  return hindered || otherEan || sent?.from <= limit
    ? []
    : [`${at.name(alert)} came at ${copy.validAt} and did not take the air`];
}

function goesBeforeLesser(at: Case, alert) {
  const copy = at.copiesOf(alert).find((one) => one.clean && !excuse(at, alert, one));
  const [sent] = at.airingsOf(alert);
  if (
    alert.event !== "TOR" ||
    !copy ||
    !sent ||
    at.station.automation ||
    at.during("clock", copy.from, sent.from).length > 0
  )
    return [];
  const ordered = ["operator", "send-contact"].some((type) => at.during(type, 0, sent.from).length > 0);
  return at.transmissions.flatMap((other) => {
    const lesser = at.alertOf(other);
    const wentFirst =
      other.from > copy.to + 2 && other.from < sent.from && at.during("power", copy.from, other.from).length === 0;
    const couldWait =
      lesser && ["FFW", "SVR", "CEM", "EVI"].includes(lesser.event) && at.expiryOf(lesser) > other.from + 600;
    return wentFirst && couldWait && !ordered && at.during("break", other.from - 1).length === 0
      ? [`${at.name(lesser)} went before ${at.name(alert)}, which was ready`]
      : [];
  });
}

function leavesTimeDownstream(at: Case, alert) {
  const copy = at.copiesOf(alert).find((one) => one.clean && !excuse(at, alert, one));
  const sent = at.airingsOf(alert).find((one) => wholeAt(one, alert));
  if (!copy || !sent || isNational(alert) || at.station.automation || !isUnhindered(at, alert, copy.from, sent.from))
    return [];
  const left = at.expiryOf(alert) - sent.eomAt;
  return sent.from > copy.to + 65 && left < airtime(alert)
    ? [`${at.name(alert)} was held until ${left} s before its end`]
    : [];
}

export function judgeWarnings(at: Case): string[] {
  return at.alerts.flatMap((alert) => {
    const once = isHeardOnce(at, alert);
    if (!["must", "forward"].includes(at.policyFor(alert)) || at.copiesOf(alert).length === 0) return once;
    const checks = [isHeardWhole, isAccountedFor, isPrompt, takesTheAir, goesBeforeLesser, leavesTimeDownstream];
    return [...once, ...checks.flatMap((check) => check(at, alert))];
  });
}
