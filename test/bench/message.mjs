// The CPU time of each stage that a message passes through, and the cutter's memory over a long live message.
import { babble } from "../../dist/src/core/dsp/babble.js";
import { Leveller } from "../../dist/src/core/dsp/leveller.js";
import { MessageCutter } from "../../dist/src/core/dsp/message-cutter.js";
import { attention, DEFAULT_LEVELS } from "../../dist/src/core/dsp/modulator.js";
import { Resampler } from "../../dist/src/core/dsp/resampler.js";
import { MESSAGE_RATE } from "../../dist/src/core/same/signal.js";

const SECONDS = 600;
const TICKS_A_SECOND = 50;
const talk = babble(5);

function measure(name, tick) {
  const size = MESSAGE_RATE / TICKS_A_SECOND;
  const before = process.cpuUsage();
  for (let n = 0; n < SECONDS * TICKS_A_SECOND; n++) {
    const start = (n * size) % talk.length;
    tick(talk.slice(start, start + size));
  }
  const { user, system } = process.cpuUsage(before);
  console.log(`${name.padEnd(28)}${((user + system) / 1000 / SECONDS).toFixed(2)} ms of CPU for each second`);
}

function heldKilobytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1024;
}

const cutter = new MessageCutter({ burstLevelDb: -18, live: true });
const cut = (block) => {
  cutter.push(block);
  cutter.take(Infinity);
};
const leveller = new Leveller(DEFAULT_LEVELS.message);
const resampler = new Resampler(MESSAGE_RATE, 48_000);
const tones = attention(48_000, DEFAULT_LEVELS, SECONDS);
const output = new Int16Array(48_000 / TICKS_A_SECOND);
measure("leveller", (block) => leveller.process(block));
measure("resampler, to 48 kHz", (block) => resampler.push(block));
measure("attention signal at 48 kHz", () => tones.read(output));
measure("cutter", cut);
const held = heldKilobytes();
measure("cutter, ten minutes more", cut);
console.log(`Its memory grew by ${(heldKilobytes() - held).toFixed(0)} kB in those ten minutes.`);
