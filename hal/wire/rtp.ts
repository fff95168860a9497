/** RTP packets (RFC 3550) of linear audio: big-endian and interleaved. */
import type { RtpOutput, RtpStream } from "../network-ports.js";

const HEADER_BYTES = 12;
const VERSION = 2;
/** Above 5 ms of eight channels at 96 kHz. */
const LARGEST_PACKET = 12_000;
/** RTCP sent to the same port reads as these payload types (RFC 5761). */
const RTCP = { first: 64, last: 95 };

export interface RtpPacket {
  readonly payloadType: number;
  readonly sequence: number;
  readonly timestamp: number;
  readonly ssrc: number;
  readonly payload: Uint8Array;
}

type Format = Pick<RtpStream, "encoding" | "channels">;

const sampleBytes = ({ encoding }: Format): number => (encoding === "L24" ? 3 : 2);

export const frameBytes = (format: Format): number => sampleBytes(format) * format.channels;

const read16 = (bytes: Uint8Array, at: number): number => (bytes[at] << 8) | bytes[at + 1];
const read32 = (bytes: Uint8Array, at: number): number => read16(bytes, at) * 0x1_0000 + read16(bytes, at + 2);

export function parseRtp(bytes: Uint8Array): RtpPacket | undefined {
  if (bytes.length <= HEADER_BYTES || bytes.length > LARGEST_PACKET || bytes[0] >> 6 !== VERSION) return undefined;
  const payloadType = bytes[1] & 0x7f;
  if (payloadType >= RTCP.first && payloadType <= RTCP.last) return undefined;
  const [padded, extended, contributors] = [bytes[0] & 0x20, bytes[0] & 0x10, bytes[0] & 0x0f];
  let start = HEADER_BYTES + 4 * contributors;
  if (extended) start += 4 + 4 * read16(bytes, start + 2);
  const end = bytes.length - (padded ? bytes[bytes.length - 1] : 0);
  if (start >= end) return undefined;
  const payload = bytes.subarray(start, end);
  return { payloadType, sequence: read16(bytes, 2), timestamp: read32(bytes, 4), ssrc: read32(bytes, 8), payload };
}

/** The top 16 bits of one channel, counted from 1. Returns how many samples that made. */
export function readChannel(payload: Uint8Array, format: Format, channel: number, into: Int16Array): number {
  const step = frameBytes(format);
  let count = 0;
  for (let at = (channel - 1) * sampleBytes(format); at < payload.length; at += step)
    into[count++] = read16(payload, at);
  return count;
}

/** Makes one stream's packets, with the same sound on every channel. */
export class RtpPacker {
  readonly #packet: Uint8Array;
  readonly #header: DataView;
  #isSilent = true;

  constructor(
    private readonly stream: RtpOutput,
    ssrc: number,
    private sequence: number,
  ) {
    this.#packet = new Uint8Array(HEADER_BYTES + stream.packetFrames * frameBytes(stream));
    this.#header = new DataView(this.#packet.buffer);
    this.#packet.set([VERSION << 6, stream.payloadType]);
    this.#header.setUint32(8, ssrc);
  }

  /** Silence follows the first `count` samples. The packet is valid until the next call. */
  pack(position: number, samples: Int16Array, count: number): Uint8Array {
    const packet = this.#packet;
    this.sequence = (this.sequence + 1) & 0xffff;
    this.#header.setUint16(2, this.sequence);
    this.#header.setUint32(4, position % 2 ** 32);
    if (!this.#isSilent) packet.fill(0, HEADER_BYTES);
    this.#isSilent = count === 0;
    const step = sampleBytes(this.stream);
    for (let n = 0, at = HEADER_BYTES; n < count; n++) {
      for (let channel = 0; channel < this.stream.channels; channel++, at += step)
        this.#header.setInt16(at, samples[n]);
    }
    return packet;
  }
}
