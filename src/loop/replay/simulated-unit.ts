/** The whole unit on simulated hardware and a virtual clock. The same script always gives the same events and sound. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { LedName, RelayName } from "../../../hal/ports.js";
import { SimulatedBoard, seededRandom } from "../../../hal/sim/board.js";
import { SimulatedClock } from "../../../hal/sim/clock.js";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import type { SimulatedOutput, SoundSink } from "../../../hal/sim/output.js";
import type { AirOutcome, Verdict } from "../../core/base/log-records.js";
import { type Instant, seconds } from "../../core/base/time.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import { laidOver, type Settings } from "../../core/settings/settings.js";
import { outputKey } from "../../core/settings/station-claims.js";
import { MAIN_STATION, stationsOf } from "../../core/settings/stations.js";
import type { Command, Outcome } from "../../core/station/commands.js";
import type { StationEvent } from "../../core/station/events.js";
import { openInlineCapLink } from "../../io/cap/inline-link.js";
import type { CapLink } from "../../io/cap/link.js";
import { SimulatedFeed } from "../../io/cap/simulated-feed.js";
import { type OpenUnit, openUnit } from "../open-unit.js";
import { TICK_MS } from "../unit.js";

const POWER_OFF = seconds(5);
/** Sound stops with the power; a relay takes a moment longer to drop. */
const RELEASE_MS = 5;

type Happening =
  | { type: "received"; header: string; source: string; verdict: Verdict }
  | { type: "air-start"; header: string }
  | { type: "air-end"; header: string; outcome: AirOutcome }
  | { type: "relay"; name: RelayName; closed: boolean }
  | { type: "led"; name: LedName; on: boolean }
  | { type: "serial"; port: string; hex: string }
  | { type: "poll" }
  | { type: "alarm"; code: string; active: boolean }
  | { type: "power"; on: boolean };

/** `t` is in seconds from the start. */
export type ReplayEvent = { t: number; station?: string } & Happening;

export interface SimulatedUnitOptions {
  readonly start: Instant;
  /** Settings, over the defaults. No weekly test is scheduled unless they ask for it. */
  readonly config: unknown;
  /** For the weekly test's time, and for what a power cut does to flash. */
  readonly seed?: number;
  readonly flash?: MemoryFlash;
  readonly onEvent?: (event: ReplayEvent) => void;
  /** What leaves the alert output, at MESSAGE_RATE. */
  readonly onAir?: SoundSink;
  /** Whose output that is. */
  readonly station?: string;
}

function happeningOf(event: StationEvent): Happening | undefined {
  switch (event.type) {
    case "received": {
      const { header, source } = event.alert;
      return { type: "received", header, source: `${source.kind}:${source.id}`, verdict: event.verdict };
    }
    case "air-start":
      return { type: "air-start", header: event.header };
    case "air-end":
      return { type: "air-end", header: event.header, outcome: event.outcome };
    case "alarm":
      return event;
    default:
      return undefined;
  }
}

export class SimulatedUnit {
  readonly board: SimulatedBoard;
  readonly flash: MemoryFlash;
  readonly feed = new SimulatedFeed();
  private powered: (OpenUnit & { readonly cap: CapLink }) | undefined;
  private powerReturnsAt = 0;
  private lagMs = 0;
  private settings: Settings | undefined;

  private constructor(private readonly options: SimulatedUnitOptions) {
    const { start, seed = 1, flash = new MemoryFlash() } = options;
    const clock = new SimulatedClock(start);
    this.flash = flash;
    this.board = new SimulatedBoard({ clock, flash, inputRate: MESSAGE_RATE, random: seededRandom(seed) });
    this.board.pins.onRelay = (name, closed) => this.emit({ type: "relay", name, closed }, this.ownerOf(name));
    this.board.pins.onLed = (name, on) => this.emit({ type: "led", name, on });
    this.board.onSerial = (port, bytes) =>
      this.emit({ type: "serial", port, hex: Buffer.from(bytes).toString("hex") }, this.ownerOf(port));
  }

  static async start(options: SimulatedUnitOptions): Promise<SimulatedUnit> {
    const sim = new SimulatedUnit(options);
    const asksForTests =
      typeof options.config === "object" && options.config !== null && "weeklyTest" in options.config;
    await sim.boot(laidOver(asksForTests ? {} : { weeklyTest: { automatic: false } }, options.config));
    return sim;
  }

  /** Undefined while the power is off. */
  get running(): OpenUnit | undefined {
    return this.powered;
  }

  get seconds(): number {
    return this.board.clock.now().mono / 1000;
  }

  /** A station's alert output, which is the first one's where several share it. */
  outputOf(station: string = MAIN_STATION): SimulatedOutput {
    const keys = [...(this.settings ? stationsOf(this.settings) : [])].map(([id, { output }]) => [
      id,
      outputKey(output),
    ]);
    const key = keys.find(([id]) => id === station)?.[1];
    return this.board.airOf(key === undefined ? station : keys.find(([, other]) => other === key)?.[0]);
  }

  /** Longer ticks pass quiet time faster; an alert needs ticks well under the output's half second of buffer. */
  async runUntil(second: number, tickMs = TICK_MS): Promise<void> {
    const { clock } = this.board;
    const end = Math.round(second * 1000);
    while (clock.now().mono < end) {
      clock.advance(Math.min(tickMs, Math.max(end - clock.now().mono, TICK_MS)));
      if (!this.powered && clock.now().mono >= this.powerReturnsAt) {
        this.emit({ type: "power", on: true });
        await this.boot({});
      }
      this.powered?.unit.tick();
      if (this.flash.delayed) this.flash.advance();
      await nextTurn();
      const work = this.powered?.cap.settled();
      if (work) await this.withFlashRunning(work);
    }
  }

  run(duration: number, tickMs?: number): Promise<void> {
    return this.runUntil(this.seconds + duration, tickMs);
  }

  command(command: Command, by = "operator"): Outcome {
    return this.powered?.controls.command(command, by) ?? { ok: false, text: "The power is off." };
  }

  /** Relays open, sound stops, and only what had reached flash survives. */
  cutPower(offFor = POWER_OFF): void {
    if (this.powered) this.emit({ type: "power", on: false });
    const wirings = this.powered?.unit.wirings ?? [];
    this.powered = undefined;
    this.powerReturnsAt = this.board.clock.now().mono + offFor;
    this.lagMs = RELEASE_MS;
    for (const wiring of wirings) wiring.setRelay("on-air", false);
    void this.board.close();
    this.lagMs = 0;
    this.flash.powerCut(this.board.random);
  }

  /** Lets the output's last samples reach `onAir`. */
  async stop(): Promise<void> {
    await this.outputOf(this.options.station).close();
    await this.powered?.cap.close();
  }

  private async boot(config: unknown): Promise<void> {
    const { board, flash, feed } = this;
    const cap = await this.withFlashRunning(openInlineCapLink(flash, feed));
    const open = await this.withFlashRunning(
      openUnit({ board, cap, simulated: true, outputRate: MESSAGE_RATE, config }),
    );
    open.unit.events.on("poll", () => this.emit({ type: "poll" }));
    open.unit.events.on("event", (event, station) => this.emit(happeningOf(event), station));
    open.unit.events.on("relay", (name, closed, station) => {
      // The board has only the main station's on-air relay, and reports that itself.
      if (name === "on-air" && station !== MAIN_STATION) this.emit({ type: "relay", name, closed }, station);
    });
    open.unit.events.on("settings", (settings) => this.adopt(settings));
    this.adopt(open.unit.settings());
    this.powered = { ...open, cap };
  }

  private adopt(settings: Settings): void {
    const { onAir, station } = this.options;
    if (onAir && this.settings) this.outputOf(station).sink = undefined;
    this.settings = settings;
    if (onAir) this.outputOf(station).sink = onAir;
  }

  /** The station that a relay or a port belongs to. */
  private ownerOf(name: string): string {
    const owns = ({ ports, relays }: Settings): boolean =>
      Object.hasOwn(ports, name) ||
      Object.entries(relays).some(([relay, use]) => relay === name && use.function !== "none");
    return (
      [...(this.settings ? stationsOf(this.settings) : [])].find(([, settings]) => owns(settings))?.[0] ?? MAIN_STATION
    );
  }

  /** Work that takes no virtual time must not wait for a flash that moves with the ticks. */
  private async withFlashRunning<T>(work: Promise<T>): Promise<T> {
    const { delayed } = this.flash;
    this.flash.delayed = false;
    while (this.flash.waiting > 0) this.flash.advance();
    try {
      return await work;
    } finally {
      this.flash.delayed = delayed;
    }
  }

  private emit(happening: Happening | undefined, station?: string): void {
    if (happening)
      this.options.onEvent?.({
        t: (this.board.clock.now().mono + this.lagMs) / 1000,
        ...happening,
        ...(station && { station }),
      });
  }
}
