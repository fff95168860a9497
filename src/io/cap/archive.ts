/** Each message's XML, exactly as it came. What flash will not take is held in memory, so that it can still air. */
import type { Context } from "./context.js";
import { MEGABYTE } from "./limits.js";

const FOLDER = "cap/messages";
const MAX_FILES = 20_000;
const MAX_HELD_BYTES = 24 * MEGABYTE;
/** A file takes whole blocks. */
const BLOCK = 4096;

const spaceFor = (size: number): number => Math.ceil(size / BLOCK) * BLOCK;
const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);

export class Archive {
  readonly #held = new Map<string, Uint8Array>();
  /** The space that each file takes, oldest first. Read from flash when it is first needed. */
  #sizes: Promise<Map<string, number>> | undefined;

  constructor(private readonly context: Context) {}

  /** Sorts by the time of arrival. */
  nameFor(hash: string): string {
    const stamp = new Date(this.context.now.utc).toISOString().slice(0, 19).replace(/[-:]/g, "");
    return `${FOLDER}/${stamp}Z-${hash.slice(0, 16)}.xml`;
  }

  /** Resolves to whether it reached flash. `needed` says that it may air. */
  async keep(file: string, bytes: Uint8Array, needed: boolean): Promise<boolean> {
    const stored = await this.context.tryFlash(async () => {
      await this.context.flash.replace(file, bytes);
      this.#sizes = this.#sizes?.then((sizes) => sizes.set(file, spaceFor(bytes.length)));
    });
    if (stored || !needed) return stored;
    this.#held.set(file, bytes);
    let held = sum([...this.#held.values()].map(({ length }) => length));
    for (const [oldest, { length }] of this.#held) {
      if (held <= MAX_HELD_BYTES) break;
      this.#held.delete(oldest);
      held -= length;
    }
    return false;
  }

  async read(file: string): Promise<Uint8Array | undefined> {
    if (!file.startsWith(`${FOLDER}/`)) return undefined;
    return this.#held.get(file) ?? this.context.flash.read(file).catch(() => undefined);
  }

  /** Removes the oldest files until the rest fit. Those of alerts that are still valid go last. */
  async trim(maxBytes: number, stillValid: ReadonlySet<string>): Promise<void> {
    this.#sizes ??= this.#measure();
    const sizes = await this.#sizes;
    let total = sum(sizes.values());
    const fits = (): boolean => total <= maxBytes && sizes.size <= MAX_FILES;
    if (fits()) return;
    for (const [file, size] of [...sizes].sort(([a], [b]) => Number(stillValid.has(a)) - Number(stillValid.has(b)))) {
      if (fits() || !(await this.context.tryFlash(() => this.context.flash.remove(file)))) return;
      total -= size;
      sizes.delete(file);
    }
  }

  async #measure(): Promise<Map<string, number>> {
    const { flash } = this.context;
    const sizes = new Map<string, number>();
    for (const name of await flash.list(FOLDER).catch(() => [])) {
      const file = `${FOLDER}/${name}`;
      sizes.set(file, spaceFor((await flash.size(file).catch(() => 0)) ?? 0));
    }
    return sizes;
  }
}
