/**
 * One station's pins and routes on the network: those that put it on air, its network relays and its network contacts.
 * Each is read back. The alert is always played to its end, since a path that we cannot see may carry it; but unless
 * every on-air switch confirmed, the station is told that it may not have aired.
 */
import type { PlantNetwork, RemoteContact, RemoteSwitch } from "../../../hal/network-ports.js";
import type { Now } from "../../../hal/ports.js";
import { switchName } from "../../../hal/wire/addresses.js";
import { seconds } from "../../core/base/time.js";
import type { Settings } from "../../core/settings/settings.js";
import { type NamedSwitch, switchesOf } from "../../core/settings/switches.js";
import { type Outcome, refusal } from "../../core/station/commands.js";
import type { StationEvent } from "../../core/station/events.js";
import type { Station } from "../../core/station/station.js";
import type { Attachment } from "./attachment.js";

/** Time enough for a node that dropped its connection to take the next, and too little for it to have restarted. */
const LONGEST_LAPSE = seconds(1.5);
/** So that a loose cable gives one alarm and not hundreds. */
const RECOVERED_AFTER = seconds(10);
const TEST = { holds: seconds(1), patience: seconds(3) };

export interface SwitchView {
  readonly station: string;
  readonly id: string;
  readonly role: NamedSwitch["role"];
  readonly function: string;
  readonly name: string;
  /** As read back. Left out while it is not known. */
  readonly closed?: boolean;
  readonly fault?: string;
}

interface Test {
  step: "setting" | "holding" | "releasing";
  since: number;
  done(outcome: Outcome): void;
}

export class NetworkSwitch {
  /** How long it has gone unconfirmed during this transmission. */
  lapse = 0;
  alarm: { readonly text: string; readonly seenAt: number } | undefined;
  readonly device: RemoteContact & Partial<RemoteSwitch>;
  #closed = false;
  #test: Test | undefined;

  constructor(
    public named: NamedSwitch,
    network: PlantNetwork,
  ) {
    this.device = named.role === "contact" ? network.openContact(named.address) : network.openSwitch(named.address);
  }

  get name(): string {
    return switchName(this.named.address);
  }

  set(closed: boolean): void {
    if (closed === this.#closed) return;
    this.#closed = closed;
    this.#endTest(false, "was needed, so its test was ended");
  }

  test(mono: number): Promise<Outcome> | Outcome {
    if (!this.device.set) return refusal(`${this.name} is an input.`);
    if (this.#closed || this.#test) return refusal(`${this.name} is in use.`);
    this.device.set(true);
    return new Promise((done) => {
      this.#test = { step: "setting", since: mono, done };
    });
  }

  tick(mono: number): void {
    const { fault, closed } = this.device;
    if (fault) this.alarm = { text: `${fault}.`, seenAt: mono };
    else if (this.alarm && mono - this.alarm.seenAt >= RECOVERED_AFTER) this.alarm = undefined;

    const test = this.#test;
    if (!test) return;
    const waited = mono - test.since;
    if (test.step === "setting" && closed) [test.step, test.since] = ["holding", mono];
    else if (test.step === "holding" && waited >= TEST.holds) {
      [test.step, test.since] = ["releasing", mono];
      this.device.set?.(false);
    } else if (test.step === "releasing" && closed === false)
      this.#endTest(true, "was set and released, and confirmed both");
    else if (waited >= TEST.patience) {
      const what = test.step === "setting" ? "set" : "released";
      this.#endTest(
        false,
        `did not confirm that it was ${what}${fault ? ` (${fault.replace(`${this.name}: `, "")})` : ""}`,
      );
    }
  }

  close(): Promise<void> {
    this.#endTest(false, "was closed during its test");
    return this.device.close();
  }

  #endTest(ok: boolean, how: string): void {
    this.#test?.done({ ok, text: `${this.name} ${how}.` });
    this.#test = undefined;
    this.device.set?.(this.#closed);
  }
}

export class StationSwitches implements Attachment {
  #all: readonly NetworkSwitch[] = [];
  #onAir: readonly NetworkSwitch[] = [];
  #isOnAir = false;
  #tickedAt = 0;
  #alarmsDueAt = 0;

  constructor(
    private readonly station: Station,
    private readonly network: PlantNetwork,
  ) {}

  /** Every on-air switch has confirmed that it is set. */
  get areSet(): boolean {
    return !this.#isOnAir || this.#onAir.every(({ device }) => device.closed);
  }

  /** Why not one of the on-air switches can be reached, if that is so. */
  get unreachable(): string | undefined {
    const isLost = ({ device }: NetworkSwitch): boolean => device.closed === undefined && device.fault !== undefined;
    return this.#onAir.every(isLost) ? this.#onAir[0]?.device.fault : undefined;
  }

  get(id: string): NetworkSwitch | undefined {
    return this.#all.find(({ named }) => named.id === id);
  }

  /** One whose address and role are unchanged carries on, on air too. */
  configure(settings: Settings): void {
    const left = new Set(this.#all);
    const wiringOf = ({ role, address }: NamedSwitch): string => JSON.stringify([role, address]);
    this.#all = switchesOf(settings).map((named) => {
      const kept = [...left].find((one) => wiringOf(one.named) === wiringOf(named));
      if (!kept) return new NetworkSwitch(named, this.network);
      left.delete(kept);
      return Object.assign(kept, { named });
    });
    this.#onAir = this.#all.filter(({ named }) => named.role === "on-air");
    this.setOnAir(this.#isOnAir);
    for (const one of left) void one.close();
    this.#raiseAlarms();
  }

  setOnAir(closed: boolean): void {
    this.#isOnAir = closed;
    for (const one of this.#onAir) one.set(closed);
  }

  tick({ mono }: Now): void {
    if (this.#all.length === 0) return;
    for (const one of this.#all) one.tick(mono);
    if (this.#isOnAir) this.#watch(mono - this.#tickedAt);
    this.#tickedAt = mono;
    if (mono < this.#alarmsDueAt) return;
    this.#alarmsDueAt = mono + seconds(1);
    this.#raiseAlarms();
  }

  onEvent(event: StationEvent): void {
    if (event.type === "air-start") for (const one of this.#onAir) one.lapse = 0;
  }

  /** An on-air switch takes program off the air for the second that this lasts. */
  async test(id: string, mono: number): Promise<Outcome> {
    if (this.station.playout.job) return refusal("The station is sending something. Test its switches afterward.");
    return this.get(id)?.test(mono) ?? refusal(`There is no switch "${id}".`);
  }

  views(): SwitchView[] {
    return this.#all.map(({ named: { address: _, ...named }, name, device: { closed, fault } }) => {
      return { station: this.station.id, ...named, name, closed, fault };
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.#all.map((one) => one.close()));
  }

  #watch(elapsed: number): void {
    const { playout } = this.station;
    if (!playout.job?.alert || playout.job.phase === "lead-in" || playout.job.phase === "tail") return;
    for (const one of this.#onAir) if (!one.device.closed) one.lapse += elapsed;
    const failed = this.#onAir.filter(({ lapse }) => lapse > LONGEST_LAPSE);
    if (failed.length === 0) return;
    const cause = `${failed.map(({ name }) => name).join(" and ")} did not confirm`;
    playout.doubt = { cause, partly: failed.length < this.#onAir.length };
  }

  #raiseAlarms(): void {
    const texts = this.#all.flatMap(({ named, alarm }) => (alarm ? [[named.id, alarm.text] as const] : []));
    this.station.alarms.setAll("switch-failed", new Map(texts));
  }
}
