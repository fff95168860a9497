/** The long form of the simulated relay network. docs/testing.md has its options. */
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { commandFor, shrink, simulate } from "./simulate.js";
import { storyOf } from "./story.js";

const text = { type: "string" } as const;
const flag = { type: "boolean" } as const;
const OPTIONS = {
  tier: text,
  seed: text,
  keep: text,
  days: text,
  episodes: text,
  from: text,
  threads: text,
  first: flag,
  all: flag,
};
const MOST_SHRINKS = { core: 400, audio: 25 };

async function work({ tier, from, step, count, all }) {
  let done = 0;
  for (let seed = from; done < count; seed += step) {
    const { faults, stations, transmissions } = await simulate(seed, tier);
    parentPort.postMessage({ seed, faults, stations, transmissions });
    done += tier === "core" ? stations || 1 : 1;
    if (faults.length > 0 && !all) return;
  }
}

async function tell(tier, seed: number, keep?: number[]) {
  let result = await simulate(seed, tier, keep);
  if (result.faults.length > 0 && !keep) {
    const fewer = await shrink(seed, tier, result.faults[0], MOST_SHRINKS[tier]);
    result = await simulate(seed, tier, fewer);
    result.faults.push(`Repeat it, shrunk: ${commandFor(seed, tier, fewer)}`);
  }
  console.log(storyOf(result, result.faults[0]?.split(":")[0] ?? "WLP1/FM"));
  console.log(result.faults.join("\n") || "It holds.");
  return result.faults.length === 0;
}

async function runTier(tier, count: number, options) {
  const began = performance.now();
  const step = Number(options.threads ?? Math.min(availableParallelism(), count));
  const totals = { seeds: 0, stations: 0, transmissions: 0 };
  const failed = [];
  const workers = Array.from({ length: step }, (_, n) => {
    const share = { tier, from: Number(options.from ?? 1) + n, step, count: count / step, all: options.all };
    return new Worker(new URL(import.meta.url), { workerData: share });
  });
  const onResult = ({ seed, faults, stations, transmissions }) => {
    totals.seeds++;
    totals.stations += stations;
    totals.transmissions += transmissions;
    if (faults.length === 0) return;
    failed.push(seed);
    console.log(`${tier} seed ${seed}: ${faults[0]}`);
    if (!options.all) for (const worker of workers) void worker.terminate();
  };
  await Promise.all(
    workers.map(
      (worker) => new Promise((done, fail) => worker.on("message", onResult).on("error", fail).on("exit", done)),
    ),
  );
  const what =
    tier === "core" ? `${totals.stations} station-days` : `${totals.seeds} episodes at ${totals.stations} stations`;
  const seconds = Math.round((performance.now() - began) / 1000);
  console.log(`${tier}: ${what}, ${totals.transmissions} transmissions, ${seconds} s; ${failed.length} seeds failed`);
  if (failed.length > 0 && !options.all && !options.first) await tell(tier, failed[0]);
  return failed.length === 0;
}

async function main() {
  const { values: options } = parseArgs({ options: OPTIONS });
  if (options.seed) return tell(options.tier ?? "core", Number(options.seed), options.keep?.split(",").map(Number));
  const counts = { core: Number(options.days ?? 10_000), audio: Number(options.episodes ?? 60) };
  for (const tier of options.tier ? [options.tier] : ["core", "audio"])
    if (!(await runTier(tier, counts[tier], options))) return false;
  return true;
}

if (isMainThread) process.exitCode = (await main()) ? 0 : 1;
else await work(workerData);
