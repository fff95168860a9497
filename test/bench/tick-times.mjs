// Preloaded into the running unit: times each tick by its thread's CPU clock and by the wall clock.
// SIGUSR2 writes the ticks since the last one to the file named by TICK_TIMES.
import { openSync, readSync, renameSync, writeFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

const schedstat = openSync("/proc/thread-self/schedstat");
const text = Buffer.alloc(64);
const ticks = [];

function threadMilliseconds() {
  // Asking for the usage makes the kernel bring this thread's count up to date.
  process.cpuUsage();
  return Number.parseInt(text.toString("latin1", 0, readSync(schedstat, text, 0, text.length, 0)), 10) / 1e6;
}

const timed = (tick) => () => {
  const [cpu, wall] = [threadMilliseconds(), performance.now()];
  tick();
  const took = performance.now() - wall;
  ticks.push(Math.min(threadMilliseconds() - cpu, took), took);
};

if (isMainThread) {
  const { setInterval } = globalThis;
  globalThis.setInterval = (work, interval) => setInterval(work.name === "tick" ? timed(work) : work, interval);
  process.on("SIGUSR2", () => {
    const file = process.env.TICK_TIMES;
    writeFileSync(`${file}.new`, JSON.stringify(ticks.splice(0)));
    renameSync(`${file}.new`, file);
  });
}
