/** What other stations leave in a message: their program, their tones and their bursts. */
import { describe, expect, test } from "vitest";
import { Chance } from "../receiver/air.js";
import { messages } from "../receiver/listen.js";
import {
  amplitudeAt,
  at,
  chain,
  fsk,
  likeness,
  mixed,
  noisy,
  quiet,
  RATE,
  scaled,
  spoken,
  tone,
  UPSTREAM,
  UPSTREAM_DB,
} from "../signals.js";
import { cutOut } from "./cut-out.js";
import { NOISES } from "./damage.js";
import { TUNING, unit } from "./recordings.js";
import { leveled } from "./trials.js";

const WORDS = spoken("Shelter now. A tornado is near the river. Go to the lowest floor.");
const ADVERT = unit(spoken("Buy two mattresses, get a third one free. ".repeat(4), "-p", "20"));
const HEADER = "ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-";
const THIRD_HEADER = chain(quiet(1), fsk(HEADER), quiet(1));
const ATTENTION = tone(3, [853, 960]);

/** The words come within a margin of the start. */
function expectWordsFirst(heard, live) {
  const { message, cutter } = cutOut(noisy(heard, 60), { options: { live } });
  expect(cutter.voice.present).toBe(true);
  expect(message.length).toBeGreaterThan(WORDS.length - at(0.05));
  expect(message.length).toBeLessThan(WORDS.length + at(0.7));
}

describe.each([false, true])("live: %s", (live) => {
  test.each([
    ["talk", -25, 0],
    ["talk", -25, 2],
    ["talk", -12, 0],
    ["music", -15, 0],
  ])(
    "%s left up at %i dB under the header, the tone and a pause of %i s does not open the message",
    (kind, db, pause) => {
      const opening = chain(THIRD_HEADER, ATTENTION, quiet(pause));
      const program = kind === "talk" ? ADVERT : TUNING.tunes[1](opening.length, new Chance(1));
      expectWordsFirst(chain(mixed(opening, leveled(program, db)), WORDS), live);
    },
  );

  test("stacked tones with a pause, static and stray bursts between them leave nothing before the words", () => {
    const hiss = leveled(NOISES.hiss(at(2), new Chance(1)), -8);
    const stack = [
      ATTENTION,
      quiet(2),
      tone(2, [1050]),
      hiss,
      ATTENTION,
      THIRD_HEADER,
      fsk("NNNN"),
      quiet(1),
      ATTENTION,
    ];
    expectWordsFirst(chain(THIRD_HEADER, ...stack, quiet(2), WORDS), live);
  });
});

test("words spoken over the tone at full level stay, though program was left up before them", () => {
  const opening = mixed(chain(THIRD_HEADER, ATTENTION), leveled(ADVERT, -25));
  const { message } = cutOut(noisy(mixed(chain(opening, quiet(2)), WORDS, opening.length / RATE - 2), 60));
  const offsets = Array.from({ length: 40 }, (_, frame) => 480 * frame + (opening.length % 480));
  expect(Math.max(...offsets.map((offset) => likeness(message, WORDS.subarray(0, at(1)), offset)))).toBeGreaterThan(
    0.7,
  );
});

test.each([-19, -24])("a voice at %i dB is not lost under a faint tone that runs through the whole message", (db) => {
  const heard = mixed(tone(7, [1050], UPSTREAM / 10), leveled(unit(WORDS), db), 2);
  expect(cutOut(noisy(heard, 60)).message.length).toBeGreaterThan(0.8 * WORDS.length);
});

test.each([
  [[853, 960], -15],
  [[853, 960], -25],
  [[1050], -15],
])("an echo of %j Hz at %i dB under the voice is filtered from its start to its end", (hertz, db) => {
  const size = UPSTREAM * 10 ** (db / 20);
  const words = chain(WORDS, WORDS);
  const [clean, echoed] = [words, mixed(words, tone(4, hertz, size), 2)].map(
    (sound) => cutOut(noisy(sound, 60)).message,
  );
  expect(Math.abs(echoed.length - clean.length)).toBeLessThan(at(0.3));
  for (let from = 2; from < 5.8; from += 0.25) {
    const left = amplitudeAt(echoed.subarray(at(from), at(from + 0.25)), hertz[0]);
    expect(left, `at ${from} s`).toBeLessThan(size / hertz.length / 10);
  }
});

test.each([-15, -30])("a station's bursts %i dB down cut no words, and cannot be read from the message", (db) => {
  const words = chain(WORDS, quiet(1), WORDS);
  const starts = [0.5, 1.8, 3.1, WORDS.length / RATE + 0.3, 6];
  const eom = scaled(fsk("NNNN"), 10 ** (db / 20));
  const heard = noisy(
    starts.reduce((sound, start) => mixed(sound, eom, start), words),
    70,
  );
  const cuts = starts.map((start) => [at(start), at(start) + eom.length, UPSTREAM_DB + db]);
  const { message, input } = cutOut(heard, { cuts });
  expect(message.length).toBeGreaterThan(words.length - at(0.03));
  expect(likeness(message, words)).toBeGreaterThan(0.95);
  expect([messages(input, RATE)[0], messages(message, RATE)]).toEqual(["eom", []]);
});
