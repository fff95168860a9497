/** Plays a scenario through the whole unit, as fast as it can. */
import { MemoryFlash } from "../../../hal/sim/flash.js";
import type { SoundSink } from "../../../hal/sim/output.js";
import { SettingsError } from "../../core/settings/settings.js";
import type { Command } from "../../core/station/commands.js";
import { CertificateStore } from "../../io/cap/trust/store.js";
import { readCertificates } from "../../io/cap/trust/x509.js";
import { StoredMessages } from "../../io/store/messages.js";
import type { Scenario, Step } from "./scenario.js";
import { Rig, type RigEvent } from "./simulated-unit.js";

export interface ReplayOptions {
  /** An `audio` step's samples, at MESSAGE_RATE. */
  audio(file: string): Int16Array | Promise<Int16Array>;
  /** A `cap` step's XML, or a file of certificates. */
  cap(file: string): Uint8Array | string | Promise<Uint8Array>;
  onEvent?(event: RigEvent): void;
  onAir?: SoundSink;
  /** Called as the run goes, with the seconds done. */
  onProgress?(seconds: number): void;
  seed?: number;
}

const PROGRESS_STEP_SECONDS = 10;

function publish(rig: Rig, xml: Uint8Array | string, poll = false): void {
  rig.feed.publish(xml, rig.board.clock.now().utc);
  if (poll) rig.running?.unit.station.capFirst.pollNow();
}

function aimed(rig: Rig, command: Command, header: string | undefined): Command {
  if (header === undefined) return command;
  const { onAir, queue = [], recent = [] } = rig.running?.unit.status() ?? {};
  const alert = [onAir?.alert, ...queue, ...recent].find((view) => view?.header === header)?.id ?? "none";
  return { ...command, alert } as Command;
}

async function changeSettings(rig: Rig, patch: unknown): Promise<void> {
  const outcome = await rig.running?.controls.changeSettings({ patch }, "operator");
  if (outcome?.problems) throw new SettingsError(outcome.problems);
}

async function storeMessage(rig: Rig, name: string, samples: Int16Array): Promise<void> {
  await new StoredMessages(rig.flash).save(name, samples);
  await rig.running?.unit.studio.refresh();
}

function setFault(rig: Rig, fault: "output-failed" | "feed-lost", active: boolean): void {
  if (fault === "feed-lost") rig.feed.down = active;
  else rig.board.air.fault = active ? "a simulated fault" : undefined;
}

async function perform(step: Step, rig: Rig, files: ReplayOptions): Promise<void> {
  const { board } = rig;
  if ("audio" in step) board.input(step.input).play(await files.audio(step.audio));
  else if ("cap" in step) publish(rig, await files.cap(step.cap), step.poll);
  else if ("serial" in step) board.line(step.serial).receive(Buffer.from(step.hex, "hex"));
  else if ("gpi" in step) board.pins.setSwitch(`gpi${step.gpi}`, step.closed);
  else if ("operator" in step) rig.command({ type: step.operator });
  else if ("command" in step) rig.command(aimed(rig, step.command, step.header));
  else if ("settings" in step) await changeSettings(rig, step.settings);
  else if ("message" in step) await storeMessage(rig, step.name, await files.audio(step.message));
  else if ("fault" in step) setFault(rig, step.fault, step.active);
  else if ("power" in step) rig.cutPower(step.seconds && step.seconds * 1000);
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

/** Returns the rig as the scenario left it, with its log and recordings on its flash. */
export async function replay(scenario: Scenario, options: ReplayOptions): Promise<Rig> {
  const { start, seconds, config, trust = [], steps } = scenario;
  const { onEvent, onAir, seed } = options;
  const flash = await flashTrusting(trust, options);
  const rig = await Rig.start({ start: Date.parse(start), config, flash, onEvent, onAir, seed });
  const runUntil = async (end: number): Promise<void> => {
    while (rig.seconds + PROGRESS_STEP_SECONDS < end) {
      await rig.run(PROGRESS_STEP_SECONDS);
      options.onProgress?.(rig.seconds);
    }
    await rig.runUntil(end);
  };
  for (const step of steps.filter(({ at }) => at < seconds).sort((a, b) => a.at - b.at)) {
    await runUntil(step.at);
    await perform(step, rig, options);
  }
  await runUntil(seconds);
  await rig.stop();
  return rig;
}
