/** Plays a scenario through the whole unit, as fast as it can. */
import { MemoryFlash } from "../../../hal/sim/flash.js";
import type { SoundSink } from "../../../hal/sim/output.js";
import { InputError } from "../../core/base/errors.js";
import { SettingsError } from "../../core/settings/settings.js";
import { MAIN_STATION } from "../../core/settings/stations.js";
import type { Command } from "../../core/station/commands.js";
import { stationsIn } from "../../core/station/status.js";
import { CertificateStore } from "../../io/cap/trust/store.js";
import { readCertificates } from "../../io/cap/trust/x509.js";
import { StoredMessages } from "../../io/store/messages.js";
import type { Scenario, Step } from "./scenario.js";
import { type ReplayEvent, SimulatedUnit } from "./simulated-unit.js";

export interface ReplayOptions {
  /** An `audio` step's samples, at MESSAGE_RATE. */
  audio(file: string): Int16Array | Promise<Int16Array>;
  /** A `cap` step's XML, or a file of certificates. */
  cap(file: string): Uint8Array | string | Promise<Uint8Array>;
  onEvent?(event: ReplayEvent): void;
  onAir?: SoundSink;
  /** Whose output `onAir` gets. */
  station?: string;
  /** Called as the run goes, with the seconds done. */
  onProgress?(seconds: number): void;
  seed?: number;
}

const PROGRESS_STEP_SECONDS = 10;

function publish(sim: SimulatedUnit, xml: Uint8Array | string, poll = false): void {
  sim.feed.publish(xml, sim.board.clock.now().utc);
  if (poll) sim.running?.unit.cluster.pollNow();
}

function aimed(sim: SimulatedUnit, command: Command, header: string | undefined): Command {
  if (header === undefined) return command;
  const stations = sim.running ? stationsIn(sim.running.unit.status()) : [];
  const { onAir, queue = [], recent = [] } = stations.find(({ id }) => id === (command.station ?? MAIN_STATION)) ?? {};
  const alert = [onAir?.alert, ...queue, ...recent].find((view) => view?.header === header)?.id ?? "none";
  return { ...command, alert } as Command;
}

async function changeSettings(sim: SimulatedUnit, patch: unknown): Promise<void> {
  const outcome = await sim.running?.controls.changeSettings({ patch }, "operator");
  if (outcome?.problems) throw new SettingsError(outcome.problems);
}

async function storeMessage(sim: SimulatedUnit, name: string, samples: Int16Array): Promise<void> {
  await new StoredMessages(sim.flash).save(name, samples);
  await sim.running?.unit.ownMessages.refresh();
}

function setFault(sim: SimulatedUnit, { fault, active, station }: Extract<Step, { fault: string }>): void {
  if (fault === "feed-lost") sim.feed.down = active;
  else sim.outputOf(station).fault = active ? "a simulated fault" : undefined;
}

async function perform(step: Step, sim: SimulatedUnit, files: ReplayOptions): Promise<void> {
  const { board } = sim;
  if ("audio" in step) board.input(step.input).play(await files.audio(step.audio));
  else if ("cap" in step) publish(sim, await files.cap(step.cap), step.poll);
  else if ("serial" in step) board.line(step.serial).receive(Buffer.from(step.hex, "hex"));
  else if ("gpi" in step) board.pins.setSwitch(`gpi${step.gpi}`, step.closed);
  else if ("operator" in step) sim.command({ type: step.operator, station: step.station });
  else if ("command" in step) sim.command(aimed(sim, { station: step.station, ...step.command }, step.header));
  else if ("settings" in step) await changeSettings(sim, step.settings);
  else if ("message" in step) await storeMessage(sim, step.name, await files.audio(step.message));
  else if ("fault" in step) setFault(sim, step);
  else if ("power" in step) sim.cutPower(step.seconds && step.seconds * 1000);
  else if (step.clock === "trusted" || step.clock === "untrusted") board.clock.isTrusted = step.clock === "trusted";
  else board.clock.setDate(Date.parse(step.clock));
}

async function flashTrusting(trust: readonly string[], files: ReplayOptions): Promise<MemoryFlash> {
  const flash = new MemoryFlash();
  for (const file of trust) {
    await new CertificateStore(flash).keep(readCertificates(file, Buffer.from(await files.cap(file))), "uploaded");
  }
  return flash;
}

/** Returns the simulated unit as the scenario left it, with its log and recordings on its flash. */
export async function replay(scenario: Scenario, options: ReplayOptions): Promise<SimulatedUnit> {
  const { start, seconds, config, trust = [], steps } = scenario;
  const { onEvent, onAir, station, seed } = options;
  const flash = await flashTrusting(trust, options);
  const sim = await SimulatedUnit.start({ start: Date.parse(start), config, flash, onEvent, onAir, station, seed });
  const named = [station, ...steps.map((step) => ("station" in step ? step.station : undefined))];
  const added = steps.flatMap((step) => ("settings" in step ? Object.keys(step.settings.stations ?? {}) : []));
  const unknown = named.find((id) => !sim.running?.unit.cluster.station(id) && !added.includes(id ?? ""));
  if (unknown) throw new InputError(`the scenario has no station "${unknown}"`);
  const runUntil = async (end: number): Promise<void> => {
    while (sim.seconds + PROGRESS_STEP_SECONDS < end) {
      await sim.run(PROGRESS_STEP_SECONDS);
      options.onProgress?.(sim.seconds);
    }
    await sim.runUntil(end);
  };
  for (const step of steps.filter(({ at }) => at < seconds).sort((a, b) => a.at - b.at)) {
    await runUntil(step.at);
    await perform(step, sim, options);
  }
  await runUntil(seconds);
  await sim.stop();
  return sim;
}
