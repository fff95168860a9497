/** The four contact inputs and the four auxiliary relays. */
import { CONTACTS, type Now } from "../../../hal/ports.js";
import { seconds } from "../../core/base/time.js";
import { Debouncer } from "../../core/panel/debounce.js";
import { AuxiliaryRelay } from "../../core/protocols/relay.js";
import type { ContactFunction } from "../../core/settings/equipment.js";
import type { Settings } from "../../core/settings/settings.js";
import type { Attachment, StationHost } from "./attachment.js";

type AuxiliaryName = keyof Settings["relays"];

/** Longer than a spike or a bounce, shorter than the 100 ms pulse that automation gives. */
const SETTLE_MS = 30;
/** A contact that changes this often without a rest is chattering, and gives no orders until it has rested. */
const CHATTER = { changes: 20, rest: seconds(2) };

class ContactInput {
  function: ContactFunction | undefined;
  /** Starts from the first reading, so that a contact found closed at start-up is no order. */
  #debouncer: Debouncer | undefined;
  #changes = 0;
  #changedAt = 0;

  constructor(
    readonly number: number,
    private readonly host: StationHost,
  ) {}

  get holdsOff(): boolean {
    const closed = this.#debouncer?.closed;
    return this.function === (closed ? "hold-off" : "hold-off-when-open");
  }

  tick({ mono }: Now): void {
    const reading = this.host.board.pins.isClosed(CONTACTS[this.number - 1]);
    if (!this.#debouncer) {
      this.#debouncer = new Debouncer(SETTLE_MS, reading);
      if (reading && this.function) this.#log("is closed at start-up");
    }
    if (this.#debouncer.update(reading, mono)) {
      this.#changedAt = mono;
      if (this.function) this.#changed(this.function);
    } else if (this.#changes > 0 && mono - this.#changedAt >= CHATTER.rest) {
      if (this.#changes > CHATTER.changes) {
        this.host.alarm(`contact-chatter:${this.number}`);
        this.#log(`has come to rest ${this.#debouncer.closed ? "closed" : "open"}`);
      }
      this.#changes = 0;
    }
  }

  #changed(task: ContactFunction): void {
    const { number } = this;
    if (++this.#changes > CHATTER.changes) {
      this.host.alarm(`contact-chatter:${number}`, `Contact ${number} keeps opening and closing; check its wiring.`);
      return;
    }
    if (!this.#debouncer?.closed) this.#log("opened");
    else if (task === "hold-off" || task === "hold-off-when-open") this.#log("closed");
    // Only the first closure of a run counts, so that a loose wire cannot send one alert after another.
    else if (this.#changes > 2 && task !== "abort") this.#log("closed again too soon, and was ignored");
    else {
      this.#log("closed");
      // Automation that sends whatever is pending must not air what was never valid, or what someone has aborted.
      this.host.command(task === "send" ? { type: task, skipDoubtful: true } : { type: task }, `contact ${number}`);
    }
  }

  #log(what: string): void {
    const text = `Contact ${this.number} (${this.function}) ${what}.`;
    this.host.record({ kind: "contact", contact: this.number, closed: this.#debouncer?.closed ?? false, text });
  }
}

export class Contacts implements Attachment {
  readonly #inputs: readonly ContactInput[];
  readonly #relays = new Map<AuxiliaryName, AuxiliaryRelay>();
  readonly #closed = new Set<AuxiliaryName>();
  #holdOff = false;

  constructor(private readonly host: StationHost) {
    this.#inputs = CONTACTS.map((_, index) => new ContactInput(index + 1, host));
  }

  configure({ gpi, relays }: Settings): void {
    for (const input of this.#inputs) input.function = gpi[String(input.number) as keyof typeof gpi];
    for (const name of Object.keys(relays) as AuxiliaryName[]) {
      const unchanged = JSON.stringify(this.#relays.get(name)?.settings) === JSON.stringify(relays[name]);
      if (!unchanged) this.#relays.set(name, new AuxiliaryRelay(relays[name]));
    }
  }

  tick(now: Now): void {
    for (const input of this.#inputs) input.tick(now);
    const holdOff = this.#inputs.some((input) => input.holdsOff);
    if (holdOff !== this.#holdOff) this.host.setHoldOff(holdOff);
    this.#holdOff = holdOff;
    const activity = this.host.activity();
    for (const [name, relay] of this.#relays) this.#setRelay(name, relay.isClosed(activity, now.mono));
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
