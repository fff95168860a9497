/** A wire protocol is a machine that is told of bytes, notices and time, and answers with effects. */
import type { Now } from "../../../hal/ports.js";
import type { Header } from "../same/header.js";
import type { LocationNames } from "../same/locations.js";
import type { PacingRequest, StationEvent } from "../station/events.js";
import type { AlertView } from "../station/status.js";

export type PortEffect =
  /** One character for each byte. */
  | { type: "write"; bytes: string }
  | { type: "pace"; request: PacingRequest }
  | { type: "header"; header: Header }
  | { type: "eom" }
  /** Bytes that changed what the unit did, for the log. */
  | { type: "acted"; bytes: string; text: string }
  | { type: "rejected"; text: string; header?: string }
  | { type: "remark"; text: string };

export interface Protocol {
  onEvent(event: StationEvent, now: Now): PortEffect[];
  receive?(bytes: Uint8Array, now: Now): PortEffect[];
  tick?(now: Now): PortEffect[];
  /** The line has a fault, so nothing more will be heard from the equipment for now. */
  lineFailed?(): PortEffect[];
  /** It works again. What was written meanwhile is lost. */
  lineRestored?(): PortEffect[];
  /** The unit has started, and this is the last alert that it put on air. */
  restarted?(lastSent: AlertView): PortEffect[];
  /** The port is about to close: leave neither the station nor the equipment waiting. */
  stop?(): PortEffect[];
}

/** Asked each time, so that a change of settings needs no new machine. */
export interface StationFacts {
  callSign(): string;
  timeZone(): string;
  names(): LocationNames;
}

export const STX = "\x02";
export const ETX = "\x03";
export const CRLF = "\r\n";

export const write = (bytes: string): PortEffect => ({ type: "write", bytes });
