/** Messages with a voice and without, drawn by seed, and what the cutter makes of them. */
import { Chance } from "../receiver/air.js";
import { at, chain, mixed, noise, quiet, RATE, scaled, tone, UPSTREAM } from "../signals.js";
import { cutOut } from "./cut-out.js";
import { between, NOISES, narrowed, PATHS } from "./damage.js";

/** A sound of RMS level 1, brought to this level against the bursts. */
export const leveled = (samples, db) => scaled(samples, (UPSTREAM / Math.SQRT2) * 10 ** (db / 20));

const SHORTEST_SECONDS = 4;
const LINE_NOISE = noise(at(24), 3);
const OPENING = chain(quiet(0.2), tone(1.3, [853, 960]));

/** `sound` follows an attention signal. */
const received = (sound) => mixed(chain(OPENING, sound), LINE_NOISE);

export function withVoice({ talkers, tunes }, seed) {
  const chance = new Chance(seed);
  const talker = talkers[seed % talkers.length];
  let said = talker.say(chance);
  while (said.length < at(SHORTEST_SECONDS)) said = chain(said, quiet(0.3), talker.say(chance));
  const words = chance.next() < 0.5 ? said : narrowed(said);
  const beds = [...Object.entries(NOISES), ...[0, 1, 2].map(() => ["music", chance.pick(tunes)])];
  const [[kind, bed], [path, through]] = [chance.pick(beds), chance.pick(Object.entries(PATHS))];
  const [snrDb, levelDb, pause] = [chance.pick([0, 0, 5, 10, 20]), between(chance, -18, 0), between(chance, 0.6, 2)];
  const voice = leveled(chain(quiet(pause), words, quiet(1.5)), levelDb);
  const heard = received(through(mixed(voice, leveled(bed(voice.length, chance), levelDb - snrDb)), chance));
  const start = OPENING.length / RATE + pause;
  return { heard, talker: talker.name, kind, path, snrDb, levelDb, start, seconds: words.length / RATE };
}

function without(sounds, seed) {
  const chance = new Chance(seed);
  const [[kind, make], [path, through]] = [sounds[seed % sounds.length], chance.pick(Object.entries(PATHS))];
  const [length, levelDb] = [at(between(chance, 8, 16)), between(chance, -30, 0)];
  const hiss = leveled(NOISES.hiss(length, chance), levelDb - between(chance, 5, 50));
  const sound = through(mixed(leveled(make(length, chance), levelDb), hiss), chance);
  return { heard: received(chain(quiet(chance.pick([0, 1])), sound, quiet(1))), kind, path, levelDb };
}

export const withoutVoice = (seed) => without(Object.entries(NOISES), seed);
export const musicAlone = ({ tunes }, seed) =>
  without(
    tunes.map((tune) => ["music", tune]),
    seed,
  );

/** `presentAt` is how much had been pushed when the voice was first present, in seconds. */
export function measured(heard, options = {}) {
  let presentAt = Infinity;
  const watch = ({ voice }, pushed) => {
    if (voice.present) presentAt = Math.min(presentAt, pushed / RATE);
  };
  const { cutter, message } = cutOut(heard, { block: at(0.1), options, watch });
  watch(cutter, heard.length);
  return { ...cutter.voice, presentAt, audioSeconds: message.length / RATE };
}
