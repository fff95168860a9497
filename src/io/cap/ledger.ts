/**
 * What the unit has seen, so that a restart neither misses nor repeats a message. On flash it is a journal of JSON
 * lines, where a later line for one message replaces the earlier. When flash fails it lives on in memory.
 */
import type { Instant } from "../../core/base/time.js";
import type { Context } from "./context.js";
import type { Origin } from "./feed/feeds.js";
import type { Claim } from "./standing.js";

const PATH = "cap/ledger.jsonl";
const FORMAT = 1;
/** Weeks of IPAWS. The oldest go first, by count, so that a wrong clock forgets nothing. */
export const MAX_REMEMBERED = 4000;
const MAX_ENTRIES_OF_ONE = 8;

export interface Delivery extends Claim, Origin {
  readonly file: string;
  readonly until: Instant;
  /** Until the station acknowledges it. */
  readonly pending: boolean;
}

export interface Distrust extends Origin {
  readonly file: string;
  readonly text: string;
  readonly expires: Instant;
  readonly alarmUntil: Instant;
}

export interface Sighting {
  /** Of the bytes and of the policy that they were judged by. */
  readonly hash: string;
  /** The index entries that led to it. */
  readonly entries: readonly string[];
  /** Present if it went to the station. */
  readonly delivery?: Delivery;
  /** Present if only its signer stands in its way. */
  readonly distrust?: Distrust;
  /** It may have been damaged on its way, so the entries that lead to it are asked for again. */
  readonly garbled?: boolean;
}

function sightingIn(line: string): Sighting | undefined {
  try {
    const { format, ...sighting } = JSON.parse(line);
    return format === FORMAT && typeof sighting.hash === "string" && Array.isArray(sighting.entries)
      ? sighting
      : undefined;
  } catch {
    return undefined;
  }
}

/** Starts with its line break, so that it never joins a line that a power cut tore. */
const lineOf = (sighting: Sighting): string => `\n${JSON.stringify({ format: FORMAT, ...sighting })}`;

export class Ledger {
  readonly #sightings = new Map<string, Sighting>();
  readonly #entries = new Set<string>();
  #unwritten = new Set<string>();
  #lines = 0;

  constructor(private readonly context: Context) {}

  async load(): Promise<void> {
    const bytes = await this.context.flash.read(PATH).catch(() => undefined);
    const lines = new TextDecoder().decode(bytes).split("\n");
    for (const sighting of lines.map(sightingIn)) if (sighting) this.#hold(sighting);
    this.#lines = lines.length;
  }

  hasEntry(entry: string): boolean {
    return this.#entries.has(entry);
  }

  get(hash: string): Sighting | undefined {
    return this.#sightings.get(hash);
  }

  all(): Sighting[] {
    return [...this.#sightings.values()];
  }

  deliveries(): Delivery[] {
    return this.all().flatMap(({ delivery }) => delivery ?? []);
  }

  ofFile(file: string): Sighting | undefined {
    return this.all().findLast(({ delivery }) => delivery?.file === file);
  }

  /** Takes effect at once; `save` makes it last. */
  note(sighting: Sighting): void {
    this.#hold({ ...sighting, entries: sighting.entries.slice(-MAX_ENTRIES_OF_ONE) });
    this.#unwritten.add(sighting.hash);
  }

  /** It will not be delivered again. */
  settle(file: string): void {
    const sighting = this.ofFile(file);
    if (sighting?.delivery?.pending) this.note({ ...sighting, delivery: { ...sighting.delivery, pending: false } });
  }

  /** Until the next start, or until it is noted again. */
  forget(hash: string): void {
    for (const entry of this.#sightings.get(hash)?.entries ?? []) this.#entries.delete(entry);
    this.#sightings.delete(hash);
  }

  async save(): Promise<void> {
    const { flash } = this.context;
    const changed = [...this.#unwritten].flatMap((hash) => this.#sightings.get(hash) ?? []);
    if (changed.length === 0) return;
    this.#unwritten = new Set();
    this.#lines += changed.length;
    const compact = this.#lines > 2 * MAX_REMEMBERED;
    const bytes = Buffer.from((compact ? this.all() : changed).map(lineOf).join(""));
    const saved = await this.context.tryFlash(() =>
      compact ? flash.replace(PATH, bytes) : flash.append(PATH, bytes).then(() => flash.sync(PATH)),
    );
    if (saved && compact) this.#lines = this.#sightings.size;
    if (!saved) for (const { hash } of changed) this.#unwritten.add(hash);
  }

  #hold(sighting: Sighting): void {
    for (const entry of this.#sightings.get(sighting.hash)?.entries ?? []) this.#entries.delete(entry);
    this.#sightings.set(sighting.hash, sighting);
    for (const entry of sighting.entries) this.#entries.add(entry);
    if (this.#sightings.size <= MAX_REMEMBERED) return;
    const [oldest] = this.#sightings.keys();
    this.forget(oldest);
  }
}
