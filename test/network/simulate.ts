/** Runs one seed and judges it. A plan that fails is shrunk to the events that it needs. */
import { runAudio } from "./audio-tier.js";
import { casesOf } from "./case.js";
import { runCore } from "./core-tier.js";
import { judgeAir } from "./judge-air.js";
import { judgeRecords, judgeReport } from "./judge-records.js";
import { judgeWarnings } from "./judge-warnings.js";
import { planFor } from "./plan.js";

/** `keep` lists the numbers of the events to keep. */
export async function simulate(seed: number, tier: "core" | "audio", keep?: number[]) {
  const whole = planFor(seed, tier);
  const plan = { ...whole, events: whole.events.filter(({ number }) => keep?.includes(number) ?? true) };
  try {
    const run = tier === "core" ? runCore(plan) : await runAudio(plan);
    const cases = casesOf(run);
    const faults = [];
    for (const [n, at] of cases.entries()) {
      const report = tier === "audio" || n === seed % cases.length ? await judgeReport(at) : [];
      const found = [...judgeWarnings(at), ...judgeAir(at), ...judgeRecords(at), ...report];
      faults.push(...found.map((fault) => `${at.station.callSign}: ${fault}`));
    }
    const transmissions = cases.reduce((sum, at) => sum + at.transmissions.length, 0);
    return { plan, run, cases, faults, stations: cases.length, transmissions };
  } catch (error) {
    return { plan, faults: [`it threw ${error.stack}`], stations: 0, transmissions: 0 };
  }
}

const kindOf = (fault: string) => fault.replace(/ZCZC\S+ *-?|[\d.]+/g, "").slice(0, 60);

/** Drops whatever events the same kind of fault can do without. */
export async function shrink(seed: number, tier: "core" | "audio", fault: string, mostRuns = 400) {
  let keep = planFor(seed, tier).events.map(({ number }) => number);
  let runs = 0;
  for (let size = Math.ceil(keep.length / 2); size >= 1; size = size > 1 ? Math.ceil(size / 2) : 0) {
    for (let at = 0; at < keep.length && runs++ < mostRuns; ) {
      const fewer = keep.toSpliced(at, size);
      if ((await simulate(seed, tier, fewer)).faults.some((other) => kindOf(other) === kindOf(fault))) keep = fewer;
      else at += size;
    }
  }
  return keep;
}

export const commandFor = (seed: number, tier: string, keep: number[]) =>
  `npm run test:network-sim -- --tier ${tier} --seed ${seed} --keep ${keep.join(",")}`;

/** Throws at the first seed that fails, with the command that repeats it. */
export async function holds(tier: "core" | "audio", seeds: number[], mostShrinks?: number) {
  const totals = { stations: 0, transmissions: 0 };
  for (const seed of seeds) {
    const { faults, stations, transmissions } = await simulate(seed, tier);
    if (faults.length > 0) {
      const keep = await shrink(seed, tier, faults[0], mostShrinks);
      throw new Error(`${faults.join("\n")}\nRepeat it, shrunk: ${commandFor(seed, tier, keep)}`);
    }
    totals.stations += stations;
    totals.transmissions += transmissions;
  }
  return totals;
}
