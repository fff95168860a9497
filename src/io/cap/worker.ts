/** The worker thread's entry. It answers every tick, which is how its supervisor knows that it is alive. */
import { parentPort, workerData } from "node:worker_threads";
import { DiskFlash } from "../../../hal/linux/flash.js";
import type { Now } from "../../../hal/ports.js";
import type { LocationNames } from "../../core/same/locations.js";
import { CapEngine, type EngineSettings, type Reminder } from "./engine.js";
import type { CapEvent } from "./link.js";
import { httpWeb } from "./net/http.js";

export interface WorkerStart {
  readonly dataFolder: string;
  readonly simulatedFeedUrl?: string;
  readonly settings: EngineSettings;
  readonly names: LocationNames;
}

export type ToWorker =
  | { type: "configure"; settings: EngineSettings; names: LocationNames }
  | { type: "tick"; now: Now }
  | { type: "pollNow"; ticket: number }
  | { type: "acknowledge"; file: string }
  /** `job` comes back with the audio, so that a cancelled job's is not taken for a later one's. */
  | { type: "prepareAudio"; file: string; job: number; reminder?: Reminder }
  | { type: "cancelAudio"; file: string }
  | { type: "close" };

export type FromWorker = { type: "alive" } | { type: "event"; event: CapEvent; job?: number };

const { dataFolder, simulatedFeedUrl, settings, names } = workerData as WorkerStart;
const jobs = new Map<string, number>();
const send = (message: FromWorker): void => parentPort?.postMessage(message);

function emit(event: CapEvent): void {
  send({ type: "event", event, job: "file" in event ? jobs.get(event.file) : undefined });
  if (event.type === "audio-end") jobs.delete(event.file);
}

const web = httpWeb({ loopbackOnly: simulatedFeedUrl !== undefined });
const engine = new CapEngine({ flash: new DiskFlash(dataFolder), web, simulatedFeedUrl, emit }, settings, names);

parentPort?.on("message", (message: ToWorker) => {
  switch (message.type) {
    case "configure":
      return engine.configure(message.settings, message.names);
    case "tick":
      engine.tick(message.now);
      return send({ type: "alive" });
    case "pollNow":
      return engine.pollNow(message.ticket);
    case "acknowledge":
      return engine.acknowledge(message.file);
    case "prepareAudio":
      jobs.set(message.file, message.job);
      return engine.prepareAudio(message.file, message.reminder);
    case "cancelAudio":
      jobs.delete(message.file);
      return engine.cancelAudio(message.file);
    case "close":
      // In a worker this ends the thread alone.
      void engine.close().finally(() => process.exit());
  }
});
