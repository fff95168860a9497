/** What the station tells the equipment around it, and what automation may ask in return. */
import type { AirOutcome, Verdict } from "../base/log-records.js";
import type { AlertView } from "./status.js";

/**
 * Automation that paces alerts. After an `offer` it has a few seconds to `claim` the alert; `release`, or silence, lets
 * the alert air by itself. The legal time limits bind either way. The other steps each close and open the relay, may
 * repeat, and are answered by `step-done`.
 */
export type PacingStep = "header" | "voice-and-eom" | "voice" | "announcement";
export type PacingRequest = "claim" | "release" | PacingStep;

export type StationEvent =
  | { type: "received"; alert: AlertView; verdict: Verdict }
  /** Only while a port paces. An EAN or NPT is offered too, for its text, but with `waits` false: it is already going. */
  | { type: "offer"; alert: AlertView; waits: boolean }
  /** The offered alert is no longer the automation's: it was dropped or overridden, or a limit sent it. */
  | { type: "offer-withdrawn"; alert: AlertView }
  | { type: "step-done"; step: PacingStep; ok: boolean }
  /** Never for practice. `header` is as sent. */
  | { type: "air-start"; alert: AlertView; header: string }
  /** Its EOM has gone out, or cannot. */
  | { type: "air-end"; alert: AlertView; header: string; outcome: AirOutcome }
  | { type: "alarm"; code: string; active: boolean };
