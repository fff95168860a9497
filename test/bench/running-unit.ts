// What the benchmarks of a running unit share: its inputs, its processes, and the judge of its output.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../dist/hal/sim/board.js";
import { Receiver } from "../../dist/src/core/dsp/receiver/receiver.js";
import { joined } from "../../dist/src/core/dsp/samples.js";
import { MESSAGE_RATE as RATE } from "../../dist/src/core/same/signal.js";
import { issueCode } from "../../dist/src/core/same/validity.js";
import { readMessage } from "../../dist/src/io/audio-files/read-audio.js";
import { speak } from "../../dist/src/io/speech/speak.js";
import { hiss } from "../../dist/src/loop/live/samples.js";

const CLOCK_TICKS = 100;
export const station = { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087"] };
const talk = await speak("The county board met on Tuesday. Traffic is slow on the bridge, and rain is due by evening.");
const noise = hiss(RATE + 7, -45, seededRandom(1));
export const programme = (seconds) =>
  new Int16Array(seconds * RATE).map((_, n) => talk[n % talk.length] / 3 + noise[n % noise.length]);
export const headerOf = (event, at) => `ZCZC-PEP-${event}-026087+0030-${issueCode(at)}-KDTX/NWS-`;

function family(pid) {
  const children = readdirSync(`/proc/${pid}/task`).flatMap(
    (task) => readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").match(/\d+/g) ?? [],
  );
  return [pid, ...children.flatMap(family)];
}

/** Starts again when one of them ends meanwhile, as the aplay that tries an idle output does. */
export function eachProcess(root, read) {
  for (let tries = 1; ; tries++) {
    try {
      return family(root).map(read);
    } catch (error) {
      if (tries === 10 || !["ENOENT", "ESRCH"].includes(error.code)) throw error;
    }
  }
}

/** CPU counts children that have ended, too. */
export function usage(root) {
  return eachProcess(root, (pid) => {
    const times = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 15);
    const memory = readFileSync(`/proc/${pid}/smaps_rollup`, "utf8");
    const megabytes = (field) => Number(memory.match(new RegExp(`^${field}: +(\\d+)`, "m"))?.[1] ?? 0) / 1024;
    const name = readFileSync(`/proc/${pid}/cmdline`, "utf8")
      .match(/[\w-]+\/[\w-]+\.js\b|^\w+/g)
      ?.at(-1);
    return {
      pid,
      name,
      cpu: times.reduce((sum, part) => sum + Number(part), 0) / CLOCK_TICKS,
      pss: megabytes("Pss"),
      rss: megabytes("Rss"),
    };
  });
}

export const total = (processes, field) => processes.reduce((sum, process) => sum + process[field], 0);

/** Where there is digital silence for 2 ms or more, in seconds. The message has hiss under it, so that is a gap. */
function gapsIn(samples, from, to) {
  const gaps = [];
  for (let at = Math.round(from), run = 0; at < to; at++) {
    run = samples[at] === 0 ? run + 1 : 0;
    if (run === RATE / 500) gaps.push(((at - from) / RATE).toFixed(1));
  }
  return `${gaps.length}${gaps.length > 0 ? ` (at ${gaps.join(", ")} s)` : ""}`;
}

/** For a recording of one alert. */
export function judgeAir(recorded) {
  const air = joined([recorded, new Int16Array(RATE)]);
  const bursts = new Receiver(RATE).push(air).filter(({ type }) => type === "burst");
  if (bursts.length < 4) return { bursts: bursts.length, tone: "unknown", message: "unknown" };
  const [headerEnd, eomStart] = [bursts[2].end, bursts[3].start];
  return {
    bursts: bursts.length,
    startsAt: bursts[0].start / RATE,
    tone: gapsIn(air, headerEnd + 1.1 * RATE, headerEnd + 8.9 * RATE),
    // The message keeps a little of the silence on either side of it.
    message: gapsIn(air, headerEnd + 10.5 * RATE, eomStart - 2 * RATE),
  };
}

/** A gap that is in the recording too came in with the input, and is no underrun of the output. */
export async function reportRecordedGaps(folder) {
  const file = readdirSync(join(folder, "audio"), { recursive: true }).find((name) => /\d\.wav$/.test(name));
  const { samples } = await readMessage(join(folder, "audio", file), 120);
  console.log(`gaps in the message as it was recorded: ${gapsIn(samples, RATE, samples.length - RATE)}`);
}

export function startUnit(config, cards, nodeOptions = []) {
  const folder = mkdtempSync(join(tmpdir(), "tocsin-bench-"));
  const file = join(folder, "config.json");
  writeFileSync(file, JSON.stringify({ station, ...config }));
  const args = ["dist/src/cli/main.js", "run", "--simulate", "--port", "0", "--data", folder, "--config", file];
  const began = performance.now();
  const unit = spawn(process.execPath, [...nodeOptions, ...args], {
    env: { ...process.env, ...cards.env, TICK_TIMES: join(folder, "ticks.json") },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(unit, "exit");
  let output = "";
  unit.stdout.on("data", (text) => {
    output += text;
  });
  const state = () => {
    try {
      return JSON.parse(readFileSync(join(folder, "run/state.json"), "utf8"));
    } catch {
      return {};
    }
  };
  return {
    pid: unit.pid,
    folder,
    printed: () => output,
    /** Resolves to the seconds since the start, once the unit's state has this flag. */
    async until(flag) {
      while (!state()[flag]) {
        if (unit.exitCode !== null) throw new Error(`the unit ended:\n${output}`);
        await sleep(10);
      }
      return (performance.now() - began) / 1000;
    },
    async stop() {
      unit.kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
