/**
 * A small JSON document on flash, as `{ "version": 1, "value": ... }`. Each save also writes a second copy, so that
 * a file which the card or a hand has damaged is recovered from the last good state. Each version of the format has a
 * copy of its own, so that a release which is rolled back to finds what it last wrote.
 */
import { type Adapter, Low } from "lowdb";
import type { Flash } from "../../../hal/ports.js";
import { causeOf, InputError } from "../../core/base/errors.js";
import { flashCause, flashError } from "./flash-errors.js";
import { parseJson } from "./json-file.js";
import { asidePath } from "./set-aside.js";

export interface DocumentFormat<T> {
  readonly version: number;
  /** Throws when the value is not valid. `version` is the stored one, which may be older than ours. */
  parse(value: unknown, version: number): T;
  /** The value while nothing is stored, or a function that makes it. */
  readonly fallback: T | (() => T);
  /** Saves what it can of a value that `parse` refused, when there is no good copy. */
  salvage?(value: unknown): T;
}

/** A file that a later release wrote, when ours left no copy. It is left as it is. */
export class NewerFormatError extends InputError {
  constructor(path: string, found: number, known: number) {
    super(`${path} has format version ${found}, and this release reads up to ${known}: install the newer release`);
  }
}

interface Envelope<T> {
  readonly version: number;
  readonly value: T;
}

type Reading<T> =
  | { state: "missing" }
  | { state: "good"; value: T; bytes: Uint8Array }
  | { state: "newer"; version: number }
  | { state: "damaged"; cause: string; bytes?: Uint8Array; refused?: unknown };

const copyPath = (path: string, version: number): string => `${path}.copy${version > 1 ? version : ""}`;

const bytesOf = <T>(envelope: Envelope<T>): Buffer => Buffer.from(`${JSON.stringify(envelope, undefined, 2)}\n`);

/** Sets what a release that reads only up to `version` finds after a rollback. */
export async function leaveOlderCopy(flash: Flash, path: string, version: number, value: unknown): Promise<void> {
  const bytes = bytesOf({ version, value });
  const stored = await flash.read(copyPath(path, version)).catch(() => undefined);
  if (!stored || !bytes.equals(stored)) await flash.replace(copyPath(path, version), bytes);
}

async function readFile<T>(flash: Flash, path: string, format: DocumentFormat<T>): Promise<Reading<T>> {
  let bytes: Uint8Array | undefined;
  let refused: unknown;
  try {
    bytes = await flash.read(path);
    if (!bytes) return { state: "missing" };
    const { version, value } = (parseJson(bytes, "it") ?? {}) as Partial<Envelope<unknown>>;
    if (typeof version !== "number") throw new InputError("it has no format version");
    if (version > format.version) return { state: "newer", version };
    refused = value;
    return { state: "good", value: format.parse(value, version), bytes };
  } catch (error) {
    return { state: "damaged", cause: bytes ? causeOf(error) : flashCause(error), bytes, refused };
  }
}

/** lowdb's own file adapter renames without syncing, which a power cut can turn into an empty file. */
class DurableAdapter<T> implements Adapter<Envelope<T>> {
  recovered: string | undefined;
  /** Whether the two files are not yet both good and alike. */
  needsWrite = false;
  /** Damaged files, by where they are to be kept. Nothing overwrites them before that. */
  readonly #toSetAside = new Map<string, Uint8Array>();

  constructor(
    private readonly flash: Flash,
    private readonly path: string,
    private readonly format: DocumentFormat<T>,
  ) {}

  async read(): Promise<Envelope<T> | null> {
    const { flash, path, format } = this;
    const main = await readFile(flash, path, format);
    const copy = await readFile(flash, copyPath(path, format.version), format);
    if (main.state === "missing" && copy.state === "missing") return null;
    if (main.state === "good") {
      this.needsWrite = copy.state !== "good" || Buffer.compare(main.bytes, copy.bytes) !== 0;
      return { version: format.version, value: main.value };
    }
    if (main.state === "newer") {
      if (copy.state !== "good") throw new NewerFormatError(path, main.version, format.version);
      this.recovered =
        `${path} was in a later release's format, so it is back to what this release last saved. ` +
        `Changes made since are only in ${copyPath(path, main.version)}.`;
      this.needsWrite = true;
      return { version: format.version, value: copy.value };
    }
    // What cannot be read may be whole, and must not be replaced by defaults.
    if (main.state === "damaged" && !main.bytes && copy.state !== "good") {
      throw new InputError(`cannot read ${path}: ${main.cause}`);
    }
    for (const file of [main, copy]) {
      if (file.state === "damaged" && file.bytes) this.#toSetAside.set(asidePath(path, file.bytes), file.bytes);
    }
    const { value, outcome } = this.#bestOf(main, copy);
    const [aside] = this.#toSetAside.keys();
    const trouble = main.state === "missing" ? "was missing" : `was damaged (${main.cause})`;
    this.recovered = `${path} ${trouble}. ${outcome}.${aside ? ` The damaged file is kept as ${aside}.` : ""}`;
    this.needsWrite = true;
    return { version: format.version, value };
  }

  async write(envelope: Envelope<T>): Promise<void> {
    for (const [path, bytes] of this.#toSetAside) await this.flash.replace(path, bytes);
    this.#toSetAside.clear();
    const bytes = bytesOf(envelope);
    await this.flash.replace(this.path, bytes);
    // The save has taken effect, whatever becomes of the copy. The next start mends a copy that is behind.
    await this.flash.replace(copyPath(this.path, envelope.version), bytes).catch(() => {});
  }

  #bestOf(main: Reading<T>, copy: Reading<T>): { value: T; outcome: string } {
    if (copy.state === "good") return { value: copy.value, outcome: "The last good copy is in use" };
    for (const file of [main, copy]) {
      if (file.state === "damaged" && file.refused !== undefined && this.format.salvage) {
        return { value: this.format.salvage(file.refused), outcome: "Its valid parts are in use" };
      }
    }
    return { value: fallbackOf(this.format), outcome: "There was no good copy, so the defaults are in use" };
  }
}

const fallbackOf = <T>({ fallback }: DocumentFormat<T>): T =>
  typeof fallback === "function" ? (fallback as () => T)() : fallback;

export class StoredDocument<T> {
  #value: T;
  #turn: Promise<unknown> = Promise.resolve();
  /** The last write in line, if it is a save that has not begun: a later save takes its place. */
  #waitingSave: { value: T; done: Promise<void> } | undefined;

  private constructor(
    private readonly db: Low<Envelope<T>>,
    private readonly path: string,
    /** What was damaged and what was done about it, in words. */
    readonly recovered: string | undefined,
  ) {
    this.#value = db.data.value;
  }

  /** For the one process that writes the document. It opens on a full or read-only flash too. */
  static async open<T>(flash: Flash, path: string, format: DocumentFormat<T>): Promise<StoredDocument<T>> {
    const adapter = new DurableAdapter(flash, path, format);
    const db = new Low(adapter, { version: format.version, value: fallbackOf(format) });
    await db.read();
    if (adapter.needsWrite) await db.write().catch(() => {});
    return new StoredDocument(db, path, adapter.recovered);
  }

  /** For any other process: the same value, and nothing is written. */
  static async read<T>(flash: Flash, path: string, format: DocumentFormat<T>): Promise<T> {
    const stored = await new DurableAdapter(flash, path, format).read();
    return stored ? stored.value : fallbackOf(format);
  }

  /** What is on flash. It changes when a save succeeds. */
  get value(): T {
    return this.#value;
  }

  /** Resolves once this value, or a later one, is on flash. */
  save(value: T): Promise<void> {
    if (this.#waitingSave) {
      this.#waitingSave.value = value;
      return this.#waitingSave.done;
    }
    const waiting = {
      value,
      done: this.update((): T => {
        if (this.#waitingSave === waiting) this.#waitingSave = undefined;
        return waiting.value;
      }),
    };
    this.#waitingSave = waiting;
    return waiting.done;
  }

  /** Saves a change to the value as it stands after every earlier save, so that two changes at once lose neither. */
  update(change: (value: T) => T): Promise<void> {
    this.#waitingSave = undefined;
    const done = this.#turn.then(async () => {
      const value = change(this.#value);
      this.db.data = { version: this.db.data.version, value };
      await this.db.write().catch((error) => Promise.reject(flashError(`${this.path} was not saved`, error)));
      this.#value = value;
    });
    this.#turn = done.catch(() => {});
    return done;
  }
}
