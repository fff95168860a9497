/** The console's ports: its own, and a plain one for television, which follows the settings without a restart. */
import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import { createServer as createTlsServer, Server as TlsServer } from "node:https";
import { type AddressInfo, isIPv6, type Socket } from "node:net";
import { causeOf } from "../../../core/base/errors.js";
import { hours, minutes, seconds } from "../../../core/base/time.js";
import { codeOf } from "../../../io/store/flash-errors.js";
import type { Context } from "../context.js";
import { tryToLog } from "../try-to-log.js";
import { televisionOnly } from "./app.js";
import type { Guard } from "./guard.js";
import { ownAddresses, plainAddress } from "./network.js";

const SIMULATED_PORT = 8080;
const REAL_PORT = 8443;
const OWN_SCREEN_PORT = 8081;
const PORTS_TO_TRY = 50;
const MAX_CONNECTIONS = 400;
const MAX_FROM_ONE_ADDRESS = 200;
/** So that a scanner cannot fill the log. */
const LOG_STRANGERS_EVERY = hours(1);
const LIMITS = { headersTimeout: seconds(20), requestTimeout: minutes(10), keepAliveTimeout: seconds(30) };

const portsFrom = (first: number): number[] => Array.from({ length: PORTS_TO_TRY }, (_, step) => first + step);
const isEverywhere = (address: string): boolean => address === "::" || address === "0.0.0.0";
const urlOf = (scheme: string, host: string, port: number): string =>
  `${scheme}://${isIPv6(host) ? `[${host}]` : host}:${port}`;

/** On the first of `ports` that is free, and without a host on every address. */
async function listenAt(server: Server, host: string | undefined, ports: readonly number[]): Promise<void> {
  for (const [index, port] of ports.entries()) {
    try {
      await once(server.listen(port, host), "listening");
      return;
    } catch (error) {
      if (index < ports.length - 1) continue;
      const cause = codeOf(error) === "EADDRINUSE" ? "it is in use" : causeOf(error);
      throw new Error(`the console cannot listen on port ${ports[0]}: ${cause}`);
    }
  }
}

export class Listeners {
  readonly #console: Server;
  #television: { server: Server; wanted: number | undefined } | undefined;
  readonly #connections = new Map<string, number>();
  #strangerLoggedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly context: Context,
    private readonly guard: Guard,
    private readonly handler: RequestListener,
  ) {
    const { https } = context;
    const tls = https.pair && ({ ...https.pair, minVersion: "TLSv1.2", handshakeTimeout: seconds(20) } as const);
    const server = tls ? createTlsServer({ ...LIMITS, ...tls }, handler) : createServer(LIMITS, handler);
    if (server instanceof TlsServer) https.onChange = (pair) => server.setSecureContext({ ...tls, ...pair });
    this.#console = this.#guarded(server);
  }

  /** No setting moves this port: behind the unit's firewall, a moved console could not be reached to move it back. */
  async open(): Promise<void> {
    const { launch, status } = this.context.unit;
    const usual = status().simulated ? portsFrom(SIMULATED_PORT) : [REAL_PORT];
    await listenAt(this.#console, this.#host, launch.port === undefined ? usual : [launch.port]);
  }

  /** Where people find the console. */
  addresses(): string[] {
    const { address, port } = this.#console.address() as AddressInfo;
    const hosts = isEverywhere(address) ? [...ownAddresses(), "127.0.0.1"] : [address];
    return hosts.map((host) => urlOf(this.context.https.pair ? "https" : "http", host, port));
  }

  /** Returns the page's address for the unit's own screen. A port that cannot be had only raises an alarm. */
  async openTelevision(): Promise<string> {
    const { unit, ownScreenToken } = this.context;
    const wanted = unit.settings().console.television.plainPort;
    if (!this.#television || this.#television.wanted !== wanted) {
      this.#television?.server.close();
      this.#television?.server.closeAllConnections();
      const server = this.#guarded(createServer(LIMITS, this.handler));
      server.on("connection", (socket) => televisionOnly.add(socket));
      const failure = wanted && (await listenAt(server, this.#host, [wanted]).catch(causeOf));
      if (!server.listening) await listenAt(server, "127.0.0.1", unit.status().simulated ? [0] : [OWN_SCREEN_PORT, 0]);
      await unit.call.alarm(
        "television-port",
        failure ? `The television pages are not served: ${failure}.` : undefined,
      );
      this.#television = { server, wanted };
    }
    const { address, port } = this.#television.server.address() as AddressInfo;
    return `${urlOf("http", isEverywhere(address) ? "127.0.0.1" : address, port)}/tv?token=${ownScreenToken}`;
  }

  get #host(): string | undefined {
    const { launch, status } = this.context.unit;
    return launch.host ?? (status().simulated ? "127.0.0.1" : undefined);
  }

  #guarded(server: Server): Server {
    server.maxConnections = MAX_CONNECTIONS;
    return server.on("connection", (socket) => this.#admit(socket));
  }

  /** An address that is not on the list is cut off before TLS or HTTP reads a byte of it (11.35(d)(3)). */
  #admit(socket: Socket): void {
    const address = plainAddress(socket.remoteAddress);
    const count = this.#connections.get(address) ?? 0;
    const isStranger = !this.guard.admits(address);
    if (isStranger && address && performance.now() - this.#strangerLoggedAt > LOG_STRANGERS_EVERY) {
      this.#strangerLoggedAt = performance.now();
      const text = `The console turned away ${address}, which is not on its allow-list. No more are logged for an hour.`;
      void tryToLog(this.context.unit, { kind: "system", event: "other", text });
    }
    if (isStranger || count >= MAX_FROM_ONE_ADDRESS) return void socket.destroy();
    this.#connections.set(address, count + 1);
    socket.on("close", () => {
      const left = (this.#connections.get(address) ?? 1) - 1;
      if (left > 0) this.#connections.set(address, left);
      else this.#connections.delete(address);
    });
  }
}
