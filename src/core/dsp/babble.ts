/**
 * Stands in for a voice where there is none to be had: vowels in turn, with a gliding pitch. A plain warble would not
 * do, since the cutter knows a tone from a message.
 */
import { MESSAGE_RATE } from "../same/signal.js";

/** The first two formants of ah, ee, oh, eh and oo. */
const VOWELS = [
  [730, 1090],
  [300, 2200],
  [570, 840],
  [530, 1840],
  [320, 870],
];
const FORMANT_WIDTH_HZ = 110;
const SYLLABLE = MESSAGE_RATE / 4;
/** It repeats after this many seconds. */
const PHRASE_SECONDS = 5;
const PEAK = 10_000;

function syllable(index: number): Float64Array {
  const samples = new Float64Array(SYLLABLE);
  const [from, to] = [index, index + 1].map((step) => 135 + 25 * Math.sin(0.7 * Math.PI * step));
  for (let n = 0, phase = 0; n < SYLLABLE; n++) {
    phase += (from + ((to - from) * n) / SYLLABLE) / MESSAGE_RATE;
    samples[n] = (0.5 - (phase % 1)) * Math.sin((Math.PI * n) / SYLLABLE) ** 2;
  }
  const radius = Math.exp((-Math.PI * FORMANT_WIDTH_HZ) / MESSAGE_RATE);
  for (const hertz of VOWELS[index % VOWELS.length]) {
    const feedback = 2 * radius * Math.cos((2 * Math.PI * hertz) / MESSAGE_RATE);
    for (let n = 2; n < SYLLABLE; n++) samples[n] += feedback * samples[n - 1] - radius ** 2 * samples[n - 2];
  }
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  return samples.map((sample) => (PEAK * sample) / peak);
}

/** At MESSAGE_RATE, with peaks at -10 dBFS. */
export function babble(seconds: number): Int16Array {
  const samples = new Int16Array(Math.round(seconds * MESSAGE_RATE));
  const phrase = PHRASE_SECONDS * MESSAGE_RATE;
  for (let at = 0; at < samples.length; at += SYLLABLE) {
    const part = at < phrase ? syllable(at / SYLLABLE) : samples.subarray(at - phrase, at - phrase + SYLLABLE);
    samples.set(part.subarray(0, samples.length - at), at);
  }
  return samples;
}
