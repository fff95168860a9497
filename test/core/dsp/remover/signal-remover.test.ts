import { expect, test } from "vitest";
import { Receiver } from "../../../../src/core/dsp/receiver/receiver.js";
import { SignalRemover } from "../../../../src/core/dsp/remover/signal-remover.js";
import { joined } from "../../../../src/core/dsp/samples.js";
import { amplitudeAt, at, chain, fsk, mixed, noise, pcm, quiet, RATE, rms, scaled, spoken, tone } from "../signals.js";

const HEADER = "ZCZC-CIV-CEM-026087+0030-0691500-COUNTYEM-";
const WORDS = spoken("Leave the river bank now and go to higher ground.");
const thrice = (text, options) => chain(...Array(3).fill(chain(fsk(text, options), quiet(1))));
const secondsOf = (samples) => samples.length / RATE;

function cleaned(sound, size = 5000) {
  const [remover, samples, parts] = [new SignalRemover(), pcm(sound), []];
  for (let start = 0; start < samples.length; start += size)
    parts.push(remover.push(samples.subarray(start, start + size)));
  return { samples: joined([...parts, remover.finish()]), removed: remover.removed };
}

const bytes = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
const holds = (samples, part) => bytes(samples).includes(bytes(pcm(part)));

function burstsIn(samples) {
  const receiver = new Receiver(RATE);
  return [...receiver.push(samples), ...receiver.flush()].length;
}

function swept(seconds, hertzAt) {
  let phase = 0;
  return quiet(seconds).map((_, n) => {
    phase += (2 * Math.PI * hertzAt(n / RATE)) / RATE;
    return 6000 * Math.sin(phase);
  });
}

test.each([
  ["a voice, with its pauses", chain(quiet(1), WORDS, quiet(2.01))],
  ["a very quiet voice", scaled(WORDS, 0.01)],
  ["a wailing siren", swept(6, (time) => 1000 + 400 * Math.sin(time))],
  ["a two-note siren on the attention signal's pitches", swept(4, (time) => (time % 1 < 0.5 ? 853 : 960))],
  ["a held high C", tone(4, [1046.5])],
  ["the nearest chords", chain(tone(1.5, [830.6, 932.3]), tone(1.5, [880, 987.8]))],
  ["a line-up tone and a short beep", chain(tone(4, [1000]), tone(1, [1050]))],
  ["notes on the codes' pitches", swept(3, (time) => (time % 0.2 < 0.1 ? 1562.5 : 2083.3))],
  ["hiss", noise(at(2), 2000)],
])("%s comes through sample for sample", (_name, sound) => {
  const { samples, removed } = cleaned(sound);
  expect([bytes(samples).equals(bytes(pcm(sound))), removed]).toEqual([true, undefined]);
});

test.each([
  ["the attention signal", thrice(HEADER), tone(8, [853, 960])],
  ["the weather radio's alarm", chain(thrice(HEADER), quiet(1)), tone(8, [1050])],
  ["a tape that runs fast", thrice(HEADER, { clock: 1.02 }), tone(8, [870, 979])],
])("a whole transmission with %s leaves its words and little else", (_name, header, alarm) => {
  const { samples, removed } = cleaned(chain(header, alarm, quiet(0.2), WORDS, quiet(1), thrice("NNNN")));
  expect([holds(samples, WORDS), removed]).toEqual([true, "6 code bursts and 8 s of alert tone"]);
  expect(secondsOf(samples) - secondsOf(WORDS)).toBeLessThan(1.3);
});

test("hiss between the bursts goes with them, in blocks of any size", () => {
  const sound = chain(thrice(HEADER), tone(3, [853, 960]), WORDS, thrice("NNNN"));
  const [small, large] = [333, 10 ** 6].map((size) => cleaned(mixed(sound, noise(sound.length, 150)), size).samples);
  expect(secondsOf(small)).toBeCloseTo(secondsOf(WORDS), 0);
  expect([bytes(small).equals(bytes(large)), burstsIn(small)]).toEqual([true, 0]);
});

test.each([
  ["a faint end of message", scaled(fsk("NNNN"), 0.03), "1 code burst"],
  ["a second of the attention signal", tone(1, [853, 960]), "1 s of alert tone"],
  ["the weather radio's alarm", tone(5, [1050]), "5 s of alert tone"],
])("%s in mid-message goes, and the quiet words on both sides stay", (_name, signal, account) => {
  const words = scaled(WORDS, 0.1);
  const { samples, removed } = cleaned(chain(words, quiet(0.1), signal, quiet(0.1), words));
  const halves = [samples.subarray(0, words.length), samples.subarray(words.length)];
  expect([removed, ...halves.map((half) => holds(half, words))]).toEqual([account, true, true]);
  expect(secondsOf(samples)).toBeLessThan(2 * secondsOf(words) + 0.2);
});

test("words spoken over the tone or the codes stay, and the signal is filtered out", () => {
  const words = scaled(WORDS, 1000 / rms(WORDS));
  const overTone = cleaned(mixed(tone(6, [853, 960]), words, 2)).samples;
  expect(Math.abs(secondsOf(overTone) - secondsOf(words))).toBeLessThan(1);
  expect([amplitudeAt(overTone, 853) < 10, rms(overTone) > 500]).toEqual([true, true]);
  const overCodes = cleaned(mixed(words, fsk(HEADER), 0.5));
  expect([overCodes.removed, overCodes.samples.length, burstsIn(overCodes.samples)]).toEqual([
    "1 code burst",
    words.length,
    0,
  ]);
});

test("a stream of words is held back by less than a second", () => {
  expect(secondsOf(WORDS) - secondsOf(new SignalRemover().push(pcm(WORDS)))).toBeLessThan(1);
});
