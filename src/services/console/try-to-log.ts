import type { LogRecord } from "../../core/base/log-records.js";
import type { UnitLink } from "../../loop/link/contract.js";

/** A full flash must not lock people out of the unit that they came to mend, so a failure to log stops nothing. */
export const tryToLog = (unit: UnitLink, record: LogRecord): Promise<void> => unit.call.record(record).catch(() => {});
