/** Builds a unit on a board: reads its flash, and hangs the panel, the ports and the contacts on its loop. */
import { isDeepStrictEqual } from "node:util";
import type { Board, Pins } from "../../hal/ports.js";
import type { LogEntry } from "../core/base/log-records.js";
import { laidOver, parseSettings } from "../core/settings/settings.js";
import type { CapLink } from "../io/cap/link.js";
import { readLocationNames } from "../io/store/locations.js";
import { settingsChanges } from "../io/store/settings.js";
import { Controls } from "./controls.js";
import { findBrokenRecordings, logBrokenRecording } from "./inputs/broken-recordings.js";
import { Storage } from "./storage.js";
import { Unit } from "./unit.js";
import { VERSION } from "./version.js";
import type { Host } from "./wiring/attachment.js";
import { Contacts } from "./wiring/contacts.js";
import { FrontPanel } from "./wiring/panel.js";
import { Ports } from "./wiring/ports.js";

export interface UnitOptions {
  readonly board: Board;
  readonly cap: CapLink;
  readonly simulated: boolean;
  readonly outputRate: number;
  /** A merge patch to lay over the stored settings, and to store. */
  readonly config?: unknown;
  onEntry?(entry: LogEntry, unit: Unit): void;
}

export interface OpenUnit {
  readonly unit: Unit;
  readonly controls: Controls;
  readonly panel: FrontPanel;
}

/** The attachments' relays go through the unit, so that its status shows them. */
function boardFor(unit: Unit): Board {
  const { board } = unit;
  const pins: Pins = {
    get fault() {
      return board.pins.fault;
    },
    setRelay: (name, closed) => unit.setRelay(name, closed),
    setLed: (name, on) => board.pins.setLed(name, on),
    isClosed: (name) => board.pins.isClosed(name),
    close: () => board.pins.close(),
  };
  return Object.create(board, { pins: { value: pins } });
}

function hostOf(unit: Unit, controls: Controls): Host {
  const { station, portMessages, world } = unit;
  return {
    board: boardFor(unit),
    locationNames: () => world.names,
    activity: () => unit.activity(),
    status: () => unit.status(),
    recentEntries: () => unit.storage.log.recent(),
    command: (command, by) => controls.command(command, by),
    changeSettings: (patch, by) => controls.changeSettings({ patch }, by),
    record: unit.record,
    alarm: (code, text) => station.alarms.set(code, text),
    heardHeader: (source, header) => portMessages.header(source, header, world.now.mono),
    heardEom: (source) => portMessages.end(source.id),
    setHoldOff(on) {
      station.queue.holdOff = on;
    },
    setPaced(on) {
      station.pacing.on = on;
    },
    pace: (request) => station.pacing.request(request),
    setLampTest(on) {
      unit.leds.test = on;
    },
    requestRecovery: () => void unit.events.emit("recovery"),
  };
}

export async function openUnit({
  board,
  cap,
  simulated,
  outputRate,
  config = {},
  onEntry,
}: UnitOptions): Promise<OpenUnit> {
  const storage = await Storage.open(board.flash, board.clock.now().utc);
  const stored = storage.settings.value;
  const settings = parseSettings(laidOver(stored, config));
  const names = await readLocationNames(board.flash).catch(() => ({}));
  const broken = await findBrokenRecordings(storage);

  const unit = new Unit({ board, storage, settings, names, cap, simulated, outputRate });
  if (onEntry) unit.events.on("entry", (entry) => onEntry(entry, unit));
  const text = `Tocsin ${VERSION} started${simulated ? ", on simulated hardware" : ""}.`;
  unit.record({ kind: "system", event: "start", text });
  unit.station.alarms.set("data-recovered", storage.recovered);
  for (const recording of broken) logBrokenRecording(unit, recording);
  const changes = isDeepStrictEqual(settings, stored) ? [] : settingsChanges(stored, settings);
  if (changes.length > 0) {
    // On a flash that takes no writes, the settings still hold for this run.
    await storage.settings.save(settings).catch(() => {});
    const fields = changes.map(({ field }) => field).join(", ");
    unit.record({ kind: "settings", by: "start-up", changes, text: `The start-up configuration changed ${fields}.` });
  }
  await unit.ownMessages.refresh();

  const controls = new Controls(unit);
  const host = hostOf(unit, controls);
  const panel = new FrontPanel(host);
  unit.attach("the contacts", new Contacts(host));
  unit.attach("the data ports", new Ports(host));
  unit.attach("the front panel", panel);
  unit.configure(settings, names);
  return { unit, controls, panel };
}
