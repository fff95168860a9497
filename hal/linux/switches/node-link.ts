/** The one connection to a Livewire node or a WheatNet blade, shared by all its pins and routes. It reconnects by itself. */
import { connect, type Socket } from "node:net";
import type { SwitchAddress } from "../../network-ports.js";
import { lwrp } from "../../wire/lwrp.js";
import { type Dialect, LineSplitter } from "../../wire/node-dialect.js";
import { wheatnet } from "../../wire/wheatnet.js";
import { Retry } from "../retry.js";
import { socketCause } from "../socket-errors.js";

const PING_MS = 1000;
/** Counted in pings, so that a pause of this process is not blamed on the node. */
const UNANSWERED_PINGS = 4;
/** Short, since a pin may be holding program off the air. */
const LONGEST_WAIT_MS = 1000;
/** A node that drops the connection and takes the next has no fault. */
const FAULT_AFTER_MS = 1500;
const MOST_BYTES_IN_SECOND = 1_000_000;
const MOST_UNSENT_BYTES = 65_536;

export interface Point {
  readonly address: SwitchAddress;
  connected(): void;
  /** Undefined when the connection is lost. */
  reported(value: string | undefined): void;
}

export class NodeLink {
  readonly dialect: Dialect;
  /** The node has answered a ping on this connection. */
  answers = false;
  /** What it said to the login, if that was not silence. */
  loginRefusal: string | undefined;
  lastRefusal: string | undefined;
  readonly #points = new Set<Point>();
  readonly #retry = new Retry(() => this.#open(), LONGEST_WAIT_MS);
  readonly #pings = setInterval(() => this.#ping(), PING_MS);
  #socket: Socket | undefined;
  #down: { since: number; cause: string } | undefined;
  #unanswered = 0;
  #bytes = 0;

  constructor(
    private readonly node: SwitchAddress,
    private readonly changed: () => void,
  ) {
    this.dialect = node.kind === "wheatnet" ? wheatnet : lwrp;
    this.#open();
  }

  get isConnected(): boolean {
    return this.#socket?.readyState === "open";
  }

  get fault(): string | undefined {
    return this.#down && performance.now() - this.#down.since >= FAULT_AFTER_MS ? this.#down.cause : undefined;
  }

  get isUnused(): boolean {
    return this.#points.size === 0;
  }

  add(point: Point): void {
    this.#points.add(point);
    if (this.isConnected) this.#introduce([point]);
  }

  remove(point: Point): void {
    this.#points.delete(point);
  }

  send(lines: readonly string[]): void {
    if (!this.isConnected || lines.length === 0) return;
    if ((this.#socket as Socket).writableLength > MOST_UNSENT_BYTES) this.#fail("it does not read what it is sent");
    else this.#socket?.write(lines.map((line) => `${line}\r\n`).join(""), "latin1");
  }

  close(): void {
    this.#retry.stop();
    clearInterval(this.#pings);
    const socket = this.#socket;
    this.#socket = undefined;
    socket?.destroy();
  }

  #open(): void {
    const { host, port, password } = this.node;
    const lines = new LineSplitter();
    const socket = connect({ host, port, noDelay: true }, () => {
      this.send([...this.dialect.greeting(password), ...this.dialect.ping]);
      this.#introduce([...this.#points]);
    });
    const failed = (cause: string): void => void (socket === this.#socket && this.#fail(cause));
    this.#socket = socket.setEncoding("latin1");
    this.#unanswered = 0;
    this.loginRefusal = undefined;
    socket.on("error", (error) => failed(socketCause(error))).on("end", () => failed("it closed the connection"));
    socket.on("data", (text: string) => {
      this.#bytes += text.length;
      if (this.#bytes > MOST_BYTES_IN_SECOND) failed("it floods the connection");
      for (const line of lines.push(text)) if (socket === this.#socket) this.#hear(line);
      this.changed();
    });
  }

  #introduce(points: readonly Point[]): void {
    this.send([...new Set(points.flatMap(({ address }) => this.dialect.subscribe(address)))]);
    for (const point of points) point.connected();
  }

  #hear(line: string): void {
    const message = this.dialect.parse(line);
    if (message?.type === "pong") {
      [this.answers, this.#down, this.#unanswered] = [true, undefined, 0];
      this.#retry.working();
    } else if (message?.type === "refusal") {
      this.lastRefusal = message.text;
      if (!this.answers) this.loginRefusal = message.text;
    } else if (message) {
      for (const point of this.#points) {
        if (this.dialect.subjectOf(point.address) === message.subject) point.reported(message.value);
      }
    }
  }

  /** It reads everything again too, since not every node reports every change. */
  #ping(): void {
    this.#bytes = 0;
    if (!this.#socket) return;
    if (++this.#unanswered > UNANSWERED_PINGS) this.#fail("there is no answer");
    const reads = [...this.#points].flatMap(({ address }) => this.dialect.read(address));
    this.send([...this.dialect.ping, ...new Set(reads)]);
  }

  #fail(cause: string): void {
    this.#socket?.destroy();
    this.#socket = undefined;
    this.answers = false;
    this.#down = { since: this.#down?.since ?? performance.now(), cause };
    for (const point of this.#points) point.reported(undefined);
    this.#retry.failed();
    this.changed();
  }
}
