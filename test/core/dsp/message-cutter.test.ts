import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LOOK_AHEAD_SECONDS } from "../../../src/core/dsp/message-cutter.js";
import { readMessage } from "../../../src/io/audio-files/read-audio.js";
import { cutOut, newCutter } from "./message/cut-out.js";
import {
  amplitudeAt,
  at,
  chain,
  fsk,
  likeness,
  mixed,
  noise,
  noisy,
  pcm,
  quiet,
  RATE,
  rms,
  scaled,
  spoken,
  tone,
  UPSTREAM,
  uniform,
} from "./signals.js";

const HEADER = "ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-";
const WORDS = spoken("Shelter now. A tornado is near the river. Go to the lowest floor.");
const THIRD_HEADER = chain(quiet(1), fsk(HEADER), quiet(1));
const FIRST_EOM = chain(quiet(1), fsk("NNNN"), quiet(1));
const ATTENTION = tone(8, [853, 960]);

/** Where `part` lies in `whole`, sample for sample; -1 if it does not. */
function placeOf(whole, part) {
  const bytes = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
  return Math.floor(bytes(whole).indexOf(bytes(part)) / 2);
}

/** The message is the words, untouched from their first 40 ms on, with no more than a margin around them. */
function expectOnly(words, before, damage = (samples) => noisy(samples, 50)) {
  const { input, message, cutter } = cutOut(damage(chain(before, words, FIRST_EOM)));
  const start = placeOf(message, input.subarray(before.length + at(0.04), before.length + words.length));
  expect(start).toBeGreaterThanOrEqual(0);
  expect(message.length).toBeLessThan(words.length + at(cutter.voice.present && cutter.voice.snrDb > 10 ? 1.1 : 2.1));
  expect(cutter.hasSpeech).toBe(true);
  return { cutter, start };
}

const clipped = (samples) => samples.map((sample) => Math.max(-UPSTREAM, Math.min(UPSTREAM, sample)));
const CHANNELS = {
  "a clean line": (samples) => noisy(samples, 50),
  "noise at the edge of decoding": (samples) => noisy(samples, 10),
  fading: (samples) =>
    noisy(
      samples.map((sample, n) => sample * 10 ** (0.15 * Math.sin((4.4 * n) / RATE))),
      20,
    ),
  "hum into an overdriven input": (samples) =>
    clipped(noisy(mixed(samples, tone(samples.length / RATE, [60, 60, 60, 180], 1.3 * UPSTREAM)), 20)),
  lightning(samples) {
    const [chance, hiss] = [uniform(3), noise(samples.length, 5 * UPSTREAM, 9)];
    let crash = 0;
    const struck = samples.map((sample, n) => {
      crash = 0.92 * crash + (chance() < 10 / RATE ? 1 : 0);
      return sample + crash * hiss[n];
    });
    return noisy(struck, 20);
  },
};

describe.each(Object.entries(CHANNELS))("through %s", (_, damage) => {
  const opening = chain(THIRD_HEADER, tone(3, [853, 960]));

  test("the third header, the tones and the first EOM are cut, and the first word is kept", () => {
    const { cutter } = expectOnly(WORDS, opening, damage);
    expect(Math.abs(cutter.tonesEnd - opening.length)).toBeLessThan(at(0.04));
  });

  test("tones and a blank give no message", () => {
    const { cutter, message } = cutOut(damage(chain(opening, quiet(8), FIRST_EOM)));
    expect([message.length, cutter.hasSpeech]).toEqual([0, false]);
  });
});

test.each([
  ["weather radio", chain(quiet(1), tone(10, [1050])), quiet(3)],
  ["stacked", chain(ATTENTION, ATTENTION, quiet(0.2), tone(3, [1050]), ATTENTION), quiet(0)],
  ["2% fast", tone(3, [870, 979]), quiet(0)],
  ["2% slow", tone(3, [1029]), quiet(0)],
  ["one oscillator dead", tone(3, [960]), quiet(0)],
  ["clipped hard", clipped(tone(3, [853, 960], 10 * UPSTREAM)), quiet(0)],
  ["14 dB weak", tone(3, [853, 960], UPSTREAM / 5), quiet(0)],
])("upstream tones are cut by ear, not by time: %s", (_, tones, pause) => {
  const { cutter } = expectOnly(WORDS, chain(THIRD_HEADER, tones, pause));
  expect(Math.abs(cutter.tonesEnd - THIRD_HEADER.length - tones.length)).toBeLessThan(at(0.04));
});

test("with no tone upstream, not one sample of the first word is skipped", () => {
  expect(expectOnly(WORDS, quiet(0)).start).toBe(at(0.04));
  const { cutter, start } = expectOnly(WORDS, THIRD_HEADER);
  expect(start).toBeGreaterThan(at(0.04));
  expect(cutter.tonesEnd).toBeUndefined();
});

test("a one-word message is a message", () => {
  expectOnly(spoken("Go."), THIRD_HEADER);
});

test.each(["Front_Center", "Side_Left"])("a human voice is kept whole: %s", async (name) => {
  const { samples } = await readMessage(`/usr/share/sounds/alsa/${name}.wav`, 5);
  expectOnly(scaled(samples, 0.2), tone(2, [853, 960]));
});

test("speech 34 dB down is not gated, alone or after loud speech, nor is a long pause closed up", () => {
  expectOnly(scaled(WORDS, 0.02), THIRD_HEADER);
  expectOnly(chain(WORDS, quiet(6), scaled(WORDS, 0.02)), THIRD_HEADER);
});

test.each(["en+f1", "en+croak"])("a slow, bright voice is never taken for a tone or a burst: %s", (voice) => {
  const plain = spoken("Good afternoon. Ah, all far away. She sees these easy early birds.", "-v", voice, "-s", "90");
  const bright = plain.map((sample, n) => sample - 0.95 * (plain[n - 1] ?? 0));
  for (const words of [plain, scaled(bright, (0.7 * UPSTREAM) / rms(bright))]) {
    expect(expectOnly(words, quiet(1)).cutter.tonesEnd).toBeUndefined();
  }
});

test("a whisper, which has no pitch, is a message too, and no tone or burst", () => {
  const words = spoken("Good afternoon. Ah, all far away. She sees these easy early birds.", "-v", "en+whisper");
  expect(expectOnly(words, quiet(1)).cutter.tonesEnd).toBeUndefined();
});

test.each([
  ["digital silence", quiet(5)],
  ["a squelch that opens", chain(noise(at(2), 10), noise(at(5), 2 * UPSTREAM))],
  [
    "ends with a short preamble",
    chain(quiet(1), fsk("NNNN", { preamble: 4 }), quiet(1), fsk("NNNN", { preamble: 4 }), quiet(1)),
  ],
  [
    "a slow encoder whose phase jumps",
    noisy(chain(quiet(1), fsk(HEADER, { clock: 0.985, phaseJump: 3 }), quiet(1)), 50),
  ],
])("%s gives no message", (_, heard) => {
  expect(cutOut(heard).message).toHaveLength(0);
});

test("words spoken over the end of the tones stay, and the tones go", () => {
  const { message } = cutOut(noisy(mixed(chain(tone(4, [853, 960]), quiet(5)), WORDS, 2), 50));
  const overlapped = WORDS.subarray(0, at(1.9));
  const offsets = Array.from({ length: 30 }, (_, frame) => 480 * frame);
  expect(Math.max(...offsets.map((offset) => likeness(message, overlapped, offset)))).toBeGreaterThan(0.8);
  expect(amplitudeAt(message.subarray(0, at(1.9)), 853)).toBeLessThan(UPSTREAM / 1000);
});

test("an echoed header is taken out from under the words, and the words stay", () => {
  const echo = scaled(fsk(HEADER), 0.5);
  const [start, end] = [at(2), at(2) + echo.length];
  const { message } = cutOut(noisy(mixed(chain(WORDS, quiet(1)), echo, 2), 50), { cuts: [[start, end]] });
  expect(likeness(message, WORDS.subarray(start, end), start)).toBeGreaterThan(0.8);
  expect(amplitudeAt(message.subarray(start, end), 1562.5)).toBeLessThan(amplitudeAt(echo, 1562.5) / 300);
});

test("a cut counts the same before and after its samples, and takes back what looked like speech", () => {
  const strange = WORDS.subarray(0, at(1));
  const heard = pcm(noisy(chain(quiet(1), strange, quiet(2)), 50));
  expect(cutOut(heard).message.length).toBeGreaterThan(strange.length);
  expect(cutOut(heard, { cuts: [[at(1), at(2)]] }).message).toHaveLength(0);
  const late = newCutter();
  late.push(heard);
  expect(late.take(at(0.9))).toHaveLength(0);
  expect(late.hasSpeech).toBe(true);
  late.cut(at(1), at(2));
  expect(late.hasSpeech).toBe(false);
  expect(late.finish(heard.length)).toHaveLength(0);
});

test("programme after the end of message is no part of it", () => {
  const { message, cutter } = cutOut(noisy(chain(quiet(2), fsk("NNNN"), WORDS), 50), { end: at(2) });
  expect([message.length, cutter.hasSpeech]).toEqual([0, false]);
});

test("a source that falls silent without an EOM leaves no dead air, but a live pause passes as it comes", () => {
  const heard = noisy(chain(WORDS, quiet(25)), 50);
  expect(cutOut(heard).message.length).toBeLessThan(WORDS.length + at(0.6));
  expect(cutOut(heard, { options: { live: true } }).message.length).toBeGreaterThan(heard.length - at(0.03));
});

test("live speech is held back by no more than the look-ahead, and never passes the caller's mark", () => {
  const cutter = newCutter();
  cutter.push(pcm(WORDS.subarray(0, at(3.5))));
  expect(cutter.take(at(2))).toHaveLength(at(2));
  expect(cutter.take(Infinity)).toHaveLength(at(1.5 - LOOK_AHEAD_SECONDS));
});

test("inTone follows the tone, and a tone late in the programme does not put off the reset", () => {
  const cutter = newCutter();
  const after = (sound) => {
    cutter.push(pcm(noisy(sound, 40)));
    return cutter.inTone;
  };
  expect([quiet(1), tone(2, [1050]), quiet(20), tone(2, [1050])].map(after)).toEqual([false, true, false, true]);
  expect(cutter.tonesEnd / RATE).toBeCloseTo(3, 1);
});

test("the block size changes nothing", () => {
  const heard = noisy(chain(tone(1, [853, 960]), WORDS.subarray(0, at(2)), FIRST_EOM), 20);
  const whole = cutOut(heard, { block: heard.length }).message;
  expect(whole.length).toBeGreaterThan(at(2));
  const same = (block) => Buffer.from(cutOut(heard, { block }).message.buffer).equals(Buffer.from(whole.buffer));
  fc.assert(fc.property(fc.integer({ min: 7, max: 9000 }), same), { seed: 1, numRuns: 6 });
});
