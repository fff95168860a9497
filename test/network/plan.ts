/**
 * A seeded day in one state's relay network. A national source, weather radio, the state's emergency office and IPAWS
 * feed two local primaries that monitor each other; the stations downstream monitor those.
 */
import { seededRandom } from "../../hal/sim/board.js";
import { issueCode } from "../../src/core/same/validity.js";
import { DAMAGES } from "./tokens.js";

/** Midnight in Detroit, on a Tuesday. */
export const START = Date.parse("2026-03-10T04:00:00Z");
export const [HERE, NEXT_DOOR, ELSEWHERE] = ["026087", "026099", "039001"];
export const SOURCES = { national: "WJR/AM", weather: "KDTX/NWS", state: "STATEEOC" };
export const FORWARDED = ["TOR", "SVR", "FFW", "CEM", "EVI"];
export const HELD = ["TOA"];
const AUTOMATIONS = ["good", "good", "silent", "stuck", "header-only", "looping", "confused"];

const WIRING = [
  ["WLP1/FM", "national", "weather", "WLP2/FM", "state"],
  ["WLP2/FM", "national", "WLP1/FM", "weather"],
  ["WDN1/FM", "WLP1/FM", "WLP2/FM"],
  ["WDN2/AM", "WLP2/FM", "weather", "WDN2/AM"],
  ["WDN3/FM", "WDN1/FM", "WLP2/FM"],
];

class Dice {
  private readonly random;

  constructor(seed: number) {
    this.random = seededRandom(seed);
    for (let n = 0; n < 4; n++) this.random();
  }

  chance(share: number) {
    return this.random() < share;
  }

  /** In half seconds. */
  between(least: number, most: number) {
    return least + Math.floor(this.random() * (2 * (most - least) + 1)) / 2;
  }

  pick(list) {
    return list[Math.floor(this.random() * list.length)];
  }
}

function stationOf(dice: Dice, id: string, callSign: string, county = HERE) {
  return {
    id,
    callSign,
    county,
    manual: dice.chance(0.08),
    live: dice.chance(0.5),
    automation: dice.chance(0.2) ? dice.pick(AUTOMATIONS) : undefined,
    weeklyTest: dice.chance(0.3),
    /** Profanity delay, HD Radio and the studio link. */
    delay: dice.pick([0.5, 1, 2, 8, 12]),
  };
}

function unitsOf(dice: Dice, count: number) {
  return WIRING.slice(0, count).map(([callSign, ...inputs]) => {
    const sister = stationOf(dice, "hd2", callSign.replace(/..$/, "HD2"), dice.pick([HERE, HERE, NEXT_DOOR]));
    const stations = [stationOf(dice, "main", callSign), ...(dice.chance(0.3) ? [sister] : [])];
    const shared = stations.length > 1 && dice.chance(0.4);
    return { inputs, cap: dice.chance(0.7), leadInMs: dice.pick([50, 500]), shared, stations };
  });
}

class Planner {
  readonly alerts = [];
  readonly events = [];

  constructor(
    private readonly dice: Dice,
    private readonly units,
    private readonly longestMessage: number,
  ) {}

  episode(
    at: number,
    kind = this.dice.pick(["storm", "storm", "outbreak", "national", "national", "civil", "civil", "monthly", "odd"]),
  ) {
    const { dice } = this;
    this[kind](at);
    if (kind !== "national" && dice.chance(0.12)) this.national(at + dice.between(20, 90));
    for (let count = dice.pick([0, 1, 1, 2, 3]); count > 0; count--) this.fault(at);
  }

  weeklyFault() {
    const [unit, { id, weeklyTest }] = this.anyStation();
    if (weeklyTest) this.add({ at: 10 * 3600, type: "output", unit, station: id, fault: "failed", seconds: 3 * 3600 });
  }

  private add(event) {
    this.events.push(event);
  }

  private anyStation() {
    const unit = this.units.indexOf(this.dice.pick(this.units));
    return [unit, this.dice.pick(this.units[unit].stations)];
  }

  private alert(at: number, fields) {
    const { dice } = this;
    const {
      event,
      origin = "WXR",
      place = dice.chance(0.2) ? `${HERE}-${NEXT_DOOR}` : HERE,
      minutes = 30,
      ago = 0,
    } = fields;
    const issued = Math.floor(at / 60 - ago) * 60;
    const purge = `${String(Math.floor(minutes / 60)).padStart(2, "0")}${String(minutes % 60).padStart(2, "0")}`;
    const key = `ZCZC-${origin}-${event}-${place}+${purge}-${issueCode(START + 1000 * issued)}-`;
    // Two alerts with one header are duplicates, whatever their words.
    const isTaken = this.alerts.some((other) => other.event === event && other.issued === issued);
    if (isTaken) return this.alert(at, { ...fields, ago: ago + 1 });
    const words = fields.words ?? Math.round(dice.between(9, this.longestMessage));
    const alert = {
      number: this.alerts.length + 1,
      key,
      event,
      origin,
      places: place.split("-"),
      issued,
      expires: issued + 60 * minutes,
      words,
    };
    this.alerts.push(alert);
    return alert;
  }

  /** Each station that monitors the source gets its own reception of it. Returns when the source is free again. */
  private transmit(at: number, alert, source: string, damaged = 0.35) {
    const { dice } = this;
    const atSource = dice.chance(0.12) ? dice.pick(["silent", "no-eom", "stacked-tones", "header-inside"]) : undefined;
    for (const [unit, { inputs }] of this.units.entries()) {
      const damage = atSource ?? (dice.chance(damaged) ? dice.pick(DAMAGES) : "none");
      if (inputs.includes(source))
        this.add({
          at: at + dice.between(0, 3),
          type: "transmit",
          unit,
          input: inputs.indexOf(source) + 1,
          alert: alert.number,
          source,
          damage,
        });
    }
    return at + alert.words + 60;
  }

  storm(at: number) {
    const { dice } = this;
    let free = at;
    for (let count = dice.pick([1, 1, 2, 3]); count > 0; count--) {
      const alert = this.alert(free, { event: dice.pick(["TOR", "TOR", "SVR", "FFW", "TOA", "SPS"]) });
      if (dice.chance(0.3)) this.transmit(free + dice.between(2, 25), alert, "state");
      free = this.transmit(free, alert, "weather") + dice.between(25, 40);
    }
  }

  /** Long floods pile up behind a break, and then comes a warning that cannot wait. */
  outbreak(at: number) {
    const { dice } = this;
    let free = at;
    for (let count = dice.pick([2, 3]); count > 0; count--)
      free = this.transmit(
        free,
        this.alert(free, { event: "FFW", minutes: 180, words: this.longestMessage }),
        "weather",
        0.1,
      );
    const urgent = dice.pick([
      { event: "TOR" },
      { event: "TOR", minutes: 15, ago: 9 },
      { event: "SVR", minutes: 15, ago: 9 },
    ]);
    free = this.transmit(free, this.alert(free, urgent), "weather", 0.1);
    for (const [unit, { stations }] of this.units.entries()) {
      const { id } = dice.pick(stations);
      if (dice.chance(0.5))
        this.add({ at: at - 5, type: "break", unit, station: id, seconds: free - at + dice.pick([-10, 10, 10, 900]) });
    }
  }

  national(at: number) {
    const { dice } = this;
    const event = dice.pick(["EAN", "EAN", "NPT"]);
    const words = Math.round(dice.between(12, event === "EAN" ? 2.5 * this.longestMessage : this.longestMessage));
    const alert = this.alert(at, { event, origin: "PEP", place: "000000", words });
    this.transmit(at, alert, "national", 0.3);
    if (dice.chance(0.3)) {
      const seconds = dice.pick([4, 15, 30, 200]);
      this.add({
        at: at + dice.between(10, 14 + words),
        type: "input",
        unit: dice.pick([0, 1]),
        input: 1,
        fault: "gone",
        seconds,
      });
    }
    // Whoever the alarm has called.
    for (const unit of this.units.keys()) this.add({ at: at + words + 300, type: "rescue", unit });
  }

  civil(at: number) {
    const { dice } = this;
    const alert = this.alert(at, { event: dice.pick(["CEM", "EVI"]), origin: "CIV" });
    const byAir = dice.chance(0.7);
    if (dice.chance(0.25)) alert.capExpires = alert.issued + 60 * Math.round(dice.between(16, 20));
    this.add({ at: at + (byAir ? dice.between(0, 25) : 0), type: "cap", alert: alert.number });
    if (byAir) this.transmit(at + dice.pick([0, 0, 70]), alert, "state");
    if (dice.chance(0.5)) {
      const [unit, { id }] = this.anyStation();
      this.add({ at: at - 5, type: "break", unit, station: id, seconds: dice.pick([150, 240, 1500]) });
    }
    const follows = dice.pick(["", "", "cancel", "update", "reissue"]);
    const later = at + 26 + dice.between(0, 70);
    if (follows === "update")
      this.add({
        at: later,
        type: "cap",
        alert: this.alert(later, { event: alert.event, origin: "CIV" }).number,
        replaces: alert.number,
      });
    else if (follows) this.add({ at: later, type: "cap", replaces: alert.number });
    if (follows === "reissue" && !byAir) {
      const again = { ...alert, number: this.alerts.length + 1, reissues: alert.number };
      this.alerts.push(again);
      this.add({ at: later + 35, type: "cap", alert: again.number, after: alert.number });
    }
  }

  monthly(at: number) {
    const ago = this.dice.pick([0, 0, 59]);
    const alert = this.alert(at, { event: "RMT", origin: "CIV", minutes: 60, ago });
    this.transmit(ago ? Math.floor(at / 60) * 60 + 40 : at, alert, "state", 0.15);
  }

  /** What must not air by itself, and a contact that sends whatever waits. */
  odd(at: number) {
    const { dice } = this;
    const fields = dice.pick([
      { event: "EAN", origin: "PEP", place: ELSEWHERE },
      { event: "TOR", origin: "XYZ" },
      { event: "TOR", place: ELSEWHERE },
      { event: "TOR", ago: 120 },
      { event: "TOR", ago: -17 },
      { event: "EAN", origin: "PEP", place: "000000", ago: 3000 },
      { event: "RWT", words: 0 },
      { event: "TOA" },
    ]);
    const free = this.transmit(at, this.alert(at, fields), fields.event === "EAN" ? "national" : "weather", 0);
    for (const [unit, { stations }] of this.units.entries()) {
      if (dice.chance(0.6)) this.add({ at: free, type: "send-contact", unit, station: dice.pick(stations).id });
      if (fields.event === "EAN") this.add({ at: free + 300, type: "rescue", unit });
    }
  }

  private fault(from: number) {
    const { dice } = this;
    const [unit, { id: station }] = this.anyStation();
    const at = from + dice.between(-5, 4 * this.longestMessage);
    const where = { at, unit, station };
    const input = 1 + this.units[unit].inputs.indexOf(dice.pick(this.units[unit].inputs));
    const off = dice.pick([2, 5, 5, 30]);
    const aimed = (on, after) => ({ ...where, at: from, type: "power", on, after, seconds: off });
    const faults = [
      () => [{ ...where, type: "power", seconds: off }],
      () => [aimed("received", 0)],
      () => [aimed("sound", 0)],
      () => [aimed("sent-start", dice.between(0, 30))],
      () => [aimed("sent-start", dice.between(8, 20)), { ...aimed("sent-start", dice.between(8, 20)), skip: 1 }],
      () => [aimed("sent-end", dice.pick([0, 20]))],
      () => [
        { ...where, type: "input", input, fault: dice.pick(["gone", "fade"]), seconds: dice.pick([3, 8, 30, 120]) },
      ],
      () => [{ ...where, at: from - 5, type: "break", seconds: dice.pick([60, 200, 1200, 6000]) }],
      () => [
        { ...where, type: "output", fault: dice.pick(["failed", "stalled"]), seconds: dice.pick([5, 30, 30, 2400]) },
      ],
      () => [
        {
          ...where,
          type: "output",
          on: "sent-start",
          at: from,
          after: dice.between(1, 25),
          fault: "stalled",
          seconds: 30,
        },
      ],
      () => [{ ...where, at: from - 5, type: "storage", seconds: dice.between(30, 300) }],
      () => [{ ...where, type: "feed", seconds: dice.between(30, 200) }],
      () => [
        {
          ...where,
          at: dice.pick([from - 5, at]),
          type: "clock",
          days: dice.pick([-1000, -3, 2]),
          trusted: dice.chance(0.25),
          seconds: dice.between(40, 200),
        },
      ],
      () => [
        { ...where, at: from - 5, type: "clock", days: -1000, trusted: false, seconds: 150 },
        { ...where, at: from + 140, type: "power", seconds: 10 },
      ],
      () => [{ ...where, at: from + dice.between(4, 30), type: "mode", seconds: dice.between(60, 300) }],
      () => [{ ...where, at: from, type: "operator", command: "abort", on: "sent-start", after: dice.between(0, 25) }],
      () => [{ ...where, at: at + 30, type: "operator", command: dice.pick(["send", "send", "drop"]) }],
      () => [
        { ...where, at: from - 5, type: "output", fault: "failed", seconds: 2400 },
        { ...where, at: from + 2500, type: "power", seconds: 5 },
      ],
    ];
    for (const event of dice.pick(faults)()) this.add(event);
  }
}

/** The core tier has a whole day. The audio tier has one episode of it, with fewer units and shorter messages. */
export function planFor(seed: number, tier: "core" | "audio") {
  const dice = new Dice(seed);
  const isCore = tier === "core";
  const units = unitsOf(dice, isCore ? WIRING.length : 3);
  const planner = new Planner(dice, units, isCore ? 50 : 12);
  if (isCore) {
    for (const hour of [1, 7, 17]) planner.episode(3600 * hour + dice.between(0, 3600));
    if (dice.chance(0.3)) planner.weeklyFault();
  } else {
    for (const { stations } of units) for (const station of stations) station.weeklyTest = false;
    planner.episode(dice.between(10, 60));
  }
  // Filtering out a burst also takes the marks by which the judge knows the words under it.
  for (const event of planner.events) if (!isCore && event.damage === "header-inside") event.damage = "none";
  const events = planner.events.sort((a, b) => a.at - b.at).map((event, number) => ({ ...event, number }));
  return { seed, tier, units, alerts: planner.alerts, events, seconds: isCore ? 86_400 : 4 * 3600 };
}

function stationSettings({ callSign, county, manual, live, automation, weeklyTest }, place: number) {
  const rules = [
    { events: ["TOR", "CEM"], action: "forward", relay: live ? "live" : "recorded" },
    { events: FORWARDED, action: "forward" },
    { events: HELD, action: "hold" },
  ];
  return {
    station: { callSign, timeZone: "America/Detroit", locations: [county] },
    mode: manual ? "manual" : "automatic",
    rules,
    weeklyTest: { automatic: weeklyTest, days: ["tue"], from: "10:00", to: "16:00", skipWhenCovered: false },
    gpi: { [2 * place + 1]: "hold-off", [2 * place + 2]: "send" },
    ports: automation ? { [`com${place}`]: { protocol: "tft-cg" } } : {},
  };
}

export function settingsOf({ inputs, cap, leadInMs, shared, stations }) {
  const input = (number: number) => [number, { enabled: number <= inputs.length, silenceSeconds: 0 }];
  const [main, ...others] = stations.map((station, place) => ({
    ...stationSettings(station, place),
    output: { leadInMs, ...(shared && { alsa: "rack" }) },
  }));
  return {
    ...main,
    inputs: Object.fromEntries([1, 2, 3, 4].map(input)),
    speaker: { alerts: false },
    cap: { enabled: cap, unsigned: "accept" },
    stations: Object.fromEntries(others.map((settings, n) => [stations[n + 1].id, settings])),
  };
}

export function modePatch({ stations }, station: string, on: boolean) {
  const mode = on || stations.find(({ id }) => id === station).manual ? "manual" : "automatic";
  return station === "main" ? { mode } : { stations: { [station]: { mode } } };
}
