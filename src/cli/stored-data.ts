/** What the commands that read a unit's data folder share. They never write to it, so the unit may be running. */
import { once } from "node:events";
import { createWriteStream } from "node:fs";
import { readdir } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { type Command, Option } from "commander";
import { DiskFlash } from "../../hal/linux/flash.js";
import type { Flash } from "../../hal/ports.js";
import { InputError } from "../core/base/errors.js";
import { defaultDataFolder, simulatorDataFolder } from "../io/store/data-folder.js";
import { codeOf, flashCause } from "../io/store/flash-errors.js";
import { LOG_FOLDER } from "../io/store/log-format.js";

const HINT = "name the folder with --data, or the simulator's with --simulate";

export const dataOption = (): Option =>
  new Option("--data <folder>", "the unit's data folder").default(defaultDataFolder());

export function addDataOptions(command: Command): Command {
  const simulator = new Option("--simulate", "read the folder of `npm start` and `tocsin run --simulate`");
  return command.addOption(dataOption()).addOption(simulator.implies({ data: simulatorDataFolder() }));
}

export const stationOption = (meaning: string): Option => new Option("--station <id>", meaning);

/** A mistyped folder must not pass for a station with an empty log. */
export async function openDataFolder(folder: string): Promise<Flash> {
  const names = await readdir(folder).catch((error) => {
    const hint = codeOf(error) === "EACCES" ? "run it with sudo" : HINT;
    throw new InputError(`cannot read the data folder ${folder}: ${flashCause(error)}; ${hint}`);
  });
  if (!names.includes(LOG_FOLDER)) throw new InputError(`${folder} holds no station log; ${HINT}`);
  return new DiskFlash(folder);
}

type Part = string | Uint8Array;

const FORMAT_OF_NAME = { csv: /\.csv$/i, html: /\.html?$/i, json: /\.jsonl?$/i };

type Format = keyof typeof FORMAT_OF_NAME;

/** The one that a flag asks for, or else the output's name; undefined for plain text. */
export function formatOf(
  options: Partial<Record<Format, boolean>> & { output?: string },
  offered: readonly Format[],
): Format | undefined {
  const { output = "" } = options;
  const named = (Object.keys(FORMAT_OF_NAME) as Format[]).find((format) => FORMAT_OF_NAME[format].test(output));
  // Text under such a name opens in no program.
  if (named ? !offered.includes(named) : /\.(pdf|docx?|xlsx?)$/i.test(output)) {
    throw new InputError(`cannot write ${output}: name it ${offered.map((format) => `.${format}`).join(", ")} or .txt`);
  }
  return offered.find((format) => options[format]) ?? named;
}

/** To a file, or without one to standard output. */
export async function emit(parts: AsyncIterable<Part> | Iterable<Part>, file?: string): Promise<void> {
  if (file === undefined || file === "-") {
    for await (const part of parts) if (!process.stdout.write(part)) await once(process.stdout, "drain");
    return;
  }
  await pipeline(parts, createWriteStream(file)).catch((error) => {
    throw error.path === file ? new InputError(`cannot write ${file}: ${flashCause(error)}`) : error;
  });
}
