/** `tocsin run`: the unit itself. */
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Command, InvalidArgumentError } from "commander";
import { DiskFlash } from "../../hal/linux/flash.js";
import { InputError } from "../core/base/errors.js";
import type { LogEntry } from "../core/base/log-records.js";
import { oneLine } from "../core/base/text.js";
import { timestamp } from "../core/base/time.js";
import { isSetUp, laidOver, parseSettings } from "../core/settings/settings.js";
import { callSignOf, servesSeveral } from "../core/settings/stations.js";
import { defaultDataFolder, simulatorDataFolder } from "../io/store/data-folder.js";
import { readJsonFile } from "../io/store/json-file.js";
import { readSettings } from "../io/store/settings.js";
import type { RunningUnit } from "../loop/live/run-unit.js";
import { tuneEngine } from "../loop/live/tuning.js";
import type { Unit } from "../loop/unit.js";
import { stationLabel } from "./station-label.js";

const MAX_CONFIG_BYTES = 2 ** 20;
/** Time to open the printed link before the demonstration begins. */
const DEMO_AFTER_MS = 4000;

const HELP = `
With --simulate, stand-ins replace every device that the settings do not name, the feed is one of
the unit's own, and nothing sounds unless the settings name a sound card. The console then listens
on loopback only, and without --data the folder is ${simulatorDataFolder()}.

Examples:
  tocsin run --simulate --demo
  tocsin run --data /var/lib/tocsin --config station.json`;

/** A merge patch, not yet checked. */
interface Config {
  readonly station?: object;
}

interface Options {
  simulate?: boolean;
  demo?: boolean;
  data?: string;
  config?: string;
  port?: number;
  host?: string;
}

export function define(command: Command): void {
  command
    .description("run the unit")
    .option("--simulate", "stand in for every device that the settings do not name")
    .option("--demo", "with --simulate: feed in a demonstration alert")
    .option("--data <folder>", `where the settings, the log and the audio are kept (default: ${defaultDataFolder()})`)
    .option("--config <file>", "JSON settings to lay over the stored ones, and to store")
    .option("--port <number>", "the console's port; 0 picks a free one", portNumber)
    .option("--host <address>", "the address that the console listens on")
    .addHelpText("after", HELP)
    .action((options: Options) => {
      if (options.demo && !options.simulate) command.error("error: --demo needs --simulate (47 CFR 11.45)");
      return run(options);
    });
}

function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("Give a port from 0 to 65535.");
  return Number(text);
}

async function readConfig(path: string): Promise<Config> {
  const config = await readJsonFile(path, MAX_CONFIG_BYTES);
  if (typeof config === "object" && config !== null && !Array.isArray(config)) return config;
  throw new InputError(`${path} must hold one JSON object of settings`);
}

function printEntry(entry: LogEntry, unit: Unit): void {
  const time = timestamp(entry.at, unit.settings().station.timeZone);
  const label = entry.kind === "alarm" && entry.active ? "ALARM" : entry.kind;
  const details =
    entry.kind === "received" ? [entry.header, entry.alertText] : entry.kind === "sent-start" ? [entry.header] : [];
  const indent = `\n${" ".repeat(time.length + 14)}`;
  console.log(
    `${time}  ${label.padEnd(10)}  ${[stationLabel(entry, unit.settings()) + entry.text, ...details].map(oneLine).join(indent)}`,
  );
}

/** The station is part of the start-up configuration, so that the unit never runs, and alarms, without one. */
async function withDemoStation(config: Config, dataFolder: string): Promise<Config> {
  // A folder that cannot be read is reported when the unit opens it.
  const stored = await readSettings(new DiskFlash(dataFolder)).catch(() => ({}));
  if (isSetUp(parseSettings(laidOver(stored, config)))) return config;
  const { DEMO_COUNTY } = await import("../loop/live/samples.js");
  const station = { callSign: "DEMO/FM", timeZone: "America/Detroit", locations: [DEMO_COUNTY] };
  return { ...config, station: { ...config.station, ...station } };
}

async function demonstrate({ unit, simulate }: RunningUnit): Promise<void> {
  unit.events.on("relay", (name, closed, station) => {
    if (name !== "on-air") return;
    const relay = servesSeveral(unit.settings()) ? `The relay of ${callSignOf(unit.settings(), station)}` : "The relay";
    console.log(closed ? `>>> ${relay} cuts into the program.` : `<<< ${relay} lets go; the program is back.`);
  });
  await sleep(DEMO_AFTER_MS);
  await simulate({ type: "alert", sample: "tornado", input: 1 }, "the demonstration");
}

async function run({ simulate = false, demo, data, config: file, port, host }: Options): Promise<void> {
  // The unit must outlive whatever reads its output.
  process.stdout.removeAllListeners("error").on("error", () => {});
  const config = file === undefined ? {} : await readConfig(file);
  const dataFolder = resolve(data ?? (simulate ? simulatorDataFolder() : defaultDataFolder()));
  tuneEngine();
  const { runUnit } = await import("../loop/live/run-unit.js");
  const running = await runUnit({
    launch: { dataFolder, port, host },
    simulate,
    config: demo ? await withDemoStation(config, dataFolder) : config,
    onEntry: printEntry,
    consoleReady(addresses, claimLink) {
      console.log(`\nConsole: ${addresses.join("  ")}`);
      if (claimLink) console.log(`Open this to watch the unit and to claim it: ${claimLink}`);
      console.log(`Data:    ${dataFolder}\n`);
    },
  });
  const signalled = new Promise((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve));
  void signalled.then(running.stop).then(() => process.exit(0));
  if (demo) await demonstrate(running);
}
