/** Packets as other devices would make them, written without the unit's own packers. */
import fc from "fast-check";

export const RUNS = { seed: Number(process.env.PROPERTY_SEED ?? 1), numRuns: Number(process.env.PROPERTY_RUNS ?? 200) };

/** Never zero, and it shows any sample that is lost, repeated or out of place. */
export const ramp = (length) => Int16Array.from({ length }, (_, n) => 1 + (n % 9973));

/** The sound is in the last channel. The others, and the lowest byte of L24, hold other values. */
export function rtpPackets(samples, options = {}) {
  const { encoding = "L24", channels = 2, frames = 48, ssrc = 7, sequence = 0, timestamp = 0, type = 96 } = options;
  const width = encoding === "L24" ? 3 : 2;
  return Array.from({ length: Math.floor(samples.length / frames) }, (_, index) => {
    const packet = Buffer.allocUnsafe(12 + frames * channels * width).fill(0x55);
    packet.writeUInt16BE(0x8000 | type);
    packet.writeUInt16BE((sequence + index) % 2 ** 16, 2);
    packet.writeUInt32BE((timestamp + index * frames) % 2 ** 32, 4);
    packet.writeUInt32BE(ssrc, 8);
    for (let n = 0; n < frames; n++)
      packet.writeInt16BE(samples[index * frames + n], 12 + ((n + 1) * channels - 1) * width);
    return packet;
  });
}

/** `time` is in milliseconds. */
export function ptpPacket(
  type,
  { time = 0, sequence = 0, clock = 1, priority = 128, domain = 0, twoStep = true } = {},
) {
  const packet = Buffer.alloc(type === "announce" ? 64 : 44);
  packet.set([{ sync: 0, "follow-up": 8, announce: 11 }[type], 2, 0, packet.length, domain, 0, twoStep ? 2 : 0]);
  packet[27] = clock;
  packet.writeUInt16BE(sequence % 2 ** 16, 30);
  packet.writeUIntBE(Math.floor(time / 1000), 34, 6);
  packet.writeUInt32BE(Math.floor((time % 1000) * 1e6), 40);
  if (type === "announce") [packet[33], packet[47], packet[60]] = [1, priority, clock];
  return packet;
}

/** Good input with some bytes changed and its end cut off, or bytes at random. */
export const damaged = (...good) =>
  fc.oneof(
    fc.uint8Array({ maxLength: 100 }),
    ...good.map((bytes) =>
      fc
        .tuple(
          fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 6 }),
          fc.option(fc.nat(bytes.length), { freq: 2 }),
        )
        .map(([changes, end]) => {
          const copy = Uint8Array.from(bytes);
          for (const [at, value] of changes) copy[at] = value;
          return copy.subarray(0, end ?? copy.length);
        }),
    ),
  );
