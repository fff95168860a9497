/** An episode of the network on whole units, with each station's sound carried to the inputs that monitor it. */
import { seededRandom } from "../../hal/sim/board.js";
import { MemoryFlash } from "../../hal/sim/flash.js";
import { parseHeader } from "../../src/core/same/header.js";
import { laidOver, parseSettings } from "../../src/core/settings/settings.js";
import { wavBytes } from "../../src/io/audio-files/wav.js";
import { LogReader } from "../../src/io/store/log.js";
import { SimulatedUnit } from "../../src/loop/replay/simulated-unit.js";
import { Day } from "./day.js";
import { modePatch, START, settingsOf } from "./plan.js";
import { addStatic, prepareSound, programSound, RATE, soundOf, Witness } from "./sound.js";
import { wordCells } from "./tokens.js";

const SLOW_TICKS = 10;
const STEP = { busy: 0.1, waiting: 1, idle: 20 };
const pair = (element, name, value) => `<${element}><valueName>${name}</valueName><value>${value}</value></${element}>`;
const capTime = (at) => new Date(at).toISOString().replace(".000Z", "-00:00");

function capXml({ reference, replaces, sent, expires, header, alert, words }) {
  const { event, originator, locations } = header ? parseHeader(header).header : {};
  const audio = () => Buffer.from(wavBytes(soundOf(wordCells(alert, words)), RATE)).toString("base64");
  const info = header
    ? `<info>${pair("eventCode", "SAME", event)}<expires>${capTime(expires)}</expires><description>Leave now.</description>
      ${pair("parameter", "EAS-ORG", originator)}<resource><resourceDesc>EAS Broadcast Content</resourceDesc>
      <mimeType>audio/x-ipaws-audio-wav</mimeType><derefUri>${audio()}</derefUri></resource>
      <area><areaDesc>Here</areaDesc>${locations.map((code) => pair("geocode", "SAME", code)).join("")}</area></info>`
    : "";
  return `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>${reference.split(/[, ]/)[1]}</identifier>
    <sender>eoc@example.org</sender><sent>${capTime(sent)}</sent><status>Actual</status>
    <msgType>${replaces.length === 0 ? "Alert" : header ? "Update" : "Cancel"}</msgType><scope>Public</scope>
    <code>IPAWSv1.0</code>${replaces.length > 0 ? `<references>${replaces[0]}</references>` : ""}${info}</alert>`;
}

class AudioUnit {
  sim: SimulatedUnit;
  /** By entry number: when each was made, whatever the unit's clock said. */
  readonly times = new Map();
  readonly closedRelays = new Set();
  onRelay = (_station, _closed, _t) => {};
  onSerial = (_station, _text, _t) => {};
  onEntry = (_entry) => {};
  private readonly fades;
  private readonly random;
  private watched;

  constructor(
    readonly spec,
    events,
    private readonly seed: number,
  ) {
    this.fades = events.filter(({ type, fault }) => type === "input" && fault === "fade");
    this.random = seededRandom(seed);
  }

  get alarms() {
    return this.sim.running?.unit.cluster.allAlarms ?? [];
  }

  get step() {
    const unit = this.sim.running?.unit;
    const playing = this.sim.board.inputs.some((input) => input.playing);
    if (!unit || playing || unit.inputs.some(() => true) || this.sim.flash.waiting > 0) return STEP.busy;
    if (unit.cluster.stations.some(({ playout }) => playout.job)) return STEP.busy;
    const waiting = unit.cluster.stations.flatMap(({ alerts }) => alerts.inHand);
    return waiting.some(({ life }) => life.state.name !== "held") || this.sim.seconds < this.quietFrom
      ? STEP.waiting
      : STEP.idle;
  }

  private quietFrom = 0;

  async start() {
    const onEvent = ({ type, name, closed, station, hex, t }) => {
      if (type === "serial") this.onSerial(station, Buffer.from(hex, "hex").toString("latin1"), t);
      if (type !== "relay" || name !== "on-air") return;
      this.closedRelays[closed ? "add" : "delete"](station);
      this.onRelay(station, closed, t);
    };
    const flash = new MemoryFlash({ delayed: true });
    // A card is slower than a short lead-in, so that a header which did not wait for it would show.
    const answer = flash.advance.bind(flash);
    let ticks = 0;
    flash.advance = () => {
      ticks = this.closedRelays.size > 0 ? ticks + 1 : 0;
      if (ticks === 0 || ticks > SLOW_TICKS) answer();
    };
    this.sim = await SimulatedUnit.start({
      start: START,
      config: settingsOf(this.spec),
      seed: this.seed,
      flash,
      onEvent,
    });
  }

  async runUntil(t: number, step: number) {
    const unit = this.sim.running?.unit;
    if (unit && unit !== this.watched) {
      for (const { seq } of unit.storage.log.recent())
        if (seq > this.lastStart(unit)) this.times.set(seq, this.sim.seconds);
      unit.events.on("entry", (entry) => {
        this.times.set(entry.seq, this.sim.seconds);
        this.onEntry(entry);
      });
    }
    this.watched = unit;
    // Storage answers once a tick, and a header waits half a second for it.
    const storing = this.sim.flash.waiting > 0 && this.closedRelays.size > 0 && !this.sounding;
    await this.sim.runUntil(t, storing ? 20 : 1000 * step);
  }

  sounding = false;

  /** A fade hides whatever is sent under it. */
  play(input: number, samples: Int16Array, at: number) {
    const kept = samples.slice();
    for (const fade of this.fades.filter((one) => one.input === input)) {
      const [from, to] = [fade.at - at, fade.at + fade.seconds - at].map((t) => Math.max(Math.round(t * RATE), 0));
      kept.fill(0, from, to);
    }
    this.sim.board.input(input).play(kept, 1000 * at);
  }

  transmit(input: number, cells, t: number) {
    this.play(input, soundOf(cells, this.random), t);
  }

  publish(message) {
    this.sim.feed.publish(capXml(message), this.sim.board.clock.now().utc);
    this.quietFrom = this.sim.seconds + 40;
  }

  cutPower(seconds: number) {
    this.sim.cutPower(1000 * seconds);
  }

  command(command, station?: string) {
    return this.sim.command({ ...command, station });
  }

  pressSend(station: string) {
    this.command({ type: "send", skipDoubtful: true }, station);
  }

  serial(station: string, bytes: Uint8Array) {
    this.sim.board.line(`com${this.placeOf(station)}`).receive(bytes);
  }

  set({ type, station, input, fault, days, trusted, seconds }, on: boolean) {
    const { board, flash, feed } = this.sim;
    this.quietFrom = this.sim.seconds + 40;
    if (type === "break") board.pins.setSwitch(`gpi${2 * this.placeOf(station) + 1}`, on);
    else if (type === "input" && fault === "fade" && on) {
      const hiss = new Int16Array(seconds * RATE);
      addStatic(hiss, 1500, this.random);
      board.input(input).play(hiss);
    } else if (type === "input") board.input(input).fault = on ? "unplugged" : undefined;
    else if (type === "output")
      Object.assign(this.sim.outputOf(station), {
        fault: on && fault === "failed" ? "unplugged" : undefined,
        stalled: on && fault === "stalled",
      });
    else if (type === "storage") flash.failWith(on ? "ENOSPC" : undefined);
    else if (type === "feed") feed.down = on;
    else if (type === "clock") {
      board.clock.setDate(START + 1000 * (this.sim.seconds + (on ? 86_400 * days : 0)));
      board.clock.isTrusted = !on || trusted;
    } else if (type === "mode") this.wantedMode = modePatch(this.spec, station, on);
  }

  private wantedMode;

  /** The mode is a switch on the wall here, so that neither storage nor a power cut can hold it up. */
  keepMode() {
    const unit = this.sim.running?.unit;
    if (!unit || !this.wantedMode || (this.moded?.unit === unit && this.moded.patch === this.wantedMode)) return;
    this.moded = { unit, patch: this.wantedMode };
    unit.configure(parseSettings(laidOver(unit.settings(), this.wantedMode)), unit.world.names);
  }

  private moded;

  private placeOf(station: string) {
    return this.spec.stations.findIndex(({ id }) => id === station);
  }

  private lastStart(unit) {
    return (unit.storage.log.recent().findLast(({ event }) => event === "start")?.seq ?? 1) - 1;
  }

  async end() {
    await this.sim.run(1, 20);
    const entries = await new LogReader(this.sim.flash).search({ limit: 100_000 });
    const { alarms } = this;
    await this.sim.stop();
    return {
      entries: entries.map((entry) => ({ ...entry, t: this.times.get(entry.seq) })),
      alarms,
      closedRelays: [...this.closedRelays],
    };
  }
}

function wire(day: Day, units: AudioUnit[], n: number) {
  const unit = units[n];
  const stations = unit.spec.stations.map(({ id, callSign, delay }) => ({
    id,
    delay,
    changes: [],
    listeners: units.flatMap((other) =>
      other.spec.inputs.includes(callSign) ? [[other, other.spec.inputs.indexOf(callSign) + 1]] : [],
    ),
    witness: new Witness(day.air.get(callSign), () => {
      unit.sounding = true;
      day.happened(n, id, "sound", unit.sim.seconds);
    }),
  }));
  unit.onEntry = ({ station, kind }) => day.happened(n, station, kind, unit.sim.seconds);
  unit.onSerial = (station, text, t) => day.serial(n, station, text, t);
  unit.onRelay = (id, closed, t) => {
    const { witness, changes } = stations.find((station) => station.id === id);
    changes.push({ t, closed });
    unit.sounding &&= closed;
    if (closed) witness.relayClosed(t);
    else witness.relayOpened(t);
  };
  for (const { id } of stations) {
    const output = unit.sim.outputOf(id);
    output.sink = (position, samples) => {
      for (const { id: other, witness, listeners, delay } of stations) {
        if (!unit.closedRelays.has(other) || unit.sim.outputOf(other) !== output) continue;
        witness.hear(position, samples);
        for (const [listener, input] of listeners) listener.play(input, samples, position / RATE + delay);
      }
    };
  }
  return stations;
}

/** A station's program matters only to an input that has a message open, so only that one is given it. */
function playProgram({ changes, listeners, delay }, t: number, step: number) {
  if (
    changes.findLast((change) => change.t <= t + step - delay)?.closed ||
    changes.findLast((change) => change.t <= t - delay)?.closed
  )
    return;
  for (const [listener, input] of listeners) {
    if (listener.sim.running?.unit.inputs.get(input).channel.inMessage) listener.play(input, programSound(t, step), t);
  }
}

export async function runAudio(plan) {
  await prepareSound();
  const units = plan.units.map(
    (spec, n) =>
      new AudioUnit(
        spec,
        plan.events.filter(({ unit }) => unit === n),
        plan.seed + n,
      ),
  );
  for (const unit of units) await unit.start();
  const day = new Day(plan, units);
  const stations = units.flatMap((_, n) => wire(day, units, n));
  for (let t = 0; t < plan.seconds; ) {
    day.performUntil(t);
    const steps = units.map(({ step }) => step);
    const step = Math.max(Math.min(...steps, day.nextAt - t), STEP.busy);
    for (const station of stations) playProgram(station, t, step);
    t = Math.round(10 * (t + step)) / 10;
    for (const unit of units) {
      unit.keepMode();
      await unit.runUntil(t, step);
    }
    if (
      day.nextAt === Number.POSITIVE_INFINITY &&
      units.every(({ sim, step: next }) => next === STEP.idle && sim.running.unit.idle)
    )
      break;
  }
  for (const air of day.air.values()) air.sort((a, b) => a.t - b.t);
  const ends = [];
  for (const unit of units) ends.push(await unit.end());
  return { plan, air: day.air, done: day.done, ends };
}
