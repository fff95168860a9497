/** One unit with no audio, for tests of what a station decides. Its sources speak in numbered words, one a second. */
import { CoreUnit } from "../network/core-unit.js";
import { silencesIn, transmissionsIn } from "../network/heard.js";
import { CELL, sourceCells } from "../network/tokens.js";
import { CONFIG, START } from "./headers.js";

export * from "./headers.js";

export const upTo = (count) => Array.from({ length: count }, (_, n) => n);
const QUIET = { receiving: false, attentionHeard: false, fault: false };

export class Desk {
  readonly unit: CoreUnit;
  readonly events = [];
  readonly serial = [];
  private readonly air = new Map();
  private readonly wire = new Map();
  private busyUntil = 0;

  constructor(config = {}, start = START) {
    this.unit = new CoreUnit({ ...CONFIG, ...config }, start);
    this.unit.onEvent = (event, station) => this.events.push({ ...event, station, t: this.t });
    this.unit.onSerial = (_, text) => this.serial.push(text);
    this.unit.onAir = (station, token) => token && this.airOf(station).push({ t: this.t, seconds: CELL, token });
  }

  get t() {
    return this.unit.t;
  }

  get status() {
    return this.statusOf("main");
  }

  get alarms() {
    return this.unit.alarms.map(({ code }) => code);
  }

  get verdicts() {
    return this.of("received").map(({ verdict }) => verdict);
  }

  get outcomes() {
    return this.of("air-end").map(({ outcome }) => outcome);
  }

  /** The headers that a decoder heard. */
  get aired() {
    return this.sent().map(({ header }) => header);
  }

  /** For each transmission, the numbers of its words. */
  get words() {
    return this.sent().map(({ words }) => words.map(({ n }) => n));
  }

  get deadAir() {
    return Math.max(0, ...silencesIn(this.airOf("main")).map(({ from, to }) => to - from));
  }

  sent(station = "main") {
    return transmissionsIn(this.airOf(station)).transmissions;
  }

  statusOf(id) {
    const station = this.unit.cluster.station(id);
    return station.status(station.activity(QUIET));
  }

  of(type) {
    return this.events.filter((event) => event.type === type);
  }

  log(kind) {
    return this.unit.entries.filter((entry) => entry.kind === kind);
  }

  /** `what` is a header, or the cells of a transmission. */
  hears(what, { input = 1, at = this.t, words = 5, alert = 1, damage = "none" } = {}) {
    const cells = typeof what === "string" ? sourceCells(what, alert, words, damage) : what;
    for (const [n, token] of cells.entries()) this.wire.set(`${input} ${at + (n + 1) * CELL}`, token);
    this.busyUntil = Math.max(this.busyUntil, at + cells.length * CELL);
    return this;
  }

  /** Without `header`, it is a Cancel. The unit polls at once. */
  publishes(id, { header = undefined, replaces = undefined, alert = 9, sent = START, minutes = 30 } = {}) {
    const expires = sent + 60_000 * minutes;
    this.unit.feed.push({
      reference: id,
      replaces: replaces ? [replaces] : [],
      header,
      alert,
      words: 5,
      sent,
      expires,
    });
    this.unit.cluster.pollNow();
    this.unit.wakeAt = this.t;
    return this;
  }

  holdsOff(on = true, station = "main") {
    this.unit.holdOff[on ? "add" : "delete"](station);
    this.unit.wakeAt = this.t;
    return this;
  }

  setsClock(offset, trusted = true) {
    Object.assign(this.unit, {
      clockOffset: offset,
      clockTrusted: trusted,
      wakeAt: Math.max(this.t, this.unit.powered ? 0 : this.unit.wakeAt),
    });
    return this;
  }

  /** A request of TFT automation: 6 acknowledges, 4 asks for the header, and 5 for the rest. */
  asks(code) {
    this.unit.serial("main", Uint8Array.of(2, code, 3));
    return this;
  }

  cutsPower(seconds = 5) {
    this.unit.cutPower(seconds);
    return this;
  }

  command(command, station = "main") {
    return this.unit.command(command, station);
  }

  until(end) {
    while (this.t < end) {
      const wake = this.t < this.busyUntil ? this.t : Math.ceil(this.unit.wakeAt / CELL) * CELL;
      const t = Math.min(Math.max(wake, this.t + CELL), end);
      this.unit.tick(t, (input) => this.wire.get(`${input} ${t}`));
    }
    return this;
  }

  run(seconds) {
    return this.until(this.t + seconds);
  }

  untilPhase(phase) {
    const limit = this.t + 600;
    while (this.unit.cluster?.main.playout.job?.phase !== phase) {
      if (this.run(CELL).t > limit) throw new Error(`no ${phase} within ten minutes`);
    }
    return this;
  }

  private airOf(station) {
    return this.air.get(station) ?? this.air.set(station, []).get(station);
  }
}
