/** `tocsin replay`: the whole unit on simulated hardware and a virtual clock. */
import { writeSync } from "node:fs";
import { open, readFile, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { InputError } from "../core/base/errors.js";
import { MESSAGE_RATE } from "../core/same/signal.js";
import { fileProblem } from "../io/audio-files/byte-source.js";
import { readMessage } from "../io/audio-files/read-audio.js";
import { pcmBytes, wavHeader } from "../io/audio-files/wav.js";
import { readJsonFile } from "../io/store/json-file.js";
import type { ReplayOptions } from "../loop/replay/replay.js";
import { MAX_SCENARIO_BYTES, parseScenario, type Scenario } from "../loop/replay/scenario.js";
import { progressLine } from "./progress.js";

const MAX_AUDIO_HOURS = 4;
/** Above the unit's own limit, so that a scenario can show a message being refused. */
const MAX_CAP_BYTES = 64 * 2 ** 20;
/** A WAV file holds 4 GB. */
const MAX_AIR_HOURS = 24;

const HELP = `
A scenario is JSON. Files are relative to it, and steps come in any order:

  { "start": "2026-03-10T15:00:00Z", "seconds": 120,
    "config": { "station": { "callSign": "WXYZ/FM", "locations": ["026087"] } },
    "steps": [{ "at": 2, "audio": "tornado.wav", "input": 1 }] }

Each event is printed as a line of JSON. docs/replay.md lists the steps and the events.`;

export function define(command: Command): void {
  command
    .description("run the whole unit through a scenario, as fast as it can, and print its events")
    .argument("<scenario>", "a JSON file")
    .option("--air <file>", "write what left the alert output as a WAV file that spans the run")
    .option("--station <id>", "whose output --air writes (default: main)")
    .addHelpText("after", HELP)
    .action(run);
}

/** A missing file is reported before the run, and not an hour into it. */
async function checkFiles({ steps, trust = [] }: Scenario, pathOf: (file: string) => string): Promise<void> {
  for (const step of [...trust.map((cap) => ({ cap })), ...steps]) {
    const file = "audio" in step ? step.audio : "cap" in step ? step.cap : "message" in step && step.message;
    if (!file) continue;
    const { size } = await stat(pathOf(file)).catch((error) => {
      throw new InputError(`cannot read ${file}: ${fileProblem(error)}`);
    });
    if ("cap" in step && size > MAX_CAP_BYTES) throw new InputError(`${file} is over ${MAX_CAP_BYTES / 2 ** 20} MB`);
  }
}

/** The file starts as silence of the run's full length, and each sound is written at its place. */
async function openAirFile(
  path: string,
  seconds: number,
): Promise<{ onAir: ReplayOptions["onAir"]; close(): Promise<void> }> {
  if (seconds > MAX_AIR_HOURS * 3600) throw new InputError(`--air can hold ${MAX_AIR_HOURS} hours at most`);
  const length = Math.round(seconds * MESSAGE_RATE);
  const header = wavHeader(MESSAGE_RATE, length);
  try {
    const file = await open(path, "w");
    await file.write(header);
    await file.truncate(header.length + 2 * length);
    return {
      onAir(position, samples) {
        const bytes = pcmBytes(samples.subarray(0, Math.max(length - position, 0)));
        writeSync(file.fd, bytes, 0, bytes.length, header.length + 2 * position);
      },
      close: () => file.close(),
    };
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${fileProblem(error)}`);
  }
}

async function run(path: string, options: { air?: string; station?: string }): Promise<void> {
  const scenario = parseScenario(await readJsonFile(path, MAX_SCENARIO_BYTES));
  const pathOf = (file: string): string => resolve(dirname(path), file);
  await checkFiles(scenario, pathOf);
  const { replay } = await import("../loop/replay/replay.js");
  const air = options.air === undefined ? undefined : await openAirFile(options.air, scenario.seconds);
  const progress = progressLine("Replayed", scenario.seconds);
  try {
    await replay(scenario, {
      async audio(file) {
        const { samples, cut } = await readMessage(pathOf(file), MAX_AUDIO_HOURS * 3600);
        if (cut) throw new InputError(`${file} is longer than ${MAX_AUDIO_HOURS} hours`);
        return samples;
      },
      cap: (file) => readFile(pathOf(file)),
      onEvent(event) {
        progress.clear();
        process.stdout.write(`${JSON.stringify(event)}\n`);
      },
      onAir: air?.onAir,
      station: options.station,
      onProgress: progress.show,
    });
  } finally {
    progress.clear();
    await air?.close();
  }
}
