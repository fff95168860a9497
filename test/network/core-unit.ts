/**
 * A unit with no audio: the real stations, channels and automation port, in a loop that works on tokens. Its storage
 * lags by a tick, the log before the memory, and only what has reached it outlasts a power cut.
 */
import { seededRandom } from "../../hal/sim/board.js";
import { Channel } from "../../src/core/listening/channel.js";
import { subjectOf, unmeasured } from "../../src/core/listening/copy.js";
import { TftPort } from "../../src/core/protocols/tft.js";
import { parseHeader } from "../../src/core/same/header.js";
import { inputsInUse } from "../../src/core/settings/audio.js";
import { laidOver, parseSettings } from "../../src/core/settings/settings.js";
import { Cluster } from "../../src/core/station/cluster.js";
import { emptyMemory, MEMORY_VERSION } from "../../src/core/station/memory.js";
import { parseMemory } from "../../src/core/station/memory-versions.js";
import { Buffer, Player, Reception } from "./core-audio.js";
import { CELL, EOM, SILENCE, wordCells } from "./tokens.js";

const POLL_EVERY = 30;
const IPAWS = { kind: "cap", id: "ipaws", name: "IPAWS" };
const NAMES = {};

export class CoreUnit {
  /** Seconds from the start. */
  t = 0;
  cluster;
  /** What is in storage. */
  readonly entries = [];
  /** Set from outside. Faults are by station, and `feed` holds what has been published. */
  readonly outputFaults = new Map();
  readonly holdOff = new Set();
  readonly goneInputs = new Set();
  readonly feed = [];
  feedDown = false;
  storageFull = false;
  clockOffset = 0;
  clockTrusted = true;
  onEntry = (_entry) => {};
  onEvent = (_event, _station) => {};
  onSerial = (_station, _bytes) => {};
  /** Undefined while the relay is open. */
  onAir = (_station, _token) => {};
  /** The next time at which it needs a tick, if nothing comes in. */
  wakeAt = 0;
  private settings;
  private readonly random;
  private memory = emptyMemory();
  private storedAudio = new Map();
  private acknowledged = new Set();
  private powerReturnsAt = 0;
  private run;

  constructor(
    config,
    private readonly start: number,
    seed = 1,
  ) {
    this.settings = parseSettings(laidOver({ weeklyTest: { automatic: false } }, config));
    this.random = seededRandom(seed);
    this.boot();
  }

  get powered() {
    return this.cluster !== undefined;
  }

  get alarms() {
    return this.cluster?.allAlarms ?? [];
  }

  /** An input needs every cell while a message is open on it. */
  isReceiving(input) {
    return Boolean(this.run?.inputs.get(input)?.channel.inMessage);
  }

  /** `heard` gives each input's latest cell. */
  tick(t: number, heard: (input: number) => object | undefined) {
    this.t = t;
    if (!this.powered && t >= this.powerReturnsAt) this.boot();
    if (!this.powered) return;
    const { run, cluster } = this;
    this.store();
    this.readWorld();
    for (const [number, input] of run.inputs)
      this.listen(input, this.goneInputs.has(number) ? undefined : (heard(number) ?? SILENCE));
    this.tickFeed();
    for (const [id, port] of run.ports) this.portEffects(id, port.tick(run.world.now));
    this.settle();
    const leaders = cluster.stations.map(({ playout }) =>
      cluster.stations.findIndex((other) => other.playout === (playout.job?.leader ?? playout)),
    );
    const played = cluster.stations.map((station) => this.play(station));
    const sounds = leaders.map((leader) => played[leader]);
    cluster.tick();
    this.settle();
    for (const [n, { id, relayClosed }] of cluster.stations.entries())
      this.onAir(id, sounds[n] ?? (relayClosed ? SILENCE : undefined));
    this.wakeAt = this.nextWake();
  }

  cutPower(seconds = 5) {
    if (this.powered && !this.storageFull && this.random() < 0.6) this.entries.push(...this.run.unstored);
    for (const { id } of this.cluster?.stations ?? []) this.onAir(id, undefined);
    this.cluster = this.run = undefined;
    this.wakeAt = this.powerReturnsAt = this.t + seconds;
  }

  command(command, station = "main") {
    if (!this.powered) return { ok: false, text: "The power is off." };
    this.readWorld();
    const own = this.cluster.station(station);
    let outcome = { ok: true, text: "Done." };
    if (command.type === "reset") for (const { channel } of this.run.inputs.values()) channel.endMessage("whole", "");
    else if (command.type === "acknowledge")
      for (const { alarms } of [this.cluster, own]) alarms.acknowledge(command.code);
    else outcome = own.command(command, "operator");
    this.record({
      kind: "operator",
      by: "operator",
      action: command.type,
      alert: outcome.alert,
      station,
      text: outcome.text,
    });
    this.settle();
    this.wakeAt = this.t;
    return outcome;
  }

  changeSettings(patch) {
    this.settings = parseSettings(laidOver(this.settings, patch));
    if (!this.powered) return;
    this.run.world.settings = this.settings;
    this.cluster.configure();
    this.wakeAt = this.t;
  }

  serial(station, bytes) {
    if (!this.powered) return;
    this.readWorld();
    this.portEffects(station, this.run.ports.get(station).receive(bytes, this.run.world.now));
    this.wakeAt = this.t;
  }

  finishRecording(copy, buffer, ending, reception?) {
    buffer.closed = true;
    for (const input of this.run.inputs.values())
      input.receptions = input.receptions.filter((one) => one !== reception);
    this.run.writing.delete(buffer);
    buffer.spoiled ||= this.storageFull;
    if (!buffer.spoiled) buffer.stored = buffer.cells.length;
    const path = buffer.cells.length > 0 && !buffer.spoiled ? copy.id : undefined;
    this.cluster.message(copy.id, { state: "ended", ending, path });
    this.record({ kind: "recorded", ...subjectOf(copy), seconds: buffer.seconds, audio: path, text: "Recorded." });
  }

  private boot() {
    const world = { settings: this.settings, names: NAMES, storedMessages: new Map(), random: this.random };
    this.run = { world, unstored: [], players: new Map(), inputs: new Map(), ports: new Map(), writing: new Set() };
    Object.assign(this.run, {
      fetches: [],
      delivered: new Set(),
      pollAt: this.t + 1,
      ticket: 0,
      seq: this.entries.at(-1)?.seq ?? 0,
    });
    this.readWorld();
    const kept = [...this.storedAudio].filter(([, { stored }]) => stored > 0);
    const broken = kept.filter(([, { closed }]) => !closed);
    this.storedAudio = new Map(
      kept.map(([id, { cells, stored }]) => [
        id,
        Object.assign(new Buffer(), { cells: cells.slice(0, stored), stored, closed: true }),
      ]),
    );
    const stored = this.t === 0 ? this.memory : parseMemory(JSON.parse(JSON.stringify(this.memory)), MEMORY_VERSION);
    this.cluster = new Cluster(world, stored, this.entries.slice(-100));
    this.record({ kind: "system", event: "start", text: "Started." });
    const coming = stored.copies.filter(({ message, cap }) => message.state === "coming" && !cap).map(({ id }) => id);
    for (const id of new Set([...coming, ...broken.map(([one]) => one)]))
      this.cluster.recovered(id, this.storedAudio.get(id)?.seconds ?? 0, this.storedAudio.has(id) ? id : undefined);
    for (const { number, name } of inputsInUse(this.settings)) {
      const source = { kind: "input", id: String(number), name };
      this.run.inputs.set(number, { source, channel: new Channel(this.cluster), receptions: [], heardAt: this.t });
    }
    for (const { id, context, pacing } of this.cluster.stations) {
      const [port] = Object.values(context.settings.ports);
      const { callSign, timeZone } = context.settings.station;
      if (port)
        this.run.ports.set(
          id,
          new TftPort(port, { callSign: () => callSign, timeZone: () => timeZone, names: () => NAMES }),
        );
      pacing.on = Boolean(port);
    }
  }

  private readWorld() {
    const { world } = this.run;
    world.now = { utc: this.start + 1000 * (this.t + this.clockOffset), mono: 1000 * this.t };
    world.clockTrusted = this.clockTrusted;
    for (const station of this.cluster?.stations ?? []) {
      station.context.outputFault = this.outputFault(station) === "failed" ? "a simulated fault" : undefined;
      station.setHoldOff(this.holdOff.has(station.id));
    }
  }

  private outputFault({ id, playout }) {
    return playout.sisters.length > 0 ? [...this.outputFaults.values()].find(Boolean) : this.outputFaults.get(id);
  }

  private listen(input, token) {
    const { channel, source } = input;
    if (!token) {
      channel.starved(this.t - input.heardAt);
      return;
    }
    input.heardAt = this.t;
    for (const reception of input.receptions) reception.hear(token);
    const burst = token.kind === "burst" ? token : token.under;
    const level = { levelDb: burst?.faint ? -45 : -15 };
    if (burst?.text === EOM) channel.eom(level);
    else if (burst) {
      const count = input.last?.text === burst.text && this.t - input.last.at < 5 ? input.last.count + 1 : 1;
      input.last = { text: burst.text, at: this.t, count };
      if (count === 2)
        channel.header({ source, header: parseHeader(burst.text).header, recovered: false }, level, (wanted) => {
          const reception = new Reception(this, wanted, this.newBuffer(wanted.copy.id));
          input.receptions.push(reception);
          return reception;
        });
    }
    channel.tick();
  }

  private newBuffer(id) {
    const buffer = new Buffer();
    this.storedAudio.set(id, buffer);
    this.run.writing.add(buffer);
    this.cluster.message(id, { path: id });
    return buffer;
  }

  private get undelivered() {
    return this.feed.filter((message) => !this.acknowledged.has(message) && !this.run.delivered.has(message));
  }

  private tickFeed() {
    const { run, cluster } = this;
    for (const { copy, at } of run.fetches.filter((fetch) => fetch.at <= this.t)) {
      const { alert, words } = this.feed.find(({ reference }) => reference === copy.cap.reference);
      const buffer = Object.assign(this.newBuffer(copy.id), { cells: wordCells(alert, words) });
      cluster.measure(copy.id, buffer.seconds, unmeasured(buffer.seconds));
      this.finishRecording(copy, buffer, "whole");
      run.fetches = run.fetches.filter((fetch) => fetch.copy !== copy || fetch.at !== at);
    }
    if (!this.settings.cap.enabled || this.t < run.pollAt) return;
    run.pollAt = this.t + POLL_EVERY;
    for (const message of this.feedDown ? [] : this.undelivered) {
      run.delivered.add(message);
      const { reference, replaces = [], header, sent, expires } = message;
      const later = this.feed.find((other) => other.replaces?.includes(reference));
      const withdrawn = later && (later.header ? "replaced" : "cancelled");
      if (!header) cluster.capCancel(replaces);
      else {
        const parsed = parseHeader(header).header;
        cluster.capAlert({
          file: reference,
          source: IPAWS,
          reference,
          replaces,
          header: parsed,
          sent,
          expires,
          withdrawn,
          text: "Text.",
        });
      }
    }
    cluster.polled(run.ticket, !this.feedDown);
  }

  private play(station) {
    const player = this.run.players.get(station.id);
    if (!player) return undefined;
    const fault = player.plan.output === "air" ? this.outputFault(station) : undefined;
    const { relayClosed, playout, steering } = station;
    const { token, result } = player.tick(fault, (phase) => playout.reached(phase));
    steering.playing(player.position * CELL);
    if (result) {
      this.run.players.delete(station.id);
      playout.finished(result);
    }
    return relayClosed ? token : undefined;
  }

  private portEffects(station, effects) {
    for (const effect of effects) {
      if (effect.type === "write") this.onSerial(station, effect.bytes);
      else if (effect.type === "pace") this.cluster.station(station).pacing.request(effect.request);
    }
  }

  private record(record) {
    const entry = { ...record, seq: ++this.run.seq, at: this.run.world.now.utc, t: this.t };
    this.run.unstored.push(entry);
    this.onEntry(entry);
  }

  private settle() {
    const { run, cluster } = this;
    for (let effect = cluster.nextEffect(); effect; effect = cluster.nextEffect()) this.carryOut(effect);
    if (!cluster.changed) return;
    run.memory = cluster.snapshot(run.seq);
    run.polled = [...run.delivered];
  }

  private carryOut(effect) {
    const { run, cluster } = this;
    const player = run.players.get(effect.station);
    if (effect.type === "record") this.record(effect.record);
    else if (effect.type === "event") {
      this.portEffects(effect.station, run.ports.get(effect.station)?.onEvent(effect.event, run.world.now) ?? []);
      this.onEvent(effect.event, effect.station);
    } else if (effect.type === "play")
      run.players.set(effect.station, new Player(effect.plan, ({ id }) => this.storedAudio.get(id)));
    else if (effect.type === "cut") player?.cut(effect.recall);
    else if (effect.type === "steer" && player) player.steering = effect.steering;
    else if (effect.type === "switch-message") player?.switchMessage(effect.message, effect.from);
    else if (effect.type === "poll") Object.assign(run, { pollAt: this.t, ticket: effect.ticket });
    else if (effect.type === "fetch-message")
      run.fetches.push({ copy: cluster.find(effect.subject.alert), at: this.t + 1.5 });
    else if (effect.type === "end-message") {
      for (const { channel } of run.inputs.values()) channel.endMessage("no-eom", "", effect.alert);
    }
  }

  private store() {
    const { run } = this;
    for (const buffer of run.writing) {
      buffer.spoiled ||= this.storageFull;
      if (!buffer.spoiled) buffer.stored = Math.max(buffer.cells.length - 2, 0);
    }
    if (this.storageFull) return;
    if (run.unstored.length > 0) this.entries.push(...run.unstored.splice(0));
    if (!run.memory) return;
    this.memory = run.memory;
    run.memory = undefined;
    for (const message of run.polled) this.acknowledged.add(message);
  }

  private nextWake() {
    const { run, cluster, t } = this;
    const unstored = !this.storageFull && (run.memory || run.unstored.length > 0);
    const polls =
      this.settings.cap.enabled && (run.pollAt <= t + CELL || (!this.feedDown && this.undelivered.length > 0));
    if (unstored || run.players.size > 0 || run.writing.size > 0 || run.fetches.length > 0) return t + CELL;
    let wake = polls ? run.pollAt : t + 1800;
    for (const station of cluster.stations) {
      const { inHand } = station.alerts;
      if (inHand.length > 0)
        wake = Math.min(wake, t + (inHand.every(({ life }) => life.state.name === "held") ? 5 : 1));
      const planned = station.nextWeeklyTestAt;
      if (planned !== undefined) wake = Math.min(wake, t + Math.max((planned - run.world.now.utc) / 1000, 1));
    }
    // Whatever has just changed is looked at again within the second.
    const recent = this.entries.at(-1)?.t > t - 2 || run.unstored.at(-1)?.t > t - 2;
    return Math.min(wake, recent ? t + 1 : wake);
  }
}
