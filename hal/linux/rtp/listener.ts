/** A UDP socket on one group, or on one of the unit's own addresses. One that fails is opened again by itself. */
import { createSocket, type Socket } from "node:dgram";
import type { RtpStream } from "../../network-ports.js";
import { isMulticast } from "../../wire/addresses.js";
import { Retry } from "../retry.js";
import { socketCause } from "../socket-errors.js";

const LONGEST_WAIT_MS = 5000;
/** An interface that went down and came back has left its groups. */
const REJOIN_AFTER_MS = 10_000;
/** The system may grant less. */
const BUFFER_BYTES = 2 ** 21;
/** These groups are delivered only to those who name the sender (RFC 4607). */
const SOURCE_SPECIFIC = /^232\./;

export interface Place {
  readonly address: string;
  readonly port: number;
  readonly local?: string;
  readonly sender?: string;
}

/** Streams with equal places share a socket. */
export function placeOf({ address, port, sender }: RtpStream, local: string | undefined): Place {
  return isMulticast(address)
    ? { address, port, local, ...(SOURCE_SPECIFIC.test(address) && { sender }) }
    : { address, port };
}

export class Listener {
  fault: string | undefined;
  readonly #retry = new Retry(() => this.#open(), LONGEST_WAIT_MS);
  readonly #watch = setInterval(() => this.#checkPulse(), REJOIN_AFTER_MS);
  #socket: Socket | undefined;
  #heard = false;

  constructor(
    private readonly place: Place,
    private readonly receive: (bytes: Uint8Array, from: string) => void,
  ) {
    this.#open();
  }

  close(): void {
    this.#retry.stop();
    clearInterval(this.#watch);
    this.#drop();
  }

  #open(): void {
    const { address, port, local, sender } = this.place;
    // Bound to the group, it hears no other group on the same port.
    const socket = createSocket({ type: "udp4", reuseAddr: isMulticast(address), recvBufferSize: BUFFER_BYTES });
    const failed = (error: Error): void => {
      if (socket !== this.#socket) return;
      this.fault = socketCause(error);
      this.#drop();
      this.#retry.failed();
    };
    this.#socket = socket;
    socket.on("error", failed).on("message", (bytes, from) => {
      this.#heard = true;
      this.receive(bytes, from.address);
    });
    socket.bind({ address, port, exclusive: true }, () => {
      try {
        if (sender) socket.addSourceSpecificMembership(sender, address, local);
        else if (isMulticast(address)) socket.addMembership(address, local);
        this.fault = undefined;
        this.#retry.working();
      } catch (error) {
        failed(error as Error);
      }
    });
  }

  #checkPulse(): void {
    const old = this.#socket;
    if (old && !this.#heard && isMulticast(this.place.address)) {
      // The new one joins first, so that the switch never sees the group left.
      this.#open();
      setTimeout(() => old.removeAllListeners("message").close(), 10);
    }
    this.#heard = false;
  }

  #drop(): void {
    this.#socket?.close();
    this.#socket = undefined;
  }
}
