/** What the station's machines share during one step: the world as it was handed in, and the effects on their way out. */
import type { Now } from "../../../hal/ports.js";
import type { LogRecord } from "../base/log-records.js";
import type { LocationNames } from "../same/locations.js";
import type { WordingContext } from "../same/wording.js";
import type { Settings } from "../settings/settings.js";
import type { Effect } from "./effects.js";
import type { StationEvent } from "./events.js";

export interface World {
  now: Now;
  settings: Settings;
  names: LocationNames;
  clockTrusted: boolean;
  /** Why the alert output cannot play. */
  outputFault: string | undefined;
  /** The stored messages' paths, by name. */
  storedMessages: ReadonlyMap<string, string>;
  /** Uniform in [0, 1). */
  random(): number;
}

export class Context {
  /** Something that must survive a restart has changed since the last snapshot. */
  changed = false;
  private effects: Effect[] = [];

  constructor(readonly world: Readonly<World>) {}

  get now(): Now {
    return this.world.now;
  }

  get settings(): Settings {
    return this.world.settings;
  }

  get wording(): WordingContext {
    return { now: this.now.utc, timeZone: this.settings.station.timeZone, names: this.world.names };
  }

  emit(effect: Effect): void {
    this.effects.push(effect);
  }

  log(record: LogRecord): void {
    this.emit({ type: "record", record });
  }

  notify(event: StationEvent): void {
    this.emit({ type: "event", event });
  }

  nextEffect(): Effect | undefined {
    return this.effects.shift();
  }
}
