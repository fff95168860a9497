// The cutter in both directions: no message with a voice may be called empty, and under 1% of the rest called speech.
// Usage: npm run bench:voice -- [FIRST_SEED] [COUNT]. The talkers and the music are not those on which the detector was tuned.
import { HELD_OUT } from "../core/dsp/message/recordings.js";
import { measured, musicAlone, withoutVoice, withVoice } from "../core/dsp/message/trials.js";

const [firstSeed = 300_000, count = 600] = process.argv.slice(2).map(Number);
const MOST_CALLED_SPEECH = 0.01;

function run(length, make) {
  return Array.from({ length }, (_, n) => {
    const { heard, ...trial } = make(firstSeed + n);
    return { ...trial, seed: firstSeed + n, voice: measured(heard) };
  });
}

const isPresent = ({ voice }) => voice.present;
const hasAudio = ({ voice }) => voice.audioSeconds > 0;

/** The 5th, 50th and 95th percentiles. */
function spread(trials, figure) {
  const values = trials.filter(isPresent).map(figure);
  values.sort((a, b) => a - b);
  return [0.05, 0.5, 0.95].map((share) => values[Math.floor(share * values.length)]?.toFixed(1)).join(" / ");
}

function table(trials, key, more = (_group) => ({})) {
  const names = [...new Set(trials.map((trial) => trial[key]))];
  const rows = names.map((name) => {
    const group = trials.filter((trial) => trial[key] === name);
    const row = {
      messages: group.length,
      audio: group.filter(hasAudio).length,
      present: group.filter(isPresent).length,
    };
    return [name, { ...row, ...more(group) }];
  });
  console.table(Object.fromEntries(rows));
}

const voiced = run(count, (seed) => withVoice(HELD_OUT, seed));
console.log("With a voice, by SNR in dB. Figures are the 5th, 50th and 95th percentiles.");
table(voiced, "snrDb", (group) => ({
  "present after, s": spread(group, ({ voice, start }) => voice.presentAt - start),
  "voiceSeconds over true": spread(group, ({ voice, seconds }) => voice.voiceSeconds / seconds),
  "spokenTo less true, s": spread(group, ({ voice, seconds }) => voice.spokenTo - 0.5 - seconds),
  snrDb: spread(group, ({ voice }) => voice.snrDb),
}));
table(voiced, "talker");
for (const { seed, talker, kind, path, snrDb, voice } of voiced.filter((trial) => !isPresent(trial))) {
  console.log(
    `Seed ${seed}, ${talker}, ${kind} at ${snrDb} dB, ${path}: ${voice.audioSeconds ? "not present" : "EMPTY"}`,
  );
}

const voiceless = run(count, withoutVoice);
const music = run(Math.round(count / 6), (seed) => musicAlone(HELD_OUT, seed));
console.log("Without a voice.");
table([...voiceless, ...music], "kind");

const empty = voiced.filter((trial) => !hasAudio(trial)).length;
const calledSpeech = voiceless.filter(hasAudio).length;
console.log(
  `Of ${count} with a voice, ${empty} gave no audio. Of ${count} without, music aside, ${calledSpeech} gave audio.`,
);
process.exitCode = empty === 0 && calledSpeech < MOST_CALLED_SPEECH * count ? 0 : 1;
