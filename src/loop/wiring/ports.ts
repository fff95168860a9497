/** The data ports: joins each protocol machine to its line and to the station. */
import type { Line, Now } from "../../../hal/ports.js";
import { bytesOf } from "../../core/base/ascii.js";
import type { LogRecord, Source } from "../../core/base/log-records.js";
import { minutes, seconds } from "../../core/base/time.js";
import { Allowance } from "../../core/protocols/allowance.js";
import type { PortEffect, Protocol, StationFacts } from "../../core/protocols/protocol.js";
import { lineAddressOf, protocolFor } from "../../core/protocols/protocols.js";
import { type PortSettings, pacesAlerts } from "../../core/settings/equipment.js";
import type { Settings } from "../../core/settings/settings.js";
import type { StationEvent } from "../../core/station/events.js";
import type { AlertView } from "../../core/station/status.js";
import type { Attachment, StationHost } from "./attachment.js";

/** A line must work this long before its alarm clears, so that a loose plug gives one alarm and not hundreds. */
const RECOVERED_AFTER = seconds(10);
const SAME_COMPLAINT_AFTER = minutes(10);

const sameValue = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

class Port {
  readonly #source: Source;
  readonly #line: Line;
  readonly #complaints = new Allowance(10, minutes(1));
  readonly #actions = new Allowance(100, seconds(1));
  #protocol: Protocol;
  #lastComplaint = { about: "", at: 0 };
  #refusedPeer: string | undefined;
  #faultSeenAt: number | undefined;
  #down = false;
  #callers = 0;

  constructor(
    private readonly name: string,
    private settings: PortSettings,
    private readonly station: StationFacts,
    private readonly host: StationHost,
  ) {
    this.#source = { kind: "port", id: name, name: `Port ${name}` };
    this.#line = host.board.openLine(name, lineAddressOf(settings));
    this.#protocol = protocolFor(settings, station);
  }

  /** False when the settings need another line. */
  adopt(settings: PortSettings): boolean {
    if (!settings.enabled || !sameValue(lineAddressOf(settings), lineAddressOf(this.settings))) return false;
    if (sameValue(settings, this.settings)) return true;
    this.stop();
    this.settings = settings;
    this.#protocol = protocolFor(settings, this.station);
    return true;
  }

  tick(now: Now): void {
    const bytes = this.#line.read();
    if (bytes.length > 0) this.#run(this.#protocol.receive?.(bytes, now), now);
    this.#run(this.#protocol.tick?.(now), now);
    this.#watchLine(now);
  }

  onEvent(event: StationEvent, now: Now): void {
    this.#run(this.#protocol.onEvent(event, now), now);
  }

  restarted(lastSent: AlertView): void {
    this.#run(this.#protocol.restarted?.(lastSent), this.host.board.clock.now());
  }

  stop(): void {
    this.#run(this.#protocol.stop?.(), this.host.board.clock.now());
  }

  clearAlarm(): void {
    this.#faultSeenAt = undefined;
    this.host.alarm(`port-failed:${this.name}`);
  }

  close(): Promise<void> {
    return this.#line.close();
  }

  #watchLine(now: Now): void {
    const { fault, refusedPeer, callers = 0 } = this.#line;
    if ((this.#down && !fault) || callers !== this.#callers) this.#run(this.#protocol.lineRestored?.(), now);
    this.#callers = callers;
    this.#down = fault !== undefined;
    if (fault) {
      if (this.#faultSeenAt === undefined) this.host.alarm(`port-failed:${this.name}`, this.#about(fault));
      this.#faultSeenAt = now.mono;
      this.#run(this.#protocol.lineFailed?.(), now);
    } else if (this.#faultSeenAt !== undefined && now.mono - this.#faultSeenAt >= RECOVERED_AFTER) {
      this.clearAlarm();
    }
    if (refusedPeer && refusedPeer !== this.#refusedPeer) {
      this.#run([{ type: "rejected", text: `${refusedPeer} tried to connect, and is not on the allow-list` }], now);
    }
    this.#refusedPeer = refusedPeer;
  }

  #run(effects: readonly PortEffect[] | undefined, now: Now): void {
    for (const effect of effects ?? []) this.#do(effect, now);
  }

  #do(effect: PortEffect, now: Now): void {
    const source = this.#source;
    switch (effect.type) {
      case "write":
        this.#line.write(bytesOf(effect.bytes));
        break;
      case "pace":
        this.host.pace(effect.request);
        break;
      case "header":
        this.host.heardHeader(source, effect.header);
        break;
      case "eom":
        this.host.heardEom(source);
        break;
      case "acted": {
        if (!this.#actions.take(now.mono)) break;
        const hex = Buffer.from(effect.bytes, "latin1").toString("hex");
        this.host.record({ kind: "port", port: this.name, hex, text: this.#about(effect.text) });
        break;
      }
      case "rejected":
        this.#complain({ kind: "rejected", source, header: effect.header, text: this.#about(effect.text) }, now);
        break;
      case "remark":
        this.host.record({ kind: "system", event: "other", text: this.#about(effect.text) });
    }
  }

  /** Whatever a line does, it cannot fill the log. */
  #complain(record: LogRecord, now: Now): void {
    const about = JSON.stringify(record);
    if (about === this.#lastComplaint.about && now.mono - this.#lastComplaint.at < SAME_COMPLAINT_AFTER) return;
    if (!this.#complaints.take(now.mono)) return;
    this.#lastComplaint = { about, at: now.mono };
    this.host.record(record);
  }

  #about(text: string): string {
    return `${this.#source.name}: ${text}.`;
  }
}

export class Ports implements Attachment {
  readonly #ports = new Map<string, Port>();
  readonly #closing = new Set<Promise<void>>();
  #station!: Settings["station"];

  constructor(private readonly host: StationHost) {}

  configure({ ports, station }: Settings): void {
    const starting = !this.#station;
    this.#station = station;
    const wanted = new Map(Object.entries(ports).filter(([, settings]) => settings.enabled));
    for (const [name, port] of this.#ports) {
      const settings = wanted.get(name);
      if (settings && port.adopt(settings)) continue;
      this.#ports.delete(name);
      port.stop();
      port.clearAlarm();
      const closing = port.close().finally(() => this.#closing.delete(closing));
      this.#closing.add(closing);
    }
    const facts: StationFacts = {
      callSign: () => this.#station.callSign,
      timeZone: () => this.#station.timeZone,
      names: () => this.host.locationNames(),
    };
    for (const [name, settings] of wanted) {
      if (!this.#ports.has(name)) this.#ports.set(name, new Port(name, settings, facts, this.host));
    }
    const lastSent = starting && this.host.status().recent.find(({ sentAt }) => sentAt !== undefined);
    if (lastSent) for (const port of this.#ports.values()) port.restarted(lastSent);
    this.host.setPaced([...wanted.values()].some(pacesAlerts));
  }

  tick(now: Now): void {
    for (const port of this.#ports.values()) port.tick(now);
  }

  onEvent(event: StationEvent, now: Now): void {
    for (const port of this.#ports.values()) port.onEvent(event, now);
  }

  async close(): Promise<void> {
    const ports = [...this.#ports.values()];
    this.#ports.clear();
    for (const port of ports) port.stop();
    await Promise.all([...this.#closing, ...ports.map((port) => port.close())]);
  }
}
