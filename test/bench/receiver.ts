/**
 * `npm run bench`: the receiver's sensitivity and cost beside multimon-ng and Dire Wolf, all on the same audio.
 *
 *   npm run bench -- [curves] [channels] [cost] [--alerts N] [--seed N] [--channel NAME]... [--plot FILE]
 */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { wavBytes } from "../../src/io/audio-files/wav.js";
import { RATE } from "../core/dsp/receiver/air.js";
import { CHANNELS, trial } from "../core/dsp/receiver/channels.js";
import { score } from "../core/dsp/receiver/listen.js";
import { measureCost } from "./receiver-cost.js";
import { plot } from "./receiver-plot.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    alerts: { type: "string", default: "50" },
    seed: { type: "string", default: "1" },
    channel: { type: "string", multiple: true, default: Object.keys(CHANNELS) },
    plot: { type: "string", default: "out/bench/sensitivity.svg" },
  },
});
const [alerts, seed] = [Number(values.alerts), Number(values.seed)];
const COLUMNS = ["Tocsin, valid or recovered", "Tocsin, valid", "Dire Wolf", "multimon-ng"];
const [LOWEST_DB, HIGHEST_DB, STEP_DB] = [5, 30, 0.5];

const folder = mkdtempSync(join(tmpdir(), "tocsin-bench-"));
const totals = { heard: 0, wrong: 0 };

function headersFrom(command: string, ...args: string[]) {
  const { error, stdout } = spawnSync(command, args, { encoding: "latin1", maxBuffer: 2 ** 28 });
  if (error) throw new Error(`cannot run ${command}: ${error.message}`);
  return stdout.match(/ZCZC-[^+\n]*\+.{13}[^-\n]{1,8}-/g) ?? [];
}

function cached<Key, Value>(make: (key: Key) => Value) {
  const made = new Map<Key, Value>();
  return (key: Key) => {
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key) as Value;
  };
}

/** For each column, the share of alerts that it gets exactly right at a level. */
function contest(name: string, count: number) {
  const audio = cached((level: number) => trial(CHANNELS[name], level, count, seed));
  const ours = cached((level: number) => {
    const result = score(audio(level));
    totals.heard += result.heard;
    totals.wrong += result.wrong;
    return result;
  });
  const peer = (copies: number, command: string, ...args: string[]) =>
    cached((level: number) => {
      const { sent, samples } = audio(level);
      const file = join(folder, "trial.wav");
      writeFileSync(file, wavBytes(samples, RATE));
      const heard = headersFrom(command, ...args, file);
      return sent.filter((header) => heard.filter((text) => text === header).length >= copies).length / count;
    });
  return [
    (level: number) => ours(level).heard / count,
    (level: number) => ours(level).valid / count,
    // Dire Wolf prints every burst, so the two-of-three rule is applied here. multimon-ng applies it itself.
    peer(2, "atest", "-B", "EAS"),
    peer(1, "multimon-ng", "-q", "-a", "EAS", "-t", "wav"),
  ];
}

/** The lowest level that gives 90%, by bisection. */
function threshold(shareAt: (level: number) => number, highest: number) {
  if (shareAt(highest) < 0.9) return undefined;
  let [fails, passes] = [LOWEST_DB, highest];
  while (passes - fails > STEP_DB) {
    const middle = Math.round((fails + passes) / 2 / STEP_DB) * STEP_DB;
    if (shareAt(middle) >= 0.9) passes = middle;
    else fails = middle;
  }
  return passes;
}

const row = (...cells: string[]) => console.log(`| ${cells.join(" | ")} |`);

function channels() {
  console.log(`\nEb/N0 in dB at which 90% of ${alerts} alerts are exactly right\n`);
  row("Channel", "What it does", ...COLUMNS);
  row("---", "---", ...COLUMNS.map(() => "--:"));
  for (const name of values.channel) {
    if (!CHANNELS[name]) throw new Error(`there is no channel ${name}; there are ${Object.keys(CHANNELS).join(", ")}`);
    const levels = contest(name, alerts).map((share) => threshold(share, 17) ?? threshold(share, HIGHEST_DB));
    row(name, CHANNELS[name].about, ...levels.map((level) => level?.toFixed(1) ?? "never"));
  }
}

function curves() {
  const count = 4 * alerts;
  const levels = Array.from({ length: 25 }, (_, n) => LOWEST_DB + n * STEP_DB);
  console.log(`\nShare of ${count} alerts exactly right in white noise\n`);
  row("Eb/N0, dB", ...COLUMNS);
  row("--:", ...COLUMNS.map(() => "--:"));
  const shares = levels.map((level) => {
    const atLevel = contest("white", count).map((share) => share(level));
    row(level.toFixed(1), ...atLevel.map((share) => `${(100 * share).toFixed(1)}%`));
    return atLevel;
  });
  const lines = COLUMNS.map((name, column) => ({ name, shares: shares.map((atLevel) => atLevel[column]) }));
  writeFileSync(values.plot, plot(`Alerts read exactly in white noise, ${count} at each level`, levels, lines));
  console.log(`\nThe plot is in ${values.plot}`);
}

const PARTS: Record<string, () => void> = { cost: () => measureCost(folder, seed), curves, channels };
try {
  console.log(`${cpus()[0].model}, Node ${process.versions.node}, seed ${seed}`);
  for (const part of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    if (!PARTS[part]) throw new Error(`there is no part ${part}; there are ${Object.keys(PARTS).join(", ")}`);
    PARTS[part]();
  }
  if (totals.heard > 0)
    console.log(`\nAt all levels tried, Tocsin gave ${totals.heard} right headers and ${totals.wrong} wrong.`);
  if (totals.wrong > 0) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
