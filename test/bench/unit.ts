// The whole unit: replay's speed, and what the running unit costs with four 48 kHz inputs on real ALSA.
// Usage: npm run bench:unit -- [replay] [idle] [alert] [busy]. Run it on an otherwise idle machine.
import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { burst, DEFAULT_LEVELS } from "../../dist/src/core/dsp/modulator.js";
import { joined } from "../../dist/src/core/dsp/samples.js";
import { samplesOf } from "../../dist/src/core/dsp/sound.js";
import { transmission } from "../../dist/src/core/dsp/transmission.js";
import { MESSAGE_RATE as RATE } from "../../dist/src/core/same/signal.js";
import { replay } from "../../dist/src/loop/replay/replay.js";
import { startSoundCards } from "../support/pulse.ts";
import { headerOf, judgeAir, programme, reportRecordedGaps, startUnit, station, total, usage } from "./running-unit.ts";

const IDLE_SECONDS = Number(process.env.IDLE_SECONDS ?? 180);
/** Node goes on compiling for some minutes after a start. */
const WARM_UP_SECONDS = Number(process.env.WARM_UP_SECONDS ?? 240);
const REST_SECONDS = Number(process.env.REST_SECONDS ?? 1125);
const ALERT_AIRS_WITHIN_SECONDS = 42;
const alertOf = (event, at) => samplesOf(transmission(headerOf(event, at), programme(20), RATE, DEFAULT_LEVELS));

async function replaySpeed() {
  const start = Date.parse("2026-03-10T15:00:00Z");
  const [seconds, eanAt] = [1800, 1200];
  const alerts = [
    ["TOR", 100],
    ["SVR", 400],
    ["FFW", 700],
    ["EAN", eanAt],
  ];
  const busy = programme(seconds);
  const withAlerts = busy.slice();
  for (const [event, at] of alerts) withAlerts.set(alertOf(event, start + at * 1000), at * RATE);
  const steps = [1, 2, 3, 4].map((input) => ({ at: 0, input, audio: input === 1 ? "alerts" : "programme" }));
  const closings = [];
  const began = performance.now();
  await replay(
    { start: new Date(start).toISOString(), seconds, config: { station }, steps },
    {
      audio: (name) => (name === "alerts" ? withAlerts : busy),
      onEvent: ({ type, name, closed, t }) => type === "relay" && name === "on-air" && closed && closings.push(t),
    },
  );
  const speed = seconds / ((performance.now() - began) / 1000);
  console.log(
    `replay: ${speed.toFixed(0)} times real time; four inputs of speech, ${closings.length} of ${alerts.length} alerts aired`,
  );
  const secondBurstEnds =
    eanAt + 1 + (2 * samplesOf(burst(headerOf("EAN", start), RATE, DEFAULT_LEVELS)).length) / RATE - 0.009;
  console.log(
    `EAN: the relay closes ${((closings.at(-1) - secondBurstEnds) * 1000).toFixed(0)} ms after the second burst ends`,
  );
}

async function withRunningUnit(work, nodeOptions = []) {
  const cards = await startSoundCards(["first", "second", "air"]);
  const input = (card, channel) => ({ alsa: `${card}_in`, channel });
  const inputs = {
    1: input("first", "left"),
    2: input("first", "right"),
    3: input("second", "left"),
    4: input("second", "right"),
  };
  const unit = startUnit({ inputs, output: { alsa: "air" } }, cards, nodeOptions);
  try {
    console.log(`start: all four inputs give samples after ${(await unit.until("monitoring")).toFixed(2)} s`);
    await work({ ...unit, cards });
  } finally {
    await unit.stop();
    await cards.stop();
  }
}

function reportUsage(processes) {
  const all = { name: "all", cpu: total(processes, "cpu"), pss: total(processes, "pss"), rss: total(processes, "rss") };
  for (const { name, cpu, pss, rss } of [...processes, all]) {
    console.log(
      `${name.padEnd(24)} ${cpu.toFixed(2)}% of a core, ${pss.toFixed(0)} MB proportional, ${rss.toFixed(0)} MB resident`,
    );
  }
}

async function idleCost({ pid, cards }) {
  const sound = programme(WARM_UP_SECONDS + IDLE_SECONDS + 1);
  const playing = ["first", "second"].map((card) => cards.play(card, sound, { rate: RATE }));
  await sleep(WARM_UP_SECONDS * 1000);
  const before = usage(pid);
  await sleep(IDLE_SECONDS * 1000);
  const spent = (now) => now.cpu - (before.find((then) => then.pid === now.pid)?.cpu ?? 0);
  reportUsage(usage(pid).map((now) => ({ ...now, cpu: (100 * spent(now)) / IDLE_SECONDS })));
  await Promise.all(playing);
}

/** Pairs of CPU time and wall time, since the last call. */
async function takeTicks({ pid, folder }) {
  const file = join(folder, "ticks.json");
  process.kill(pid, "SIGUSR2");
  while (!existsSync(file)) await sleep(20);
  const ticks = JSON.parse(readFileSync(file, "utf8"));
  rmSync(file);
  return ticks;
}

function reportTicks(when, ticks) {
  const figures = ["CPU time", "wall time"].map((clock, column) => {
    const times = ticks.filter((_, at) => at % 2 === column);
    const slow = times.filter((time) => time >= 2).length;
    const longest = times.reduce((a, b) => Math.max(a, b));
    return `by ${clock} ${(100 - (100 * slow) / times.length).toFixed(2)}% (${slow} over, longest ${longest.toFixed(1)} ms)`;
  });
  console.log(`${ticks.length / 2} ticks ${when}, under 2 ms: ${figures.join("; ")}`);
}

/** The alert comes on both inputs of the first card, between stretches of programme. */
async function relayAlert(unit, restSeconds, busyCores) {
  const { pid, cards, printed, folder } = unit;
  const hogs = Array.from({ length: busyCores }, () => spawn(process.execPath, ["-e", "for(;;);"]));
  try {
    const alert = alertOf("TOR", Date.now() + restSeconds * 1000);
    const first = joined([programme(restSeconds + 1), alert, programme(ALERT_AIRS_WITHIN_SECONDS)]);
    const second = programme(Math.ceil(first.length / RATE));
    const playing = [cards.play("first", first, { rate: RATE }), cards.play("second", second, { rate: RATE })];
    await sleep(restSeconds * 1000);
    const atRest = await takeTicks(unit);
    const recording = await cards.record("air", RATE);
    const most = { pss: 0, rss: 0 };
    while (!/sent-end/.test(printed())) {
      const processes = usage(pid);
      for (const field of ["pss", "rss"]) most[field] = Math.max(most[field], total(processes, field));
      await sleep(1000);
    }
    const inAlert = await takeTicks(unit);
    const { bursts, tone, message } = judgeAir(recording.stop());
    console.log(
      `alert, ${busyCores} cores kept busy: ${bursts} of 6 bursts; gaps in the tone ${tone}, in the message ${message}`,
    );
    await reportRecordedGaps(folder);
    console.log(`most memory during it: ${most.pss.toFixed(0)} MB proportional, ${most.rss.toFixed(0)} MB resident`);
    reportTicks("from the start to the alert", atRest);
    reportTicks("during the alert", inAlert);
    reportTicks("in all", [...atRest, ...inAlert]);
    await Promise.all(playing);
  } finally {
    for (const hog of hogs) hog.kill();
  }
}

const TIMING_TICKS = ["--import", "./test/bench/tick-times.mjs"];
const parts = process.argv.length > 2 ? process.argv.slice(2) : ["replay", "idle", "alert", "busy"];
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
if (parts.includes("replay")) await replaySpeed();
if (parts.includes("idle")) await withRunningUnit(idleCost);
if (parts.includes("alert")) await withRunningUnit((unit) => relayAlert(unit, REST_SECONDS, 0), TIMING_TICKS);
if (parts.includes("busy")) await withRunningUnit((unit) => relayAlert(unit, 10, availableParallelism()), TIMING_TICKS);
