/** A day of the network on the pure core. A unit is ticked only while something happens at it. */
import { CoreUnit } from "./core-unit.js";
import { Day } from "./day.js";
import { modePatch, START, settingsOf } from "./plan.js";
import { CELL, PROGRAM, STATIC } from "./tokens.js";

class WiredUnit extends CoreUnit {
  /** By input, then by time: what is on its way. */
  private readonly wires = new Map();
  private readonly fading = new Set();
  /** Nothing is on its way after this. */
  busyUntil = 0;

  constructor(
    private readonly spec,
    seed: number,
  ) {
    super(settingsOf(spec), START, seed);
    for (const input of spec.inputs.keys()) this.wires.set(input + 1, new Map());
  }

  send(input: number, token, at: number) {
    this.wires.get(input).set(at, token);
    this.busyUntil = Math.max(this.busyUntil, at);
  }

  readonly heard = (input: number) => {
    const wire = this.wires.get(input);
    const token = wire.size > 0 ? wire.get(this.t) : undefined;
    if (token) wire.delete(this.t);
    if (this.fading.has(input)) return STATIC;
    return token ?? (this.spec.inputs[input - 1].includes("/") ? PROGRAM : undefined);
  };

  transmit(input: number, cells, t: number) {
    for (const [n, token] of cells.entries()) this.send(input, token, t + (n + 1) * CELL);
  }

  publish(message) {
    this.feed.push(message);
    this.wakeAt = Math.min(this.wakeAt, this.t);
  }

  pressSend(station: string) {
    this.command({ type: "send", skipDoubtful: true }, station);
  }

  set({ type, station, input, fault, days, trusted }, on: boolean) {
    const keep = (set, member) => (on ? set.add(member) : set.delete(member));
    if (type === "break") keep(this.holdOff, station);
    else if (type === "input") {
      for (const set of [this.goneInputs, this.fading]) set.delete(input);
      keep(fault === "gone" ? this.goneInputs : this.fading, input);
    } else if (type === "output") this.outputFaults.set(station, on ? fault : undefined);
    else if (type === "storage") this.storageFull = on;
    else if (type === "feed") this.feedDown = on;
    else if (type === "clock")
      Object.assign(this, { clockOffset: on ? 86_400 * days : 0, clockTrusted: !on || trusted });
    else if (type === "mode") this.changeSettings(modePatch(this.spec, station, on));
    if (this.powered) this.wakeAt = this.t;
  }
}

export function runCore(plan) {
  const units = plan.units.map((spec, n) => new WiredUnit(spec, plan.seed + n));
  const day = new Day(plan, units);
  for (const [n, unit] of units.entries()) {
    const stations = new Map(
      plan.units[n].stations.map((station) => {
        const listeners = plan.units.flatMap(({ inputs }, m) =>
          inputs.includes(station.callSign) ? [[units[m], inputs.indexOf(station.callSign) + 1]] : [],
        );
        return [station.id, { ...station, listeners, air: day.air.get(station.callSign) }];
      }),
    );
    unit.onEntry = ({ station, kind }) => day.happened(n, station, kind, unit.t);
    unit.onSerial = (station, text) => day.serial(n, station, text, unit.t);
    unit.onAir = (id, token) => {
      if (!token) return;
      const { air, listeners, delay } = stations.get(id);
      air.push({ t: unit.t, seconds: CELL, token });
      if (token.kind === "codes") day.happened(n, id, "sound", unit.t);
      for (const [listener, input] of listeners) listener.send(input, token, unit.t + delay);
    };
  }
  for (let t = 0; t < plan.seconds; ) {
    for (const unit of units) unit.t = t;
    day.performUntil(t);
    let next = Math.min(day.nextAt, plan.seconds);
    for (const unit of units) if (t >= unit.wakeAt || t <= unit.busyUntil) unit.tick(t, unit.heard);
    for (const { wakeAt, busyUntil } of units) next = Math.min(next, day.nextAt, busyUntil > t ? t : wakeAt);
    t = Math.max(Math.ceil(next / CELL) * CELL, t + CELL);
  }
  const ends = units.map((unit) => ({
    entries: unit.entries,
    alarms: unit.alarms,
    closedRelays: unit.cluster.stations.filter(({ relayClosed }) => relayClosed).map(({ id }) => id),
  }));
  return { plan, air: day.air, done: day.done, ends };
}
