/** A read-only SNMPv3 agent, and traps. There is one user, always with authentication and privacy, and no community. */
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import snmp, { type Agent } from "net-snmp";
import type { LogEntry } from "../../core/base/log-records.js";
import { seconds } from "../../core/base/time.js";
import type { NoticeSettings } from "../../core/settings/notices.js";
import { type Channel, type ChannelContext, firstOf } from "./channel.js";
import { mibOf, type Trap, testTrap, trapOf, upTime } from "./snmp-objects.js";
import { isTopical } from "./words.js";

/** RFC 3411: Net-SNMP's enterprise number, under which the MIB lives too, and the format that says text follows. */
const ENGINE_ID_PREFIX = "80001f8804";
/** Keeps an answer within one datagram. */
const MOST_REPETITIONS = 50;

export class SnmpChannel implements Channel {
  readonly batchOf = firstOf(1);
  readonly longestWait = seconds(30);
  readonly #engineID: string;
  readonly #user: object;
  #agent: Promise<Agent> | undefined;
  #mibIsCurrent = false;

  constructor(
    private readonly settings: NoticeSettings["snmp"],
    private readonly context: ChannelContext,
  ) {
    this.#engineID = settings.engineId ?? ENGINE_ID_PREFIX + Buffer.from(context.status().callSign).toString("hex");
    this.#user = {
      name: settings.user,
      level: snmp.SecurityLevel.authPriv,
      authProtocol: snmp.AuthProtocols[settings.authentication],
      authKey: settings.authPassword,
      privProtocol: snmp.PrivProtocols.aes,
      privKey: settings.privPassword,
    };
  }

  wants(entry: LogEntry): boolean {
    const ends = entry.kind === "sent-end" && !entry.practice;
    return this.settings.traps.length > 0 && (ends || isTopical(entry, { alerts: "all", alarms: true }));
  }

  async send([entry]: readonly LogEntry[]): Promise<void> {
    const trap = trapOf(entry, this.context.subject);
    const failures = trap ? await this.#broadcast(trap) : [];
    // One receiver that cannot be reached must not hold up, or repeat, what the others get.
    if (failures.length === this.settings.traps.length) throw failures[0];
    if (failures.length > 0) this.context.remark(`a trap receiver cannot be reached: ${failures[0].message}`);
  }

  async test(): Promise<string> {
    const { port, traps } = this.settings;
    await this.keepOpen();
    const [failure] = await this.#broadcast(testTrap(this.context.status()));
    if (failure) throw failure;
    const sent =
      traps.length > 0 ? ` A test trap went to ${traps.map(({ host }) => host).join(", ")}; look for it there.` : "";
    return `The agent listens on UDP port ${port}, with engine ID 0x${this.#engineID}.${sent}`;
  }

  async keepOpen(): Promise<void> {
    this.#agent ??= this.#listen();
    await this.#agent.catch((error) => {
      this.#agent = undefined;
      throw error;
    });
  }

  statusChanged(): void {
    this.#mibIsCurrent = false;
  }

  async close(): Promise<void> {
    (await this.#agent?.catch(() => undefined))?.close();
  }

  async #listen(): Promise<Agent> {
    const { host, port } = this.settings;
    const accessControlModelType = snmp.AccessControlModelType.Simple;
    const transport = isIPv6(host) ? "udp6" : "udp4";
    const agent = snmp.createAgent(
      { address: host, port, transport, engineID: this.#engineID, accessControlModelType },
      () => {},
    );
    agent.getAuthorizer().addUser(this.#user);
    this.#guard(agent);
    const [socket] = Object.values(agent.listener.sockets);
    socket.removeAllListeners("message").on("message", (bytes, peer) => {
      try {
        agent.onMsg(socket, bytes, peer);
      } catch {
        // A datagram that the library cannot answer must not end the other channels.
      }
    });
    await once(socket, "listening").catch((error) => {
      agent.close();
      throw new Error(`the agent cannot listen on UDP port ${port} of ${host} (${error.code})`);
    });
    return agent;
  }

  /** The library lets the nameless user of discovery go on to make requests, and sets no limit on a bulk one. */
  #guard(agent: Agent): void {
    for (const kind of ["getRequest", "getNextRequest", "getBulkRequest", "setRequest"] as const) {
      const answer = agent[kind].bind(agent);
      agent[kind] = (socket, request, peer) => {
        if (request.user?.name !== this.settings.user) return;
        request.pdu.maxRepetitions &&= Math.min(request.pdu.maxRepetitions, MOST_REPETITIONS);
        if (!this.#mibIsCurrent) agent.setMib(mibOf(this.context.status()));
        this.#mibIsCurrent = true;
        answer(socket, request, peer);
      };
    }
  }

  /** Resolves to the failures. */
  async #broadcast(trap: Trap): Promise<Error[]> {
    const results = await Promise.allSettled(
      this.settings.traps.map(({ host, port }) => this.#sendTo(host, port, trap)),
    );
    return results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
  }

  async #sendTo(host: string, trapPort: number, { oid, varbinds }: Trap): Promise<void> {
    const { address, family } = await lookup(host);
    const session = snmp.createV3Session(address, this.#user, {
      trapPort,
      transport: `udp${family}`,
      engineID: this.#engineID,
    });
    await new Promise<void>((resolve, reject) => {
      session.on("error", reject);
      session.trap(oid, varbinds, { upTime: upTime(this.context.status()) }, (error) =>
        error ? reject(error) : resolve(),
      );
    }).finally(() => session.close());
  }
}
