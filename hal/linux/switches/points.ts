/** A pin or route that the guard keeps as the unit wants it, and one that is only read. */
import type { SwitchAddress } from "../../network-ports.js";
import type { Ledger } from "./ledger.js";
import { keyOf, type Reading } from "./messages.js";
import type { NodeLink, Point } from "./node-link.js";

const REWRITE_MS = 1000;
const CONFIRM_MS = 2000;

/** A blade need report only changes, so its silence after a subscription means that nothing changed. */
const mayStaySilent = ({ kind }: SwitchAddress): boolean => kind === "wheatnet";

function unconfirmed(link: NodeLink, what: string): string {
  return link.lastRefusal ? `${what}; it said "${link.lastRefusal}"` : what;
}

export class KeptSwitch implements Point {
  #wanted: boolean;
  /** As last read. Undefined from each change of `wanted` until it is read back. */
  #closed: boolean | undefined;
  /** What a destination carried before the alert. */
  #route: string | undefined;
  #differsSince: number | undefined = performance.now();
  #writtenAt = Number.NEGATIVE_INFINITY;
  #lastReportedSet = false;
  #recording = false;

  constructor(
    readonly address: SwitchAddress,
    readonly link: NodeLink,
    private readonly ledger: Ledger,
    wanted: boolean,
  ) {
    this.#wanted = wanted;
    this.#route = ledger.entries.get(keyOf(address))?.route;
  }

  get reading(): Reading {
    return { closed: this.#closed, fault: this.link.fault ?? this.#trouble };
  }

  want(closed: boolean): void {
    if (closed === this.#wanted) return;
    this.#wanted = closed;
    this.#differsSince = performance.now();
    this.link.lastRefusal = undefined;
    this.connected();
  }

  /** A pin is simply written. A route is read first: it is saved before it is taken, and left alone if it is not ours. */
  connected(): void {
    this.#closed = undefined;
    this.#writtenAt = Number.NEGATIVE_INFINITY;
    if (this.address.kind === "livewire-route") this.#read();
    else this.#write();
  }

  reported(value: string | undefined): void {
    this.#closed = value === undefined ? undefined : this.link.dialect.isClosed(this.address, value);
    this.#lastReportedSet = this.#closed === true;
    if (this.address.kind === "livewire-route" && this.#closed === false) this.#route = value;
    if (this.#closed === this.#wanted) this.#confirm();
    else {
      this.#differsSince ??= performance.now();
      if (value !== undefined) this.#write();
    }
  }

  /** Several times a second. */
  tick(): void {
    if (this.#closed === this.#wanted || !this.link.isConnected) return;
    const isQuiet = mayStaySilent(this.address) && this.link.answers && !this.#lastReportedSet;
    if (isQuiet && !this.#wanted && performance.now() - this.#writtenAt >= REWRITE_MS / 2) {
      this.#closed = false;
      this.#confirm();
    } else {
      if (this.address.kind !== "livewire-route") this.#write();
      this.#read();
    }
  }

  get #routeBack(): string | undefined {
    return this.address.kind === "livewire-route" ? (this.#route ?? this.address.program) : "";
  }

  get #trouble(): string | undefined {
    const { link } = this;
    if (link.loginRefusal) return `it refused the login: "${link.loginRefusal}"`;
    if (this.#differsSince === undefined || performance.now() - this.#differsSince < CONFIRM_MS) return undefined;
    if (!link.answers) return "there is no answer";
    if (this.#wanted) return unconfirmed(link, "the node does not confirm that it is set");
    if (this.#closed && this.#routeBack === undefined) {
      return "it carries the alert's stream, and its earlier route is not known; route it by hand";
    }
    return unconfirmed(link, "the node does not confirm that it is released");
  }

  #confirm(): void {
    this.#differsSince = undefined;
    if (!this.#wanted) this.ledger.remove(this.address);
  }

  #read(): void {
    this.link.send(this.link.dialect.read(this.address));
  }

  #write(): void {
    const { address, link } = this;
    if (!link.isConnected || this.#recording || performance.now() - this.#writtenAt < REWRITE_MS) return;
    const send = (): void => {
      const route = this.#routeBack;
      if (!this.#wanted && route === undefined) return;
      this.#writtenAt = performance.now();
      link.send([link.dialect.write(address, this.#wanted, route ?? ""), ...link.dialect.read(address)]);
    };
    if (this.#wanted) {
      this.#recording = true;
      void this.ledger.add({ address, route: this.#route }).then(() => {
        this.#recording = false;
        send();
      });
    } else send();
  }
}

export class WatchedPoint implements Point {
  #closed: boolean | undefined;
  #askedAt = performance.now();

  constructor(
    readonly address: SwitchAddress,
    readonly link: NodeLink,
  ) {}

  get reading(): Reading {
    const { link } = this;
    const isOverdue = this.#closed === undefined && link.answers && performance.now() - this.#askedAt >= CONFIRM_MS;
    const unreported = isOverdue && !mayStaySilent(this.address);
    return { closed: this.#closed, fault: unreported ? unconfirmed(link, "the node does not report it") : link.fault };
  }

  connected(): void {
    this.#askedAt = performance.now();
    this.link.send(this.link.dialect.read(this.address));
  }

  reported(value: string | undefined): void {
    this.#closed = value === undefined ? undefined : this.link.dialect.isClosed(this.address, value);
  }
}
