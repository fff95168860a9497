/** The front panel on a bench: real switches and settings, and a host that only notes what it is asked. */

import { eventName } from "../../../src/core/same/codes.js";
import { parseHeader } from "../../../src/core/same/header.js";
import { alertText } from "../../../src/core/same/wording.js";
import { laidOver, parseSettings } from "../../../src/core/settings/settings.js";
import { commandSchema } from "../../../src/core/station/commands.js";
import { FrontPanel } from "../../../src/loop/wiring/panel.js";
import { Fingers } from "./fingers.js";

export const START = Date.parse("2026-03-10T15:00:00Z");
export const STATION = { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087"] };

export function alert(event = "TOR", more = {}) {
  const header = `ZCZC-WXR-${event}-026087-026099+0030-0691500-KDTX/NWS-`;
  return {
    id: event.toLowerCase(),
    header,
    event,
    eventName: eventName(event),
    severity: "warning",
    text: alertText(parseHeader(header).header, { now: START, timeZone: STATION.timeZone }),
    source: { kind: "input", id: "1", name: "NOAA radio" },
    receivedAt: START,
    expiresAt: START + 1_800_000,
    practice: false,
    ...more,
  };
}

export const held = (event = "TOR", more = {}) =>
  alert(event, { state: "held", reason: "The unit is in manual mode.", mandatory: false, ...more });

export const airing = (event = "TOR") => ({
  alert: alert(event),
  what: eventName(event),
  phase: "message",
  since: START,
  relayClosed: true,
});

export const input = (number: number, more = {}) => ({
  number,
  name: `Input ${number}`,
  role: "monitor",
  state: "ok",
  rmsDb: -12 - 5 * number,
  peakDb: -6,
  receiving: false,
  ...more,
});

export class Bench extends Fingers {
  mono = 0;
  settings;
  status = {
    setUp: true,
    holdOff: false,
    queue: [],
    recent: [],
    alarms: [],
    version: "1.0.0",
    startedAt: START,
    clockTrusted: true,
    inputs: [1, 2, 3, 4].map((number) => input(number)),
    feed: { state: "ok" },
    addresses: ["https://192.0.2.20:8443"],
  };
  names = {};
  entries = [];
  outcome = { ok: true, text: "Done." };
  /** While set, settings do not reach flash. */
  slowFlash: Promise<void> | undefined;
  readonly closed: Set<string>;
  readonly display = { fault: undefined, show: (frame, brightness) => this.shown.push({ frame, brightness }) };
  readonly shown = [];
  readonly views = [];
  readonly commands = [];
  readonly patches = [];
  readonly records = [];
  readonly alarms = new Map();
  readonly lampTests = [];
  recoveries = 0;
  statusCalls = 0;
  readonly panel: FrontPanel;

  constructor(settings = {}, closed = []) {
    super({
      set: (name, on) => void (on ? this.closed.add(name) : this.closed.delete(name)),
      pass: (ms) => this.pass(ms),
      lines: () => this.panel.view().lines,
    });
    this.closed = new Set(closed);
    this.panel = new FrontPanel(this.host());
    this.panel.onView = (view) => this.views.push(view);
    this.settings = parseSettings({ station: STATION });
    this.change(settings);
  }

  get frame() {
    return this.shown.at(-1).frame;
  }

  change(patch) {
    this.settings = parseSettings(laidOver(this.settings, patch));
    this.panel.configure(this.settings);
  }

  async pass(ms: number) {
    for (const end = this.mono + ms; this.mono < end; ) {
      this.mono += 20;
      this.panel.tick(this.now());
      if (this.patches.length > 0) await null;
    }
  }

  /** A long wait, in one tick. */
  async skip(ms: number) {
    this.mono += ms - 20;
    await this.pass(20);
  }

  async set(status) {
    Object.assign(this.status, status);
    await this.pass(1000);
  }

  /** The console's picture of the panel, worked by one user. */
  remote(rights, by = `${rights} user (console)`) {
    let downAt = 0;
    return new Fingers({
      set: (button, on) => {
        if (on) downAt = this.mono;
        else this.panel.press({ button, long: this.mono - downAt > 1000, by, rights });
      },
      pass: (ms) => this.pass(ms),
      lines: () => this.panel.view().lines,
    });
  }

  private now() {
    return { mono: this.mono, utc: START + this.mono };
  }

  private host() {
    return {
      board: {
        clock: { now: () => this.now() },
        pins: { isClosed: (name) => this.closed.has(name) },
        display: this.display,
      },
      locationNames: () => this.names,
      recentEntries: () => this.entries,
      status: () => {
        this.statusCalls++;
        const { station, mode } = this.settings;
        return { at: this.now().utc, callSign: station.callSign, timeZone: station.timeZone, mode, ...this.status };
      },
      command: (command, by) => {
        this.commands.push({ ...commandSchema.parse(command), by });
        return this.outcome;
      },
      changeSettings: async (patch, by) => {
        this.patches.push({ patch, by });
        if (this.slowFlash) await this.slowFlash;
        if (this.outcome.ok) this.change(patch);
        return this.outcome;
      },
      record: (record) => this.records.push(record),
      alarm: (code, text) => (text ? this.alarms.set(code, text) : this.alarms.delete(code)),
      setLampTest: (on) => this.lampTests.push(on),
      requestRecovery: () => this.recoveries++,
    };
  }
}

export async function bench({ key = false, settings = {}, status = {} } = {}) {
  const made = new Bench(settings, key ? ["key"] : []);
  await made.set(status);
  return made;
}
