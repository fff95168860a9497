/** What the unit and its guard process tell each other. Each message is the whole truth, so none is ever missed. */
import type { PinAddress, SwitchAddress } from "../../network-ports.js";

export const BEAT_MS = 500;

export interface GuardPlan {
  readonly switches: readonly { readonly address: SwitchAddress; readonly closed: boolean }[];
  readonly contacts: readonly PinAddress[];
}

export type ToGuard = GuardPlan | "beat";

export interface Reading {
  readonly closed?: boolean;
  readonly fault?: string;
}

/** By `keyOf`. */
export type GuardReport = Readonly<Record<"switches" | "contacts", Partial<Record<string, Reading>>>>;

/** A change of password leaves it the same switch. */
export const keyOf = ({ password: _, ...address }: SwitchAddress): string =>
  JSON.stringify(Object.entries(address).sort());
