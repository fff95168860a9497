/**
 * Run by the image at each boot, as `main.js BOOT_FOLDER OUTPUT_FOLDER`. It checks the files that an engineer left on
 * the boot partition and writes what they mean. image/appliance/usr/lib/tocsin/apply-setup puts that into effect.
 */
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { causeOf, InputError } from "../core/base/errors.js";
import { readJsonFile } from "../io/store/json-file.js";
import { parseSetup } from "./setup-file.js";
import { systemFiles } from "./system-files.js";

const SETUP = "tocsin.txt";
const SETTINGS = "tocsin-settings.json";
const LARGEST_FILE = 1_000_000;
const MOST_PROBLEMS = 50;

const [boot, output] = process.argv.slice(2);
const problems: string[] = [];

async function reading(name: string, use: (path: string) => Promise<void> | void): Promise<void> {
  try {
    if (existsSync(join(boot, name))) await use(join(boot, name));
  } catch (error) {
    problems.push(`${name} was not used: ${causeOf(error)}`);
  }
}

let { setup } = parseSetup(new Uint8Array());
await reading(SETUP, (path) => {
  // Until the file has been read, there is no knowing whom it admits.
  setup.allow = [];
  if (statSync(path).size > LARGEST_FILE) throw new InputError("it is larger than the limit of 1 MB");
  const parsed = parseSetup(readFileSync(path));
  setup = parsed.setup;
  problems.push(...parsed.problems.slice(0, MOST_PROBLEMS));
});

await reading(SETTINGS, async (path) => {
  const { laidOver, parseSettings } = await import("../core/settings/settings.js");
  const patch = await readJsonFile(path, LARGEST_FILE);
  parseSettings(laidOver({}, patch));
  writeFileSync(join(output, "settings.json"), JSON.stringify(patch), { mode: 0o600 });
});

// Windows hides a name's ending, and Notepad adds one.
for (const name of readdirSync(boot)) {
  const meant = [SETUP, SETTINGS].find((known) => name.toLowerCase() === `${known}.txt`);
  if (meant) problems.push(`${name} was not used: rename it to ${meant}`);
}

for (const [name, lines] of Object.entries({ ...systemFiles(setup), "problems.txt": problems })) {
  writeFileSync(join(output, name), lines.map((line) => `${line}\n`).join(""));
}
