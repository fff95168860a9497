/** What LWRP and WheatNet have in common: lines of text that set, read and report a node's pins and routes. */
import type { SwitchAddress } from "../network-ports.js";

const LONGEST_LINE = 2000;

export type NodeMessage =
  /** The answer to `ping`. */
  | { type: "pong" }
  | { type: "refusal"; text: string }
  /** `subject` is a port of pins, a pin or a destination. */
  | { type: "report"; subject: string; value: string };

export interface Dialect<Address extends SwitchAddress = SwitchAddress> {
  greeting(password: string | undefined): string[];
  readonly ping: readonly string[];
  parse(line: string): NodeMessage | undefined;
  subjectOf(address: Address): string;
  /** Asks for a report at each change. */
  subscribe(address: Address): string[];
  read(address: Address): string[];
  /** `route` is what a released destination is given back. */
  write(address: Address, closed: boolean, route: string): string;
  /** What a report of its subject says of it. */
  isClosed(address: Address, value: string): boolean | undefined;
}

/** A node's own words, fit for an alarm. */
export const quoted = (text: string): string => text.replace(/[^ -~]/g, "").slice(0, 80);

/** Takes any line ending. A line that is too long is dropped whole. */
export class LineSplitter {
  #partial = "";

  push(text: string): string[] {
    const lines = (this.#partial + text).split(/[\r\n]+/);
    this.#partial = (lines.pop() as string).slice(0, LONGEST_LINE + 1);
    return lines.filter((line) => line !== "" && line.length <= LONGEST_LINE);
  }
}
