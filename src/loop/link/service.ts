/** A child process that the unit starts, and restarts when it dies or stops listening. Alerts never depend on one. */
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { setPriority } from "node:os";
import { builtFile } from "../../../hal/built-file.js";
import { causeOf } from "../../core/base/errors.js";
import { seconds } from "../../core/base/time.js";
import type { FromService, ToService, UnitCalls, UnitEvents } from "./contract.js";

const PAUSE = { first: seconds(0.5), longest: seconds(60) };
const HEALTHY_AFTER = seconds(30);
/** Messages that it has not read. Past this it hangs, and they would only fill the unit's memory. */
const MAX_UNREAD = 2000;
const STOP_PATIENCE = seconds(2);
const NICENESS = 10;

export interface ServiceOptions {
  /** Such as `src/services/console/main.js`. */
  readonly file: string;
  readonly nodeFlags: readonly string[];
  readonly calls: UnitCalls;
  hello(): ToService;
  /** Without `cause`, it is running again. */
  onHealth(cause: string | undefined): void;
}

export class Service {
  private child: ChildProcess | undefined;
  private listening = false;
  private unread = 0;
  private pause = PAUSE.first;
  private timer: NodeJS.Timeout | undefined;
  private wanted = false;

  constructor(private readonly options: ServiceOptions) {}

  get running(): boolean {
    return this.listening;
  }

  start(): void {
    if (this.wanted) return;
    this.wanted = true;
    this.spawn();
  }

  async stop(): Promise<void> {
    const { child } = this;
    if (this.wanted) this.options.onHealth(undefined);
    this.wanted = false;
    this.forget();
    if (!child) return;
    const timer = setTimeout(() => child.kill("SIGKILL"), STOP_PATIENCE);
    child.kill();
    await once(child, "exit").catch(() => {});
    clearTimeout(timer);
  }

  tell<Name extends keyof UnitEvents>(name: Name, value: UnitEvents[Name]): void {
    if (this.listening) this.send({ type: "event", name, value } as ToService);
  }

  private spawn(): void {
    try {
      const stdio = ["ignore", "inherit", "inherit", "ipc"] as const;
      const child = fork(builtFile(this.options.file), {
        serialization: "advanced",
        execArgv: [...this.options.nodeFlags],
        stdio: [...stdio],
      });
      this.child = child;
      child.on("message", (message: FromService) => void this.receive(child, message));
      child.on("error", (error) => this.died(child, causeOf(error)));
      child.on("exit", (status, signal) => this.died(child, `it ended with ${signal ?? `status ${status}`}`));
      this.timer = setTimeout(() => {
        this.pause = PAUSE.first;
        this.options.onHealth(undefined);
      }, HEALTHY_AFTER);
      if (child.pid) setPriority(child.pid, NICENESS);
    } catch (error) {
      // A process that may not lower a priority runs all the same.
      if (!this.child) this.died(undefined, causeOf(error));
    }
  }

  private died(child: ChildProcess | undefined, cause: string): void {
    if (child !== this.child) return;
    child?.kill("SIGKILL");
    this.forget();
    this.options.onHealth(cause);
    this.timer = setTimeout(() => this.spawn(), this.pause);
    this.pause = Math.min(2 * this.pause, PAUSE.longest);
  }

  private forget(): void {
    clearTimeout(this.timer);
    this.child = undefined;
    this.listening = false;
    this.unread = 0;
  }

  private send(message: ToService): void {
    const { child } = this;
    if (++this.unread > MAX_UNREAD) this.died(child, "it stopped reading");
    else child?.send(message, () => child === this.child && this.unread--);
  }

  private async receive(child: ChildProcess, message: FromService): Promise<void> {
    if (child !== this.child) return;
    if (message.type === "ready") {
      this.listening = true;
      this.send(this.options.hello());
      return;
    }
    const { id, name, args } = message;
    let reply: ToService;
    try {
      const call = this.options.calls[name] as (...given: unknown[]) => Promise<unknown>;
      reply = { type: "reply", id, value: await call(...args) };
    } catch (error) {
      reply = { type: "reply", id, error: causeOf(error) };
    }
    if (child === this.child) this.send(reply);
  }
}
