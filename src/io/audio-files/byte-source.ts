/** Files, pipes and memory, read from start to end in the same way. */
import { closeSync, createReadStream, fstatSync, openSync, readSync } from "node:fs";
import { causeOf, InputError } from "../../core/base/errors.js";

export interface ByteSource {
  /** For messages. */
  readonly name: string;
  /** Unknown for a pipe. */
  readonly size: number | undefined;
  /** Waits for at least one byte, and returns how many it wrote; 0 at the end. */
  read(into: Uint8Array): number | Promise<number>;
  /** Up to `length` bytes from anywhere, without moving on. A pipe cannot. */
  peek?(position: number, length: number): Uint8Array;
  close(): void;
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such file or folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
};

export const fileProblem = (error: unknown): string =>
  FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ""] ?? causeOf(error);

export const unreadable = (name: string, cause: string): InputError => new InputError(`cannot read ${name}: ${cause}`);

/** Fills `into` unless the source ends first. */
export async function readFully(source: ByteSource, into: Uint8Array): Promise<number> {
  let filled = 0;
  while (filled < into.length) {
    const count = await source.read(into.subarray(filled));
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/** A plain file is read without the thread pool, which would cost more than the reading. */
export function fileSource(path: string): ByteSource {
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw unreadable(path, fileProblem(error));
    }
  };
  const fd = attempt(() => openSync(path, "r"));
  const status = fstatSync(fd);
  if (!status.isFile()) return streamSource(path, createReadStream(path, { fd }));
  return {
    name: path,
    size: status.size,
    read: (into) => attempt(() => readSync(fd, into)),
    peek(position: number, length: number): Uint8Array {
      const bytes = new Uint8Array(length);
      const count = attempt(() => readSync(fd, bytes, 0, length, position));
      return bytes.subarray(0, count);
    },
    close: () => closeSync(fd),
  };
}

export function memorySource(name: string, bytes: Uint8Array): ByteSource {
  let position = 0;
  return {
    name,
    size: bytes.length,
    read(into: Uint8Array): number {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      position += part.length;
      return part.length;
    },
    peek: (from, length) => bytes.subarray(from, from + length),
    close(): void {},
  };
}

export function streamSource(name: string, stream: AsyncIterable<Uint8Array> & { destroy(): void }): ByteSource {
  const chunks = stream[Symbol.asyncIterator]();
  let held: Uint8Array = new Uint8Array(0);
  return {
    name,
    size: undefined,
    async read(into: Uint8Array): Promise<number> {
      while (held.length === 0) {
        const next = await chunks.next().catch((error) => Promise.reject(unreadable(name, fileProblem(error))));
        if (next.done) return 0;
        held = next.value;
      }
      const count = Math.min(held.length, into.length);
      into.set(held.subarray(0, count));
      held = held.subarray(count);
      return count;
    },
    close: () => stream.destroy(),
  };
}
