import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, realpathSync } from "node:fs";
import { createServer } from "node:net";
import { InputError } from "../../core/base/errors.js";
import { codeOf, flashCause } from "../../io/store/flash-errors.js";

/**
 * Two units on one folder would break the log's chain. The lock is an abstract socket, which Linux frees when the
 * process dies, so that a crash or a power cut never leaves a stale one.
 */
export async function lockDataFolder(folder: string): Promise<void> {
  let path: string;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    path = realpathSync(folder);
  } catch (error) {
    throw new InputError(`cannot use the data folder ${folder}: ${flashCause(error)}`);
  }
  if (process.platform !== "linux") return;
  const name = `\0tocsin-${createHash("sha256").update(path).digest("hex")}`;
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(name), "listening").catch((error) => {
    if (codeOf(error) === "EADDRINUSE") throw new InputError(`another unit is already running on ${folder}`);
  });
}
