/** The PTPv2 (IEEE 1588) messages that a follower which only listens needs. */

export const PTP = { address: "224.0.1.129", eventPort: 319, generalPort: 320 };
const TYPES = { sync: 0, followUp: 8, announce: 11 };
const LENGTH = { timed: 44, announce: 64 };
const TWO_STEP = 0x02;
/** The year 2514. Later times would lose their microseconds in a double. */
const LAST_SECOND = 2 ** 34;

interface Header {
  readonly domain: number;
  /** The clock and port that sent it. */
  readonly source: string;
  readonly sequence: number;
}

/** Times are in milliseconds. That of a two-step Sync comes in its Follow_Up. */
export type PtpMessage = Header &
  (
    | { type: "sync"; time: number | undefined; correction: number }
    | { type: "follow-up"; time: number; correction: number }
    /** The better master has the lower `rank`. */
    | { type: "announce"; grandmaster: string; rank: string; intervalMs: number }
  );

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, "0"));

function hex(bytes: Uint8Array, from: number, to: number): string {
  let text = HEX[bytes[from]];
  for (let at = from + 1; at < to; at++) text += `-${HEX[bytes[at]]}`;
  return text;
}

export function parsePtp(bytes: Uint8Array): PtpMessage | undefined {
  const type = bytes[0] & 0x0f;
  if (bytes.length < LENGTH.timed || (bytes[1] & 0x0f) !== 2 || !Object.values(TYPES).includes(type)) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const header = { domain: bytes[4], source: hex(bytes, 20, 30), sequence: view.getUint16(30) };
  if (type === TYPES.announce) {
    if (bytes.length < LENGTH.announce) return undefined;
    // Priority 1, quality, priority 2, identity and steps lie in the order in which the standard compares them.
    const rank = hex(bytes, 47, 63);
    return {
      ...header,
      type: "announce",
      grandmaster: hex(bytes, 53, 61),
      rank,
      intervalMs: 1000 * 2 ** view.getInt8(33),
    };
  }
  const correction = Number(view.getBigInt64(8) >> 16n) / 1e6;
  if (type === TYPES.sync && bytes[6] & TWO_STEP) return { ...header, type: "sync", time: undefined, correction };
  const [seconds, nanoseconds] = [view.getUint16(34) * 2 ** 32 + view.getUint32(36), view.getUint32(40)];
  if (seconds >= LAST_SECOND || nanoseconds >= 1e9) return undefined;
  const time = seconds * 1000 + nanoseconds / 1e6;
  return { ...header, type: type === TYPES.sync ? "sync" : "follow-up", time, correction };
}
