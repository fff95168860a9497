import { createHash } from "node:crypto";
import { basename } from "node:path/posix";

/** Where damaged bytes are kept. The name follows from them, so a repair that is cut short and repeated keeps one copy. */
export function asidePath(path: string, bytes: Uint8Array): string {
  return `damaged/${basename(path)}.${createHash("sha256").update(bytes).digest("hex").slice(0, 8)}`;
}
