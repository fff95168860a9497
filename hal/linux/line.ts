/**
 * A serial line, or TCP or UDP in its place. A line that fails is opened again by itself. Both directions are bounded: a
 * peer that floods is read only as fast as the loop asks, and one that does not read loses what it was sent.
 */
import type { Duplex } from "node:stream";
import type { Line, LineAddress } from "../ports.js";
import { connectTcp, type Link, type LinkEvents, listenTcp, openSerial, sendUdp } from "./line-links.js";
import { Retry } from "./retry.js";
import { socketCause } from "./socket-errors.js";

/** Seventeen times what the fastest serial line brings in one tick. */
export const READ_LIMIT = 8192;
/** Over a minute at 9600 baud. */
export const WRITE_LIMIT = 65_536;
const MOST_PEERS = 4;
const LONGEST_WAIT_MS = 5000;
/** Serial servers drop idle connections, and a port that was just closed is busy for a moment. */
const FAILURES_FORGIVEN = 1;
const NOTHING = new Uint8Array(0);

function openLink(address: LineAddress, events: LinkEvents): Link {
  if (address.kind === "serial") return openSerial(address, events);
  if (address.kind === "udp") return sendUdp(address, events);
  return address.kind === "tcp-server" ? listenTcp(address, events) : connectTcp(address, events);
}

class ReopeningLine implements Line {
  fault: string | undefined;
  refusedPeer: string | undefined;
  callers = 0;
  readonly #retry = new Retry(() => this.#open(), LONGEST_WAIT_MS);
  readonly #peers = new Set<Duplex>();
  #link: Link | undefined;
  #up = false;
  #received: Buffer[] = [];
  #receivedBytes = 0;
  /** Written while the line was opening. A line with a fault keeps nothing: an old crawl must not run later. */
  #unsent: Uint8Array[] = [];

  constructor(private readonly address: LineAddress) {
    this.#open();
  }

  read(): Uint8Array {
    if (this.#receivedBytes === 0) return NOTHING;
    const bytes = Buffer.concat(this.#received, Math.min(this.#receivedBytes, READ_LIMIT));
    this.#received = [];
    this.#receivedBytes = 0;
    for (const peer of this.#peers) peer.resume();
    return bytes;
  }

  write(bytes: Uint8Array): void {
    if (!this.#up && !this.fault && this.#unsent.reduce((sum, { length }) => sum + length, 0) < WRITE_LIMIT) {
      this.#unsent.push(Buffer.from(bytes));
    }
    for (const peer of this.#peers) if (peer.writable && peer.writableLength < WRITE_LIMIT) peer.write(bytes);
  }

  async close(): Promise<void> {
    this.#retry.stop();
    await this.#dropLink();
  }

  #open(): void {
    const link: Link = openLink(this.address, {
      up: () => {
        if (link !== this.#link) return;
        this.#up = true;
        this.fault = undefined;
        this.#retry.working();
        for (const bytes of this.#unsent.splice(0)) this.write(bytes);
      },
      peer: (peer) => link === this.#link && this.#admit(peer),
      refused: (address) => {
        this.refusedPeer = address;
      },
      failed: (error) => link === this.#link && this.#fail(error),
    });
    this.#link = link;
  }

  #admit(peer: Duplex): void {
    // Equipment that restarts leaves a dead connection behind, so it is the oldest that makes room.
    if (this.#peers.size >= MOST_PEERS) {
      const [oldest] = this.#peers;
      this.#peers.delete(oldest);
      oldest.destroy();
    }
    this.#peers.add(peer);
    if (this.address.kind === "tcp-server") this.callers++;
    peer.on("close", () => this.#peers.delete(peer));
    peer.on("data", (chunk: Buffer) => {
      this.#received.push(chunk);
      this.#receivedBytes += chunk.length;
      if (this.#receivedBytes >= READ_LIMIT) peer.pause();
    });
  }

  #fail(error: NodeJS.ErrnoException): void {
    const { address } = this;
    void this.#dropLink();
    this.#retry.failed();
    if (this.#retry.failures <= FAILURES_FORGIVEN) return;
    const place =
      address.kind === "serial"
        ? address.path
        : `${address.kind === "udp" ? "UDP" : "TCP"} port ${address.port} of ${address.host}`;
    this.fault = `${place}: ${socketCause(error)}`;
    this.#unsent = [];
  }

  async #dropLink(): Promise<void> {
    const link = this.#link;
    this.#link = undefined;
    this.#up = false;
    this.#peers.clear();
    await link?.close();
  }
}

export const openLine = (address: LineAddress): Line => new ReopeningLine(address);
