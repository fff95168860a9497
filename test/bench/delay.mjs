// How long a listener waits for a warning's first word, for one hop and for a chain of three. Time is virtual, so any machine gives the same figures.
import { attention, burst, DEFAULT_LEVELS } from "../../dist/src/core/dsp/modulator.js";
import { joined } from "../../dist/src/core/dsp/samples.js";
import { samplesOf } from "../../dist/src/core/dsp/sound.js";
import { MESSAGE_RATE as RATE } from "../../dist/src/core/same/signal.js";
import { speak } from "../../dist/src/io/speech/speak.js";
import { SimulatedUnit } from "../../dist/src/loop/replay/simulated-unit.js";

const HEADER = "ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-";
const LEVELS = { ...DEFAULT_LEVELS, fsk: -14, tone853: -20, tone960: -20 };
const silence = (seconds) => new Int16Array(Math.round(seconds * RATE));
const bursts = (text) => joined(Array(3).fill(joined([samplesOf(burst(text, RATE, LEVELS)), silence(1)])));
const speech = (await speak("Take cover now in a basement, and keep back from the windows.")).map(
  (sample) => sample / 3,
);

/** The first sound after the three headers and the attention signal. */
function firstWord(sound) {
  const loud = (at) => sound.subarray(at, at + RATE / 50).some((sample) => Math.abs(sample) > 300);
  let [at, run] = [0, 0];
  for (; run < 7 * RATE; at += RATE / 50) run = loud(at) ? run + RATE / 50 : 0;
  while (loud(at)) at += RATE / 50;
  while (!loud(at)) at += RATE / 50;
  return at / RATE;
}

/** One station: what it airs for what it hears. */
async function relay(sound, hop, mode) {
  const air = silence(sound.length / RATE + 150);
  const ends = [];
  const off = { enabled: false };
  const sim = await SimulatedUnit.start({
    start: Date.parse("2026-03-10T15:00:00Z"),
    config: {
      station: { callSign: `HOP${hop}`, locations: ["026087"] },
      rules: [{ action: "forward", relay: mode }],
      inputs: { 2: off, 3: off, 4: off },
    },
    onAir: (position, samples) => air.set(samples, position),
    onEvent: ({ type }) => type === "air-end" && ends.push(type),
  });
  sim.board.input(1).play(sound);
  while (ends.length === 0) await sim.run(1);
  await sim.stop();
  return air.subarray(0, sim.seconds * RATE);
}

console.log("| Relay | Message | One hop | Three hops |\n|---|---|---|---|");
for (const mode of ["live", "recorded"]) {
  for (const seconds of [20, 110]) {
    const message = silence(seconds).map((_, n) => speech[n % speech.length]);
    const source = joined([
      bursts(HEADER),
      samplesOf(attention(RATE, LEVELS)),
      silence(0.5),
      message,
      silence(1),
      bursts("NNNN"),
    ]);
    const waits = [];
    for (let [sound, hop] = [source, 1]; hop <= 3; hop++) {
      sound = await relay(sound, hop, mode);
      waits.push((firstWord(sound) - firstWord(source)).toFixed(1));
    }
    console.log(`| ${mode} | ${seconds} s | ${waits[0]} s | ${waits[2]} s |`);
  }
}
