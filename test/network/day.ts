/** What both tiers share: the plan's events, the automation at each station, and the record that the judge reads. */
import { seededRandom } from "../../hal/sim/board.js";
import { SOURCES, START } from "./plan.js";
import { signed, sourceCells } from "./tokens.js";

const REQUESTS = { translation: 6, header: 4, rest: 5, voice: 10 };

/** Each answers Message Waiting with requests, at so many seconds after it. */
const AUTOMATION = {
  good: (random) => {
    const at = 2 + Math.floor(40 * random());
    return [
      [1, "translation"],
      [at, "header"],
      [at + 15 + Math.floor(15 * random()), "rest"],
    ];
  },
  silent: () => [],
  stuck: () => [[1, "translation"]],
  "header-only": () => [
    [1, "translation"],
    [5, "header"],
  ],
  looping: () => Array.from({ length: 8 }, (_, n) => [1 + 40 * n, "header"]),
  confused: (random) =>
    Array.from({ length: 4 }, () => [
      1 + Math.floor(90 * random() ** 2),
      Object.keys(REQUESTS)[Math.floor(4 * random())],
    ]),
};

export class Day {
  /** By call sign: `{ t, seconds, token }` for all that went out while the relay was closed. */
  readonly air = new Map();
  /** What was really done, each with its `from` and `to`. */
  readonly done = [];
  private readonly timers = [];
  private armed = [];
  private readonly random;
  private readonly called = new Map();

  /** `units` are the tier's own, in the plan's order. */
  constructor(
    readonly plan,
    readonly units,
  ) {
    this.random = seededRandom(plan.seed);
    for (const event of plan.events)
      this.at(event.at, (t) => (event.on ? this.armed.push({ ...event }) : this.perform(event, t)));
    for (const { stations } of plan.units) for (const { callSign } of stations) this.air.set(callSign, []);
  }

  get nextAt() {
    return this.timers.at(-1)?.at ?? Number.POSITIVE_INFINITY;
  }

  /** Returns what the units answered, which the audio tier must await. */
  performUntil(t: number) {
    const answers = [];
    while (this.nextAt <= t) answers.push(this.timers.pop().act(t));
    return answers;
  }

  /** A step in an alert's life at a station, at which a fault may be aimed. */
  happened(unit: number, station: string | undefined, step: string, t: number) {
    if (this.armed.length === 0) return;
    const hit = this.armed.filter((event) => event.unit === unit && event.station === station && event.on === step);
    for (const event of hit) {
      if (event.skip-- > 0) continue;
      this.armed = this.armed.filter((other) => other !== event);
      this.at(t + event.after, (now) => this.perform(event, now));
    }
  }

  serial(unit: number, station: string, text: string, t: number) {
    const id = `${unit} ${station}`;
    const last = this.called.get(id);
    if (!text.startsWith("\x02\x07") || (last?.text === text && t - last.t < 5)) return;
    this.called.set(id, { text, t });
    const { automation } = this.plan.units[unit].stations.find((one) => one.id === station);
    for (const [after, request] of AUTOMATION[automation](this.random)) {
      this.at(t + after, (now) => {
        // It goes on to the latest alert, unless it has lost its head.
        if (automation === "good" && this.called.get(id).t !== t) return;
        this.done.push({ type: "request", unit, station, request, from: now, to: now });
        this.units[unit].serial(station, Uint8Array.of(2, REQUESTS[request], 3));
      });
    }
  }

  private at(at: number, act) {
    this.timers.splice(this.timers.findLastIndex((timer) => timer.at > at) + 1, 0, { at, act });
  }

  private perform(event, t: number) {
    const unit = this.units[event.unit];
    const record = { ...event, from: t, to: t + (event.seconds ?? 0) };
    this.done.push(record);
    if (event.type === "transmit") {
      const { key, number, words } = this.plan.alerts[event.alert - 1];
      record.cells = sourceCells(signed(key, SOURCES[event.source]), number, words, event.damage);
      return unit.transmit(event.input, record.cells, t);
    }
    if (event.type === "cap") return this.publish(record);
    if (event.type === "power") return unit.cutPower(event.seconds);
    if (event.type === "send-contact") return unit.pressSend(event.station);
    if (event.type === "operator") {
      record.ok = unit.command({ type: event.command }, event.station).ok;
      return undefined;
    }
    if (event.type === "rescue") {
      record.ok = unit.alarms.some(({ code }) => code === "national-in-doubt") && unit.command({ type: "reset" }).ok;
      if (record.ok) this.at(t + 120, (now) => this.perform(event, now));
      return undefined;
    }
    const isLike = (other) =>
      ["type", "unit", "input"].every((key) => other[key] === event[key]) &&
      (other.station === event.station || !["break", "output", "mode"].includes(event.type));
    const standing = (now) => this.done.findLast((other) => isLike(other) && other.to > now);
    this.at(record.to, (now) => unit.set(standing(now) ?? event, Boolean(standing(now))));
    return unit.set(event, true);
  }

  private publish(record) {
    const { alerts } = this.plan;
    const isPublished = (number) =>
      this.done.some((other) => other !== record && other.type === "cap" && other.alert === number);
    const isWithdrawn = (number) => this.done.some((other) => other.type === "cap" && other.replaces === number);
    // A shrunk plan may have lost what this follows.
    if ((record.replaces && !isPublished(record.replaces)) || (record.after && !isWithdrawn(record.after)))
      return this.done.pop();
    const alert = alerts[record.alert - 1];
    const sentOf = ({ issued, reissues }) => START + 1000 * (issued + (reissues ? 30 : 0));
    const referenceOf = (one) =>
      `eoc@example.org,A${one.number},${new Date(sentOf(one)).toISOString().replace(".000Z", "-00:00")}`;
    const message = {
      reference: alert ? referenceOf(alert) : `cancel ${record.number}`,
      replaces: record.replaces ? [referenceOf(alerts[record.replaces - 1])] : [],
      sent: alert ? sentOf(alert) : START + 1000 * Math.floor(record.from),
      ...(alert && { alert: alert.number, words: alert.words, header: signed(alert.key, "IPAWS") }),
      expires: alert && START + 1000 * (alert.capExpires ?? alert.expires),
    };
    return this.units.map((unit) => unit.publish(message));
  }
}
