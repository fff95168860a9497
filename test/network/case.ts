/** One station's day as seen from outside: what reached it, what befell it, what it aired and what it logged. */
import { silencesIn, transmissionsIn, wholeAt } from "./heard.js";
import { FORWARDED, HELD, START } from "./plan.js";
import { CELL, keyOf } from "./tokens.js";

export const isNational = ({ event }) => event === "EAN" || event === "NPT";
export const overlaps = (a, from: number, to: number) => a.from <= to && a.to >= from;
const OF_ONE_STATION = ["break", "mode", "send-contact", "request"];

export function casesOf(run) {
  const parsed = new Map([...run.air].map(([callSign, air]) => [callSign, transmissionsIn(air)]));
  return run.plan.units.flatMap(({ stations }, unit) =>
    stations.map((station) => new Case(run, unit, station, parsed)),
  );
}

export class Case {
  readonly spec;
  readonly alerts;
  readonly done;
  readonly transmissions;
  readonly strays;
  readonly silences;
  readonly entries;
  readonly end;
  /** Its sisters' transmissions, where they share its output. */
  readonly sisters;
  private readonly copies = new Map();

  constructor(
    readonly run,
    readonly unit: number,
    readonly station,
    private readonly parsed,
  ) {
    this.spec = run.plan.units[unit];
    this.alerts = run.plan.alerts;
    const isOurs = ({ type, station: id }) =>
      id === station.id ||
      !(OF_ONE_STATION.includes(type) || (["output", "operator"].includes(type) && !this.spec.shared));
    this.done = run.done.filter((event) => event.type === "cap" || (event.unit === unit && isOurs(event)));
    ({ transmissions: this.transmissions, strays: this.strays } = parsed.get(station.callSign));
    this.silences = silencesIn(run.air.get(station.callSign));
    this.end = run.ends[unit];
    this.entries = this.end.entries.filter((entry) => (entry.station ?? station.id) === station.id);
    const sisters = this.spec.shared ? this.spec.stations.filter((other) => other !== station) : [];
    this.sisters = sisters.flatMap(({ callSign }) => parsed.get(callSign).transmissions);
  }

  during(type: string, from: number, to = from) {
    return this.done.filter((event) => event.type === type && overlaps(event, from, to));
  }

  /** Storage that is full loses to a power cut whatever came since. */
  forgot(from: number, to: number) {
    return this.done.some(
      (cut) =>
        cut.type === "power" &&
        cut.from >= from &&
        this.during("storage", cut.from - 1, cut.from).some((full) => full.from <= to),
    );
  }

  isManual(from: number, to = from) {
    return this.station.manual || this.during("mode", from, to).length > 0;
  }

  /** What the station's own plan says of it, whatever the time. */
  policyFor({ event, origin, places }) {
    const here = places.includes(this.station.county) || places.includes("000000");
    if (origin === "XYZ" || (event === "EAN" && !here)) return here || event === "EAN" ? "person" : "never";
    if (!here) return "never";
    if (isNational({ event }) || event === "RMT") return "must";
    return FORWARDED.includes(event) ? "forward" : HELD.includes(event) ? "hold" : "never";
  }

  alertOf({ key, words }) {
    const same = this.alerts.filter((alert) => alert.key === key);
    return same.find(({ number }) => number === words[0]?.alert) ?? same.at(-1);
  }

  airingsOf(alert) {
    return this.transmissions.filter((one) => one.key === alert.key && this.alertOf(one) === alert);
  }

  alarms(codes: string[], from = 0, to = Number.POSITIVE_INFINITY) {
    return this.entries.filter(({ code, active, t }) => active && codes.includes(code) && t >= from && t <= to);
  }

  logOf({ key }) {
    return this.entries.filter(({ header }) => header && keyOf(header) === key);
  }

  /** When the feed first showed this station a message, which takes a poll, with the power on and the feed up. */
  polledAfter(at: number) {
    if (!this.spec.cap) return Number.POSITIVE_INFINITY;
    const outage = [...this.during("feed", at, at + 35), ...this.during("power", at, at + 35)].find(
      ({ to }) => to > at,
    );
    return outage ? this.polledAfter(outage.to) : at + 35;
  }

  withdrawalOf(alert) {
    return this.done.find(({ type, replaces }) => type === "cap" && replaces === alert.number);
  }

  /** Each copy whose header reached an input, with `whole` if all its words did. */
  copiesOf(alert) {
    if (!this.copies.has(alert))
      this.copies.set(
        alert,
        this.gather(alert).sort((a, b) => a.from - b.from),
      );
    return this.copies.get(alert);
  }

  private gather(alert) {
    const fromSources = this.done
      .filter((event) => event.type === "transmit" && event.alert === alert.number)
      .flatMap(({ cells, from, input, damage }) => {
        const air = cells.map((token, n) => ({ t: from + (n + 1) * CELL, seconds: CELL, token }));
        return transmissionsIn(air).transmissions.map((sent) => ({ sent, input, delay: 0, damage }));
      });
    const fromStations = this.spec.inputs.flatMap((name, n) => {
      const other = this.run.plan.units.flatMap(({ stations }) => stations).find(({ callSign }) => callSign === name);
      if (!other || this.spec.stations.includes(other)) return [];
      return this.parsed
        .get(name)
        .transmissions.flatMap((sent) => (sent.key === alert.key ? { sent, input: n + 1, delay: other.delay } : []));
    });
    const byAir = [...fromSources, ...fromStations].flatMap(({ sent, input, delay, damage }) => {
      if (sent.validAt === undefined) return [];
      const lastWord = wholeAt(sent, alert);
      const [from, validAt] = [sent.from + delay, sent.validAt + delay];
      const to = (sent.eomAt ?? sent.validAt + 150) + delay;
      const troubles = (until) => [
        ...this.during("power", from, until),
        ...this.during("input", from, until).filter((event) => event.input === input),
      ];
      const inTime = alert.event === "EAN" || lastWord < sent.validAt + 130;
      const whole = lastWord !== undefined && inTime && troubles(to + 3).length === 0;
      const isPlain = sent.eomAt !== undefined && sent.program.length + sent.rests.length === 0;
      const clean = whole && isPlain && !sent.words[0].noisy && sent.static === 0 && sent.words.length === alert.words;
      const firstWordAt = sent.words[0] && sent.words[0].t + delay;
      return {
        from,
        validAt,
        to,
        firstWordAt,
        whole,
        clean,
        sent,
        input,
        damage,
        headerHeard: troubles(validAt + 1).length === 0,
      };
    });
    const published = this.spec.cap && this.done.find((event) => event.type === "cap" && event.alert === alert.number);
    if (!published) return byAir;
    const at = this.polledAfter(published.from);
    return [
      ...byAir,
      { from: published.from, validAt: at, to: at + 2, whole: true, clean: true, cap: true, headerHeard: true },
    ];
  }

  /** The alert's end, which CAP gives exactly. */
  expiryOf(alert, at = Number.POSITIVE_INFINITY) {
    const cap = this.copiesOf(alert).find((copy) => copy.cap && copy.validAt <= at);
    return (cap && alert.capExpires) || alert.expires;
  }

  name({ event, number }) {
    return `${event} (alert ${number})`;
  }

  utc(t: number) {
    return START + 1000 * t;
  }
}
