/** Session announcements (RFC 2974), and the list of streams that they add up to. */
import type { AnnouncedStream } from "../network-ports.js";
import { streamName } from "./addresses.js";
import { LONGEST_SDP, parseSdp } from "./sdp.js";

export const SAP = { address: "239.255.255.255", port: 9875, everyMs: 30_000 };
export const MOST_ANNOUNCED = 500;
const FORGET_AFTER_MS = 10 * SAP.everyMs;
const MIME_TYPE = "application/sdp\0";
const FLAGS = { version: 0x20, ipv6: 0x10, deletion: 0x04, encryptedOrCompressed: 0x03 };

export interface Announcement {
  readonly deletion: boolean;
  readonly hash: number;
  readonly origin: string;
  readonly sdp: string;
}

export function parseSap(bytes: Uint8Array): Announcement | undefined {
  const start = 8 + 4 * bytes[1];
  if (!(start <= bytes.length) || bytes.length > start + MIME_TYPE.length + LONGEST_SDP) return undefined;
  if ((bytes[0] & 0xe0) !== FLAGS.version || bytes[0] & (FLAGS.ipv6 | FLAGS.encryptedOrCompressed)) return undefined;
  const text = new TextDecoder().decode(bytes.subarray(start));
  const sdp = text.startsWith(MIME_TYPE) ? text.slice(MIME_TYPE.length) : text;
  const deletion = (bytes[0] & FLAGS.deletion) !== 0;
  if (!deletion && !sdp.startsWith("v=0")) return undefined;
  return { deletion, hash: (bytes[2] << 8) | bytes[3], origin: bytes.subarray(4, 8).join("."), sdp };
}

export function formatSap({ deletion, origin, sdp }: Omit<Announcement, "hash">): Uint8Array {
  const text = new TextEncoder().encode(MIME_TYPE + sdp);
  const hash = 1 + text.reduce((sum, byte) => (sum * 31 + byte) % 65_521, 0);
  const flags = FLAGS.version | (deletion ? FLAGS.deletion : 0);
  return Uint8Array.from([flags, 0, hash >> 8, hash & 255, ...origin.split(".").map(Number), ...text]);
}

export class StreamDirectory {
  readonly #entries = new Map<string, { hash: number; heardAt: number; found: AnnouncedStream }>();

  accept(bytes: Uint8Array, from: string, now: number): void {
    const announcement = parseSap(bytes);
    if (!announcement) return;
    const { deletion, hash, sdp } = announcement;
    if (deletion) {
      for (const [key, entry] of this.#entries) {
        if (entry.found.from === from && entry.hash === hash) this.#entries.delete(key);
      }
      return;
    }
    const session = parseSdp(sdp);
    // Not the hash, so that a changed description replaces the old.
    const key = `${from} ${session.stream ? streamName(session.stream) : session.name}`;
    // A flood of new ones cannot push out those that are known.
    if (this.#entries.size >= MOST_ANNOUNCED && !this.#entries.has(key)) return;
    this.#entries.set(key, { hash, heardAt: now, found: { ...session, from } });
  }

  list(now: number): AnnouncedStream[] {
    for (const [key, { heardAt }] of this.#entries) if (now - heardAt > FORGET_AFTER_MS) this.#entries.delete(key);
    return [...this.#entries.values()].map(({ found }) => found);
  }
}
