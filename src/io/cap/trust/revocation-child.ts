/** Reads one revocation list and ends, so that no alert waits for the reading and its memory goes back. */
import { setPriority } from "node:os";
import { causeOf } from "../../../core/base/errors.js";
import type { RevocationList } from "./revocation-list.js";

export type ChildAnswer = { list: RevocationList } | { error: string };

setPriority(19);
process.on("disconnect", () => process.exit(0));
process.once("message", async ({ bytes, issuer }: { bytes: Uint8Array; issuer: string }) => {
  const { readRevocationList } = await import("./revocation-list.js");
  const answer: ChildAnswer = await readRevocationList(bytes, issuer).then(
    (list) => ({ list }),
    (error) => ({ error: causeOf(error) }),
  );
  process.send?.(answer, undefined, undefined, () => {});
});
