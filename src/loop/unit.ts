/** The control loop: the one place that joins the station to a board. `run` and `replay` differ only in the board. */
import { EventEmitter } from "node:events";
import { type Board, type Now, RELAYS, type RelayName } from "../../hal/ports.js";
import { causeOf } from "../core/base/errors.js";
import type { LogEntry, LogRecord } from "../core/base/log-records.js";
import { type Instant, seconds } from "../core/base/time.js";
import type { LocationNames } from "../core/same/locations.js";
import type { Settings } from "../core/settings/settings.js";
import type { World } from "../core/station/context.js";
import { messageOf } from "../core/station/copy.js";
import type { Effect } from "../core/station/effects.js";
import type { StationEvent } from "../core/station/events.js";
import { Station } from "../core/station/station.js";
import type { Activity, UnitStatus } from "../core/station/status.js";
import type { CapLink } from "../io/cap/link.js";
import { Feed } from "./inputs/feed.js";
import { Inputs } from "./inputs/inputs.js";
import type { MonitorHost } from "./inputs/monitor.js";
import { OwnMessages } from "./inputs/own-messages.js";
import { PortMessages } from "./inputs/port-messages.js";
import { MessageBuffers } from "./message-buffer.js";
import { Outputs } from "./outputs/outputs.js";
import type { Storage } from "./storage.js";
import { VERSION } from "./version.js";
import type { Attachment } from "./wiring/attachment.js";
import { Leds } from "./wiring/leds.js";

export const TICK_MS = 20;
/** Waking is most of what an idle unit costs. A contact's 100 ms closure is still read twice at this pace. */
const RESTING_TICK_MS = 40;
/** A smaller change of the date is a time server's ordinary work. */
const CLOCK_STEP = seconds(2);

export interface UnitParts {
  readonly board: Board;
  readonly storage: Storage;
  readonly settings: Settings;
  readonly names: LocationNames;
  readonly cap: CapLink;
  readonly simulated: boolean;
  /** Samples a second to the alert output. */
  readonly outputRate: number;
}

interface UnitEvents {
  entry: [LogEntry];
  event: [StationEvent];
  settings: [Settings];
  relay: [name: RelayName, closed: boolean];
  poll: [];
  recovery: [];
}

export class Unit implements MonitorHost {
  readonly events = new EventEmitter<UnitEvents>();
  readonly board: Board;
  readonly storage: Storage;
  readonly station: Station;
  readonly buffers: MessageBuffers;
  readonly inputs: Inputs;
  readonly outputs: Outputs;
  readonly ownMessages: OwnMessages;
  readonly portMessages: PortMessages;
  readonly leds: Leds;
  readonly world: World;
  /** Kept by whatever drives the ticks. */
  readonly loop = { ticks: 0, slowTicks: 0, longestTickMs: 0 };
  readonly relays = Object.fromEntries(RELAYS.map((name) => [name, false])) as Record<RelayName, boolean>;
  addresses: readonly string[] = [];
  /** The input that the speaker plays on demand. */
  listening: number | undefined;
  private readonly feed: Feed;
  private readonly attachments = new Map<string, Attachment>();
  private readonly startedAt: Instant;
  private readonly simulated: boolean;
  private nextSecond = 0;
  private settling = false;

  constructor({ board, storage, settings, names, cap, simulated, outputRate }: UnitParts) {
    this.board = board;
    this.storage = storage;
    this.simulated = simulated;
    this.buffers = new MessageBuffers(storage.recordings);
    this.inputs = new Inputs(board, this);
    this.ownMessages = new OwnMessages(board.flash, this, this.inputs);
    this.outputs = new Outputs(board, this.buffers, outputRate, this.settings);
    this.portMessages = new PortMessages(this);
    this.leds = new Leds(board.pins);
    this.feed = new Feed(cap, this, { polling: () => this.events.emit("poll"), fetched: (id) => this.playHeld(id) });
    this.world = {
      now: board.clock.now(),
      settings,
      names,
      clockTrusted: board.clock.trusted(),
      outputFault: undefined,
      storedMessages: this.ownMessages.paths,
      random: () => board.random(),
    };
    this.startedAt = this.world.now.utc;
    this.station = new Station(this.world, storage.memory.value, storage.log.recent());
  }

  readonly settings = (): Settings => this.world.settings;

  readonly now = (): Instant => this.world.now.utc;

  readonly record = (record: LogRecord): void => {
    this.events.emit("entry", this.storage.log.append(record, this.now()));
  };

  attach(name: string, attachment: Attachment): void {
    this.attachments.set(name, attachment);
  }

  /** Called once before the first tick, and after each change. */
  configure(settings: Settings, names: LocationNames): void {
    this.world.settings = settings;
    this.world.names = names;
    this.inputs.configure(this.world.now);
    this.feed.link.configure(settings, names);
    for (const [name, attachment] of this.attachments) this.guarded(name, () => attachment.configure(settings));
    this.events.emit("settings", settings);
  }

  tick(): void {
    const now = this.readWorld();
    for (const monitor of this.inputs.monitors) {
      if (!this.guarded(monitor.input.name, () => monitor.tick(now))) monitor.abandon();
    }
    this.ownMessages.tick(now.mono);
    this.guarded("CAP", () => this.feed.tick(now));
    for (const [name, attachment] of this.attachments) this.guarded(name, () => attachment.tick(now));
    // The player must learn of another source for its message before it finds that the first has ended.
    this.settle();
    // An incoming alert comes first, so that an input left playing cannot hide one (11.52(b)).
    const incoming = this.settings().speaker.alerts ? this.inputs.audible() : undefined;
    this.outputs.tick(now.mono, this.station.playout, incoming ?? this.inputs.get(this.listening ?? 0));
    if (now.mono >= this.nextSecond) this.everySecond(now);
    this.station.tick();
    this.settle();
    this.setRelay("on-air", this.station.relayClosed);
    this.leds.show(this.activity(), this.inputs);
  }

  /** Carries out the station's effects, and starts putting on flash what they changed. */
  settle(): void {
    if (this.settling) return;
    const { station, outputs, feed } = this;
    const playerBefore = outputs.player;
    this.settling = true;
    try {
      for (let effect = station.nextEffect(); effect; effect = station.nextEffect()) this.carryOut(effect);
    } finally {
      this.settling = false;
    }
    const { player } = outputs;
    const files = feed.takeUnacknowledged();
    if (!station.changed && player === playerBefore && files.length === 0) return;
    void this.storage.commit(station.changed ? station.snapshot() : undefined).then(() => {
      if (player && player !== playerBefore) player.released = true;
      for (const file of files) feed.link.acknowledge(file);
    });
  }

  setRelay(name: RelayName, closed: boolean): void {
    if (this.relays[name] === closed) return;
    this.relays[name] = closed;
    this.board.pins.setRelay(name, closed);
    this.events.emit("relay", name, closed);
  }

  /** Nothing is being received, waits or is on air. */
  get idle(): boolean {
    return this.station.idle && !this.inputs.some(() => true);
  }

  /** How long a loop in real time may sleep before the next tick. */
  get pace(): number {
    if (!this.idle || this.inputs.monitors.some(({ busy }) => busy)) return TICK_MS;
    for (const { busy } of this.attachments.values()) if (busy) return TICK_MS;
    return RESTING_TICK_MS;
  }

  activity(): Activity {
    const receiving = this.portMessages.any || this.inputs.some(({ options }) => !options.recovered);
    const attentionHeard = this.inputs.some(({ inTone }) => inTone);
    return this.station.activity(receiving, attentionHeard);
  }

  status(): UnitStatus {
    return {
      ...this.station.status(this.activity()),
      version: VERSION,
      simulated: this.simulated,
      startedAt: this.startedAt,
      clockTrusted: this.world.clockTrusted,
      inputs: this.inputs.monitors.map((monitor) => monitor.status()),
      feed: this.feed.status(),
      flash: this.storage.space,
      listening: this.listening,
      recordingMessage: this.ownMessages.recordingName,
      relays: { ...this.relays },
      leds: { ...this.leds.lit },
      addresses: this.addresses,
      loop: { ...this.loop },
    };
  }

  async close(): Promise<void> {
    this.setRelay("on-air", false);
    const parts = [this.inputs, this.outputs, this.feed.link, ...this.attachments.values()];
    await Promise.allSettled(parts.map((part) => part.close()));
    this.settle();
    this.record({ kind: "system", event: "stop", text: "The unit was stopped." });
    await this.storage.commit(this.station.snapshot());
    await this.board.close();
  }

  private readWorld(): Now {
    const { world, board } = this;
    const before = world.now;
    const now = board.clock.now();
    world.now = now;
    world.clockTrusted = board.clock.trusted();
    world.outputFault = this.outputs.airFault;
    const step = now.utc - before.utc - (now.mono - before.mono);
    if (Math.abs(step) >= CLOCK_STEP) {
      const text = `The clock was set ${step > 0 ? "forward" : "back"} by ${Math.round(Math.abs(step) / 1000)} s.`;
      this.record({ kind: "system", event: "other", clockStep: Math.round(step), text });
    }
    return now;
  }

  private everySecond(now: Now): void {
    const { alarms, queue } = this.station;
    this.nextSecond = now.mono + seconds(1);
    this.inputs.raiseAlarms();
    this.portMessages.reset(now.mono);
    this.buffers.prune((id) => queue.withCopy(id.replace(/-after$/, "")) !== undefined);
    const { fault } = this.board.pins;
    alarms.set("pins-failed", fault && `The relays, lamps and switches do not work: ${fault}`);
    const neededAudio = (): Set<string> =>
      new Set(queue.entries.flatMap(({ copies }) => copies.flatMap(({ message }) => message.path ?? [])));
    this.storage.maintain(now, { alarms, record: this.record, neededAudio });
  }

  private carryOut(effect: Effect): void {
    const { now } = this.world;
    switch (effect.type) {
      case "record":
        this.record(effect.record);
        break;
      case "event":
        for (const [name, attachment] of this.attachments)
          this.guarded(name, () => attachment.onEvent(effect.event, now));
        this.events.emit("event", effect.event);
        break;
      case "play":
        this.outputs.play(effect.plan, now.mono);
        break;
      case "cut":
        this.outputs.player?.cut(effect.recall);
        break;
      case "switch-message":
        this.outputs.player?.switchMessage(effect.message, effect.spoken);
        break;
      case "poll":
        this.feed.link.pollNow(effect.ticket);
        break;
      case "fetch-message":
        this.feed.fetch(effect.subject, effect.capFile);
        break;
      case "load-message":
        void this.ownMessages.load(effect.subject, effect.path);
        break;
      case "open-microphone":
        this.ownMessages.openMicrophone(effect.subject, effect.input, now.mono);
        break;
      case "end-message": {
        const how = `It was ended because ${effect.why}.`;
        this.inputs.endMessage(effect.alert, how);
        this.ownMessages.end(effect.alert, how);
        this.feed.end(effect.alert, how);
        break;
      }
    }
  }

  /** 11.52(b): a CAP alert that waits for the operator is heard in the room, as one from a monitor would be. */
  private playHeld(alert: string): void {
    const copy = this.station.find(alert);
    const message = copy && messageOf(copy);
    const wanted = this.settings().speaker.alerts && this.station.queue.withCopy(alert)?.hold;
    if (message && wanted && this.outputs.speakerIsFree) this.outputs.speaker.startPreview(message);
  }

  /** A fault in one part's code is an alarm, and the rest goes on. Returns whether the work went through. */
  private guarded(name: string, work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.station.alarms.set("internal-error", `An internal error in ${name}: ${causeOf(error)}`);
      return false;
    }
  }
}
