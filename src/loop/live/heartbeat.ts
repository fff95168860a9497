/** `run/state.json` tells the updater and the doctor how the unit is, and whether an alert is in hand. */
import { mkdir, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { seconds } from "../../core/base/time.js";
import type { Unit } from "../unit.js";
import { VERSION } from "../version.js";

const REFRESH_EVERY = seconds(5);

export class Heartbeat {
  /** The rehearsal that follows a start is over. */
  warm = false;
  private readonly folder: string;
  private written = { at: Number.NEGATIVE_INFINITY, busy: false, monitoring: false };
  private writing = false;

  constructor(
    private readonly unit: Unit,
    dataFolder: string,
  ) {
    this.folder = join(dataFolder, "run");
  }

  tick(): void {
    const { now } = this.unit.world;
    const busy = !this.unit.idle;
    const monitoring = this.unit.inputs.monitors.every(({ hasSamples }) => hasSamples);
    const unchanged = busy === this.written.busy && monitoring === this.written.monitoring;
    if (this.writing || (unchanged && now.mono - this.written.at < REFRESH_EVERY)) return;
    this.written = { at: now.mono, busy, monitoring };
    this.writing = true;
    const alarms = this.unit.cluster.allAlarms;
    const healthy = !alarms.some(({ code }) => code === "internal-error");
    const { loop } = this.unit;
    const { warm } = this;
    this.write({ pid: process.pid, version: VERSION, healthy, busy, monitoring, warm, alarms, loop, at: now.utc })
      // The flash has its own alarm.
      .catch(() => {})
      .finally(() => {
        this.writing = false;
      });
  }

  /** Not synced: it means nothing after a power cut, and would wear the card. */
  private async write(state: object): Promise<void> {
    const path = join(this.folder, "state.json");
    await mkdir(this.folder, { recursive: true });
    await writeFile(`${path}.new`, JSON.stringify(state));
    await rename(`${path}.new`, path);
  }
}
