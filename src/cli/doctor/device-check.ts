export interface Probed {
  readonly fault?: string;
  readonly poorLevel?: string;
  readonly text?: string;
}

export interface DeviceCheck {
  readonly check: string;
  readonly where: string;
  /** Whether alerts can be lost while it is broken. */
  readonly vital: boolean;
  readonly mend: string;
  /** The running unit's alarm for a broken device, if it has one, and those for a poor signal. */
  readonly alarm?: string;
  readonly levelAlarms?: readonly string[];
  /** Whose alarm that is, unless it is the unit's. */
  readonly station?: string;
  /** Opens the device. */
  probe(): Promise<Probed>;
}
