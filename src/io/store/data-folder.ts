import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

/** The data partition of an installed unit. */
export const SYSTEM_DATA_FOLDER = "/var/lib/tocsin";

const userFolder = (name: string): string =>
  join(process.env.XDG_STATE_HOME || join(homedir(), ".local", "state"), name);

/** `TOCSIN_DATA`, else the installed unit's folder if there is one, else one of the user's own. */
export function defaultDataFolder(): string {
  return process.env.TOCSIN_DATA || (existsSync(SYSTEM_DATA_FOLDER) ? SYSTEM_DATA_FOLDER : userFolder("tocsin"));
}

/** Apart from any real unit's, whose log must hold no simulated alert, and whose settings name the transmitter's feed. */
export const simulatorDataFolder = (): string => userFolder("tocsin-simulator");
