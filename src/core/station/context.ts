/** What a station's machines share: the world as it was handed in, their wiring, and the effects on their way out. */
import type { Now } from "../../../hal/ports.js";
import type { LogRecord } from "../base/log-records.js";
import { minutes } from "../base/time.js";
import type { Copies } from "../listening/copies.js";
import type { LocationNames } from "../same/locations.js";
import type { WordingContext } from "../same/wording.js";
import { inputsInUse, type NumberedInput } from "../settings/audio.js";
import type { Settings } from "../settings/settings.js";
import type { Effect, StationEffect, UnitEffect } from "./effects.js";
import type { StationEvent } from "./events.js";

/** No break lasts longer than a monthly test may wait. */
export const HOLD_OFF_STUCK_AFTER = minutes(60);

export interface World {
  now: Now;
  settings: Settings;
  names: LocationNames;
  clockTrusted: boolean;
  /** The stored messages' paths, by name. */
  storedMessages: ReadonlyMap<string, string>;
  /** Uniform in [0, 1). */
  random(): number;
}

/** Speaks for the unit as a whole. */
export class Journal {
  /** Something that must survive a restart has changed since the last snapshot. */
  changed = false;
  private readonly effects: Effect[] = [];
  private lastTicket = 0;

  constructor(readonly world: Readonly<World>) {}

  get now(): Now {
    return this.world.now;
  }

  emit(effect: Effect): void {
    this.effects.push(effect);
  }

  log(record: LogRecord): void {
    this.emit({ type: "record", record });
  }

  notify(event: StationEvent): void {
    this.emit({ type: "event", event });
  }

  /** Returns the poll's ticket. */
  poll(): number {
    if (this.world.settings.cap.enabled) this.emit({ type: "poll", ticket: ++this.lastTicket });
    return this.lastTicket;
  }

  nextEffect(): Effect | undefined {
    return this.effects.shift();
  }
}

/** Speaks for one station. */
export class Context {
  /** Why its alert output cannot play. */
  outputFault: string | undefined;
  /** Which of its alerts are left in a folder for automation. A national message cannot be live that way. */
  handsOver: "none" | "all-but-national" | "all" = "none";
  /** Since when its hold-off contact has been closed. */
  holdOffSince: number | undefined;
  /** The inputs that it takes alerts from. */
  sources: readonly NumberedInput[] = [];
  /** How many stations take turns on its output. */
  turns = 1;
  private own!: Settings;

  constructor(
    readonly id: string,
    settings: Settings,
    readonly unit: Journal,
    readonly copies: Copies,
  ) {
    this.settings = settings;
  }

  get settings(): Settings {
    return this.own;
  }

  set settings(settings: Settings) {
    this.own = settings;
    this.sources = inputsInUse(settings).filter(
      ({ role, number }) => role === "monitor" && (settings.sources?.includes(number) ?? true),
    );
  }

  get monitors(): number {
    return this.sources.length;
  }

  get world(): Readonly<World> {
    return this.unit.world;
  }

  get now(): Now {
    return this.unit.world.now;
  }

  get changed(): boolean {
    return this.unit.changed;
  }

  set changed(changed: boolean) {
    this.unit.changed = changed;
  }

  get holdOffIsStuck(): boolean {
    return this.holdOffSince !== undefined && this.now.mono - this.holdOffSince >= HOLD_OFF_STUCK_AFTER;
  }

  get holdsOff(): boolean {
    return this.holdOffSince !== undefined && !this.holdOffIsStuck;
  }

  get wording(): WordingContext {
    return { now: this.now.utc, timeZone: this.settings.station.timeZone, names: this.world.names };
  }

  /** Orders the station's own output. */
  order(effect: StationEffect): void {
    this.unit.emit({ ...effect, station: this.id });
  }

  emit(effect: UnitEffect): void {
    this.unit.emit(effect);
  }

  log(record: LogRecord): void {
    this.unit.log({ ...record, station: this.id });
  }

  notify(event: StationEvent): void {
    this.unit.emit({ type: "event", event, station: this.id });
  }
}
