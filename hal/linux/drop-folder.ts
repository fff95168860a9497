/** A folder that automation watches, often on a network share. It is tried while idle, so that a fault shows early. */
import { access, chmod, constants, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DROPPED_PREFIX, type DropFolder, type DroppedFile } from "../network-ports.js";

const PROBE_MS = { healthy: 60_000, failed: 5000 };
const PATIENCE_MS = 10_000;
const OURS = new RegExp(`^${DROPPED_PREFIX}[\\w-]+\\.(wav|txt)$`);
/** What automation has not taken away by then is removed. */
const KEEP_MS = 7 * 86_400_000;
/** Automation runs as another user. */
const READABLE = 0o644;
const CAUSES: Partial<Record<string, string>> = {
  ENOENT: "there is no such folder",
  ENOTDIR: "it is not a folder",
  EACCES: "the unit may not write to it",
  EROFS: "it is read-only to the unit",
  ENOSPC: "it is full",
};

/** One call at a time for all folders: a share that hangs holds a thread of the pool that storage needs too. */
let queue: Promise<unknown> = Promise.resolve();

export class DiskDropFolder implements DropFolder {
  fault: string | undefined;
  readonly probed: Promise<unknown>;
  #timer: NodeJS.Timeout | undefined;
  #probing = false;
  #closed = false;

  constructor(private readonly path: string) {
    this.probed = this.#probe();
  }

  drop(files: readonly DroppedFile[]): Promise<string | undefined> {
    return this.#inTurn(async (isLate) => {
      // An alert that was reported as failed must not turn up later.
      for (const { name, bytes } of files) await this.#place(name, bytes, isLate);
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  async #place(name: string, bytes: Uint8Array, discards: () => boolean): Promise<void> {
    const partial = join(this.path, `.${name}.part`);
    try {
      await writeFile(partial, bytes);
      // Some shares have no modes.
      await chmod(partial, READABLE).catch(() => {});
      if (!discards()) await rename(partial, join(this.path, name));
    } finally {
      await rm(partial, { force: true });
    }
  }

  async #inTurn(work: (isLate: () => boolean) => Promise<void>): Promise<string | undefined> {
    let late = false;
    const cause = queue
      .then(() => work(() => late))
      .then(
        () => undefined,
        (error: NodeJS.ErrnoException) => CAUSES[error.code ?? ""] ?? error.message,
      );
    queue = cause;
    const found = await Promise.race([cause, sleep(PATIENCE_MS, "it does not answer", { ref: false })]);
    late = true;
    this.fault = found && `the folder ${this.path}: ${found}`;
    return this.fault;
  }

  async #probe(): Promise<void> {
    if (!this.#probing) {
      this.#probing = true;
      await this.#inTurn(() =>
        this.#tidy().finally(() => {
          this.#probing = false;
        }),
      );
    }
    if (this.#closed) return;
    this.#timer = setTimeout(() => this.#probe(), this.fault ? PROBE_MS.failed : PROBE_MS.healthy).unref();
  }

  async #tidy(): Promise<void> {
    await access(this.path, constants.W_OK);
    for (const name of (await readdir(this.path)).filter((one) => OURS.test(one))) {
      const path = join(this.path, name);
      // Automation may take it at any moment.
      const written = await stat(path).catch(() => undefined);
      if (written && Date.now() - written.mtimeMs > KEEP_MS) await rm(path, { force: true });
    }
  }
}
