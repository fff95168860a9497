/** Keeps one output's SDP true, and announces it by SAP. */
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { promisify } from "node:util";
import type { RtpOutput } from "../../network-ports.js";
import { formatSap, SAP } from "../../wire/sap.js";
import { formatSdp, type Origin } from "../../wire/sdp.js";

/** The first few come sooner, in case one is lost. */
const FIRST_WAIT_MS = 1000;

/** The socket lives only for the moment, so that nothing can be sent to it. A network that is down is the stream's fault. */
async function withSocket<T>(use: (socket: Socket) => Promise<T>): Promise<T | undefined> {
  const socket = createSocket("udp4").on("error", () => {});
  try {
    await once(socket.bind(0), "listening");
    return await use(socket);
  } catch {
    return undefined;
  } finally {
    socket.close();
  }
}

/** Asks the routing table, and sends nothing. */
export const addressToward = ({ address, port }: RtpOutput): Promise<string | undefined> =>
  withSocket(async (socket) => {
    socket.connect(port, address);
    await once(socket, "connect");
    return socket.address().address;
  });

export class Announcer {
  #origin: Origin = { address: "0.0.0.0", version: Math.floor(Date.now() / 1000) };
  #local: string | undefined;
  #clock: Origin["clock"];
  #announced = false;
  #timer: NodeJS.Timeout | undefined;
  #waitMs = FIRST_WAIT_MS;
  #work: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(private readonly stream: RtpOutput) {}

  get sdp(): string {
    return formatSdp(this.stream, this.#origin);
  }

  update(local: string | undefined, clock: Origin["clock"]): void {
    if (this.#timer && local === this.#local && JSON.stringify(clock) === JSON.stringify(this.#clock)) return;
    [this.#local, this.#clock, this.#waitMs] = [local, clock, FIRST_WAIT_MS];
    this.#announce();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#work;
    if (this.#announced) await this.#send(true);
  }

  #announce(): void {
    if (this.#closed) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#announce(), this.#waitMs).unref();
    this.#waitMs = Math.min(2 * this.#waitMs, SAP.everyMs);
    this.#work = this.#work.then(async () => {
      const address = this.#local ?? (await addressToward(this.stream));
      if (!address) return;
      const origin = { ...this.#origin, address, clock: this.#clock };
      if (formatSdp(this.stream, origin) !== this.sdp) this.#origin = { ...origin, version: origin.version + 1 };
      if (this.stream.announce) await this.#send(false);
    });
  }

  async #send(deletion: boolean): Promise<void> {
    this.#announced = true;
    const packet = formatSap({ deletion, origin: this.#origin.address, sdp: this.sdp });
    await withSocket(async (socket) => {
      socket.setMulticastTTL(this.stream.ttl);
      socket.setMulticastInterface(this.#origin.address);
      await promisify<Uint8Array, number, string, number>(socket.send.bind(socket))(packet, SAP.port, SAP.address);
    });
  }
}
