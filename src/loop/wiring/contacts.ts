/** A station's contact inputs and auxiliary relays, on the unit and on the network. */
import { CONTACTS, type Now } from "../../../hal/ports.js";
import { seconds } from "../../core/base/time.js";
import { AuxiliaryRelay } from "../../core/protocols/relay.js";
import type { RelaySettings } from "../../core/settings/equipment.js";
import type { Settings } from "../../core/settings/settings.js";
import { switchId } from "../../core/settings/switches.js";
import type { Attachment, StationHost } from "./attachment.js";
import { ContactInput } from "./contact-input.js";
import type { NetworkSwitch, StationSwitches } from "./switches.js";

type AuxiliaryName = keyof Settings["relays"];

/** A blade may say nothing of a pin until it changes. After this long without a fault, its first word is a change. */
const TAKEN_FOR_OPEN_AFTER = seconds(3);

interface RemoteInput {
  readonly input: ContactInput;
  /** Since when its node has answered and said nothing of it. */
  quietSince?: number;
}

/** One whose settings are unchanged carries on, in the middle of a pulse too. */
const relayFor = (settings: RelaySettings, old: AuxiliaryRelay | undefined): AuxiliaryRelay =>
  old && JSON.stringify(old.settings) === JSON.stringify(settings) ? old : new AuxiliaryRelay(settings);

export class Contacts implements Attachment {
  readonly #inputs: readonly ContactInput[];
  readonly #relays = new Map<AuxiliaryName, AuxiliaryRelay>();
  readonly #closed = new Set<AuxiliaryName>();
  #remoteInputs = new Map<NetworkSwitch, RemoteInput>();
  #remoteRelays = new Map<NetworkSwitch, AuxiliaryRelay>();
  #holdOff = false;

  constructor(
    private readonly host: StationHost,
    private readonly switches: StationSwitches,
  ) {
    this.#inputs = CONTACTS.map((_, index) => new ContactInput(index + 1, `Contact ${index + 1}`, host));
  }

  /** After the switches have been configured. */
  configure({ gpi, relays, networkRelays, networkContacts }: Settings): void {
    for (const [index, input] of this.#inputs.entries()) input.function = gpi[String(index + 1) as keyof typeof gpi];
    for (const name of Object.keys(relays) as AuxiliaryName[]) {
      this.#relays.set(name, relayFor(relays[name], this.#relays.get(name)));
    }
    const pinOf = (role: "relay" | "contact", index: number): NetworkSwitch =>
      this.switches.get(switchId(role, index)) as NetworkSwitch;
    this.#remoteRelays = new Map(
      networkRelays.map((settings, index) => {
        const pin = pinOf("relay", index);
        return [pin, relayFor(settings, this.#remoteRelays.get(pin))];
      }),
    );
    const before = this.#remoteInputs;
    this.#remoteInputs = new Map(
      networkContacts.map((settings, index) => {
        const pin = pinOf("contact", index);
        const remote = before.get(pin) ?? { input: new ContactInput(pin.named.id, pin.name, this.host) };
        remote.input.function = settings.function;
        return [pin, remote];
      }),
    );
    for (const [pin, { input }] of before) if (!this.#remoteInputs.has(pin)) input.close();
  }

  tick(now: Now): void {
    const { pins } = this.host.board;
    for (const [index, input] of this.#inputs.entries()) input.tick(pins.isClosed(CONTACTS[index]), now.mono);
    let holdOff = this.#inputs.some((input) => input.holdsOff);
    for (const [{ device }, remote] of this.#remoteInputs) {
      const { closed, fault } = device;
      remote.quietSince = closed === undefined && !fault ? (remote.quietSince ?? now.mono) : undefined;
      const isQuiet = now.mono - (remote.quietSince ?? now.mono) >= TAKEN_FOR_OPEN_AFTER;
      if (closed === undefined && !isQuiet) remote.input.lose();
      else remote.input.tick(closed ?? false, now.mono);
      // Only what the node has said can keep an alert waiting.
      holdOff ||= closed !== undefined && remote.input.holdsOff;
    }
    if (holdOff !== this.#holdOff) this.host.setHoldOff(holdOff);
    this.#holdOff = holdOff;
    const activity = this.host.activity();
    for (const [name, relay] of this.#relays) this.#setRelay(name, relay.isClosed(activity, now.mono));
    for (const [pin, relay] of this.#remoteRelays) pin.set(relay.isClosed(activity, now.mono));
  }

  onEvent(): void {}

  async close(): Promise<void> {
    for (const name of this.#relays.keys()) this.#setRelay(name, false);
  }

  #setRelay(name: AuxiliaryName, closed: boolean): void {
    if (closed === this.#closed.has(name)) return;
    this.host.board.pins.setRelay(name, closed);
    if (closed) this.#closed.add(name);
    else this.#closed.delete(name);
  }
}
