/**
 * The switches that may be set, each with the route to put back. It is written before a switch is set, so that the next
 * start can release it even after a power cut, or once the settings no longer name it. No file means none.
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { SwitchAddress } from "../../network-ports.js";
import type { Flash } from "../../ports.js";
import { keyOf } from "./messages.js";

export const LEDGER_PATH = "switches.json";
const VERSION = 1;
/** An alert does not wait longer for storage that is slow or broken. */
const PATIENCE_MS = 250;
const KINDS = ["livewire", "livewire-route", "wheatnet"];

interface Entry {
  readonly address: SwitchAddress;
  readonly route?: string;
}

const isEntry = (entry: Entry | undefined): boolean =>
  KINDS.includes(entry?.address?.kind ?? "") && typeof entry?.address.host === "string";

export class Ledger {
  readonly entries = new Map<string, Entry>();
  /** Resolves when storage has all the changes so far, or has refused them. */
  saved: Promise<void> = Promise.resolve();

  constructor(private readonly flash: Flash) {}

  async load(): Promise<void> {
    try {
      const { switches } = JSON.parse(new TextDecoder().decode(await this.flash.read(LEDGER_PATH)));
      for (const entry of switches.filter(isEntry)) this.entries.set(keyOf(entry.address), entry);
    } catch {
      // The switches in the settings are released all the same.
    }
  }

  async add(entry: Entry): Promise<void> {
    const key = keyOf(entry.address);
    if (JSON.stringify(this.entries.get(key)) === JSON.stringify(entry)) return;
    this.entries.set(key, entry);
    this.#save();
    await Promise.race([this.saved, sleep(PATIENCE_MS)]);
  }

  remove(address: SwitchAddress): void {
    if (this.entries.delete(keyOf(address))) this.#save();
  }

  #save(): void {
    const switches = [...this.entries.values()];
    const bytes = new TextEncoder().encode(JSON.stringify({ version: VERSION, switches }));
    const saving = switches.length > 0 ? this.flash.replace(LEDGER_PATH, bytes) : this.flash.remove(LEDGER_PATH);
    // Storage has its own alarm.
    this.saved = saving.catch(() => {});
  }
}
