// Plants each fault in turn, and checks that the simulation alone catches it. Words pick faults by name.
import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { bundle } from "./bundle.mjs";
import { FAULTS } from "./planted-faults.mjs";

/** The long form runs these same seeds with nothing planted, and they hold. */
const SIZE = ["--days", "10000", "--episodes", "60", "--threads", "1", "--first"];
const words = process.argv.slice(2);
const waiting = FAULTS.filter(({ name }) => words.length === 0 || words.some((word) => name.includes(word)));
const total = waiting.length;
let caught = 0;

async function attempt(fault) {
  const file = await bundle(`planted-${FAULTS.indexOf(fault)}`, fault);
  const output = await new Promise((done) =>
    execFile(process.execPath, [file, "--tier", fault.tier, ...SIZE], (_, out, errors) => done(out + errors)),
  );
  rmSync(file);
  // A fault that merely makes the code throw has shown nothing about the judge.
  const [complaint] = output.match(/^\w+ seed \d+: (?!it threw).*/m) ?? [];
  if (complaint) caught++;
  console.log(complaint ? `caught  ${fault.name}\n          ${complaint}` : `MISSED  ${fault.name}\n${output}`);
}

async function work() {
  while (waiting.length > 0) await attempt(waiting.shift());
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
console.log(`${caught} of ${total} planted faults were caught`);
process.exitCode = caught === total ? 0 : 1;
