/** CPU time and false reports over an hour of programme, and what the receiver costs the control loop. */
import { spawnSync } from "node:child_process";
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Receiver } from "../../src/core/dsp/receiver/receiver.js";
import { pcmBytes, wavHeader } from "../../src/io/audio-files/wav.js";
import { alert, Chance, pcm, RATE, TORNADO, withHiss } from "../core/dsp/receiver/air.js";
import { programme } from "../core/dsp/receiver/programme.js";

const HOUR = 3600 * RATE;
const LIVE_RATE = 48_000;
const PUSH = LIVE_RATE / 50;

function writeHour(path: string, chance: Chance) {
  writeFileSync(path, wavHeader(RATE, HOUR));
  for (let left = HOUR; left > 0; ) {
    const part = pcm(programme(chance)).subarray(0, left);
    appendFileSync(path, pcmBytes(part));
    left -= part.length;
  }
}

/** The median of three runs, in user and system seconds of the whole process and its children. */
function timed(command: string[], report: RegExp) {
  const runs = [0, 1, 2].map(() => {
    const script = 'TIMEFORMAT="%U %S"; time "$@" 2>/dev/null';
    const { status, stdout, stderr } = spawnSync("bash", ["-c", script, "bash", ...command], { encoding: "latin1" });
    if (status !== 0) throw new Error(`${command[0]} ended with status ${status}`);
    const [user, system] = stderr.replaceAll(",", ".").split(" ").map(Number);
    return { seconds: user + system, reports: stdout.match(report)?.length ?? 0 };
  });
  return runs.sort((a, b) => a.seconds - b.seconds)[1];
}

/** Milliseconds for each push. The work is the same in every run, so the least of many leaves other processes out. */
function pushTimes(samples: Int16Array) {
  const least = new Float64Array(Math.floor(samples.length / PUSH)).fill(Infinity);
  for (let run = 0; run < 25; run++) {
    const receiver = new Receiver(LIVE_RATE);
    for (let n = 0; n < least.length; n++) {
      const block = samples.subarray(n * PUSH, (n + 1) * PUSH);
      const began = performance.now();
      receiver.push(block);
      least[n] = Math.min(least[n], performance.now() - began);
    }
  }
  return least;
}

export function measureCost(folder: string, seed: number) {
  const chance = new Chance(seed);
  const path = join(folder, "hour.wav");
  writeHour(path, chance);
  console.log("\nAn hour of programme with no alert\n\n| Decoder | CPU, s | False reports |\n|---|--:|--:|");
  for (const [name, command, report] of [
    ["Tocsin", [process.execPath, "dist/src/cli/main.js", "decode", "--json", path], /"type"/g],
    ["multimon-ng", ["multimon-ng", "-q", "-a", "EAS", "-t", "wav", path], /ZCZC|NNNN/g],
    ["Dire Wolf", ["atest", "-B", "EAS", path], /ZCZC|NNNN/g],
  ] as const) {
    const { seconds, reports } = timed([...command], report);
    console.log(`| ${name} | ${seconds.toFixed(2)} | ${reports} |`);
  }

  const heard = (header: string, level: number) =>
    pcm(withHiss(alert(header, { rate: LIVE_RATE }), level, chance, LIVE_RATE));
  const longest = TORNADO.replace("-026099", "-026099".repeat(30));
  console.log("\nA push of 20 ms at 48 kHz\n\n| Input | Mean, µs | Longest, µs |\n|---|--:|--:|");
  for (const [name, samples] of [
    ["Digital silence", new Int16Array(60 * LIVE_RATE)],
    ["Hiss", pcm(withHiss(new Float32Array(10 * LIVE_RATE), 10, chance, LIVE_RATE))],
    ["A clean alert", heard(TORNADO, 30)],
    ["A weak alert", heard(TORNADO, 9)],
    ["A weak alert with 31 locations", heard(longest, 9)],
  ] as const) {
    const times = pushTimes(samples);
    const mean = times.reduce((sum, time) => sum + time) / times.length;
    console.log(`| ${name} | ${(1000 * mean).toFixed(1)} | ${(1000 * Math.max(...times)).toFixed(0)} |`);
  }
}
