// Start-up and search on a long log. Each figure is the median of five fresh processes, on the real flash driver.
// Usage: node test/bench/log.mjs [ENTRIES:YEARS]...
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DiskFlash } from "../../dist/hal/linux/flash.js";
import { days } from "../../dist/src/core/base/time.js";
import { issueCode } from "../../dist/src/core/same/validity.js";
import { parseSettings } from "../../dist/src/core/settings/settings.js";
import { LogReader, StationLog } from "../../dist/src/io/store/log.js";
import { weeklyReport } from "../../dist/src/reports/weekly/weekly.js";

const END = Date.now();
const STARTS_A_YEAR = 4;
const LIMITS_MS = { "unit's start": 2000, "week's search": 200 };

function recordAt(n, at) {
  const header = `ZCZC-WXR-${n % 40 < 4 ? "TOR" : "SVR"}-026087-026099-026147+0030-${issueCode(at)}-KDTX/NWS-`;
  const common = { alert: `alert-${n >> 2}`, header, source: { kind: "input", id: "1", name: "Weather radio" } };
  const alertText = "The National Weather Service has issued a warning for three counties. ".repeat(3);
  return [
    { ...common, kind: "received", verdict: "forward", alertText, text: "A warning from Weather radio. Rule 1." },
    { ...common, kind: "recorded", seconds: 61, audio: `audio/${n}.wav`, text: "Recorded 61 s, ended by its EOM." },
    { ...common, kind: "sent-start", alertText, practice: false, text: "Sending a warning from Weather radio." },
    { ...common, kind: "sent-end", outcome: "complete", practice: false, text: "The warning aired in full." },
  ][n % 4];
}

async function fill(folder, entries, years) {
  const flash = new DiskFlash(folder);
  // The filling is not measured, and syncing it would take most of the run.
  flash.sync = async () => {};
  const log = await StationLog.open(flash, END);
  for (let n = 0; n < entries; n++) {
    const at = Math.round(END - days(365 * years) * (1 - n / entries));
    const restarts = n % Math.round(entries / years / STARTS_A_YEAR) === 0;
    log.append(restarts ? { kind: "system", event: "start", text: "Tocsin started." } : recordAt(n, at), at);
    if (n % 1000 === 999) await log.synced();
  }
  await log.synced();
}

const WEEK = { from: END - days(307), to: END - days(300) };
const reportsLastWeek = async (log) => (await weeklyReport(log, parseSettings({}), END - days(7), END)).sent.length > 0;
const JOBS = {
  "log's opening": async (flash) => (await StationLog.open(flash, END)).recent().length === 100,
  "week's search": async (flash) => (await new LogReader(flash).search({ ...WEEK, text: "-TOR-" })).length > 0,
  "weekly report": (_, log) => reportsLastWeek(log),
  "report again": (_, log) => reportsLastWeek(log),
  verify: async (flash) => (await new LogReader(flash).verify()).ok,
};

async function measure(job, folder) {
  const flash = new DiskFlash(folder);
  const log = new LogReader(flash);
  if (job === "report again") await reportsLastWeek(log);
  const [cpuBefore, before] = [process.cpuUsage(), performance.now()];
  if (!(await JOBS[job](flash, log))) throw new Error(`${job} gave a wrong answer`);
  const { user, system } = process.cpuUsage(cpuBefore);
  console.log(JSON.stringify({ ms: performance.now() - before, cpuMs: (user + system) / 1000 }));
}

/** From starting the process until it prints the console's address. */
async function unitStart(folder) {
  const before = performance.now();
  const args = ["dist/src/cli/main.js", "run", "--simulate", "--data", folder, "--port", "0"];
  const unit = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(unit, "exit");
  let result;
  unit.stdout.on("data", (text) => {
    if (result || !String(text).includes("http")) return;
    // The main process's user and system time, in hundredths of a second.
    const [user, system] = readFileSync(`/proc/${unit.pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
    result = { ms: performance.now() - before, cpuMs: 10 * user + 10 * system };
    unit.kill();
  });
  await exited;
  if (!result) throw new Error("the unit did not start");
  return result;
}

async function bench(entries, years) {
  const folder = mkdtempSync(join(tmpdir(), "tocsin-bench-"));
  try {
    await fill(folder, entries, years);
    const bytes = readdirSync(join(folder, "log")).reduce(
      (sum, name) => sum + statSync(join(folder, "log", name)).size,
      0,
    );
    console.log(`${entries} entries over ${years} years, ${Math.round(bytes / 1e6)} MB`);
    for (const job of [...Object.keys(JOBS), "unit's start"]) {
      const runs = [];
      for (let run = 0; run < (job === "verify" ? 1 : 5); run++) {
        const inChild = () => JSON.parse(execFileSync(process.execPath, [process.argv[1], "--measure", job, folder]));
        runs.push(job in JOBS ? inChild() : await unitStart(folder));
      }
      const median = (key) => Math.round(runs.map((one) => one[key]).sort((a, b) => a - b)[runs.length >> 1]);
      const over = median("ms") > LIMITS_MS[job];
      const cpu = `, ${median("cpuMs")} ms of CPU`;
      console.log(
        `  ${job.padEnd(14)} ${median("ms")} ms${cpu}${over ? `: over the limit of ${LIMITS_MS[job]} ms` : ""}`,
      );
      if (over) process.exitCode = 1;
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const given = process.argv.slice(2);
if (given[0] === "--measure") {
  await measure(given[1], given[2]);
} else {
  for (const size of given.length > 0 ? given : ["100000:2", "1000000:20", "1000000:2"]) {
    await bench(...size.split(":").map(Number));
  }
}
