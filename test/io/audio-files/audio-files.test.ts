import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InputError } from "../../../src/core/base/errors.js";
import { joined } from "../../../src/core/dsp/samples.js";
import { openAudio, readMessage } from "../../../src/io/audio-files/read-audio.js";
import { pcmBytes, wavBytes } from "../../../src/io/audio-files/wav.js";
import { amplitudeAt, at, pcm, tone } from "../../core/dsp/signals.js";
import { scratchFolder } from "../../support/tocsin.js";

const SAMPLES = pcm(tone(0.5, [1000], 10_000));
const WAV = Buffer.from(wavBytes(SAMPLES, 24_000));

function saved(bytes, name = "in.wav") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

function bySox(format, effects = "", name = "out.wav") {
  const path = join(scratchFolder(), name);
  const words = (text) => text.split(" ").filter(Boolean);
  execFileSync("sox", ["-V1", "-", ...words(format), path, ...words(effects)], { input: WAV });
  return path;
}

function patched(change) {
  const bytes = Buffer.from(WAV);
  change(bytes);
  return bytes;
}

async function expectTheTone(source, slack = 0.001) {
  const { samples, cut } = await readMessage(source, 5);
  expect(cut).toBe(false);
  expect(Math.abs(samples.length - SAMPLES.length)).toBeLessThan(at(slack));
  expect(amplitudeAt(samples, 1000) / 10_000).toBeCloseTo(1, slack > 0.001 ? 0 : 1);
}

test.each([
  "-b 8 -r 8000",
  "-b 16 -r 11025 -c 2",
  "-b 24 -r 44100",
  "-b 24 -r 96000 -c 6",
  "-b 32 -r 48000 -c 2",
  "-e float -b 32 -r 22050 -c 2",
  "-e float -b 64 -r 16000",
  "-t wavpcm -b 24 -c 3",
  "-e u-law -r 8000",
  "-r 192000",
])("WAV written by sox with %s reads at its true pitch, level and length", (format) => expectTheTone(bySox(format)));

test.each(["flac", "aiff", "ogg"])("%s reads through ffmpeg, from a path and from bytes", async (kind) => {
  const path = bySox("", "", `out.${kind}`);
  await expectTheTone(path, 0.03);
  await expectTheTone(readFileSync(path), 0.03);
});

test.each([
  ["MP3", ["-f", "mp3"], 0.1],
  ["piped WAV with no size", ["-f", "wav"], 0.001],
  ["RF64", ["-rf64", "always", "-f", "wav"], 0.001],
  ["broadcast WAV", ["-write_bext", "1", "-metadata", "title=odd", "-f", "wav"], 0.001],
])("%s from ffmpeg reads, whatever the file is called", (_, options, slack) =>
  expectTheTone(saved(execFileSync("ffmpeg", ["-v", "error", "-i", "-", ...options, "-"], { input: WAV })), slack),
);

test.each([
  ["on the right channel only", "remix 0 1"],
  ["wired in antiphase", "remix 1 1v-1"],
])("a signal %s keeps its level", (_, effects) => expectTheTone(bySox("", effects)));

test("chunks of odd length before the audio, and tags after it, are not played", async () => {
  const chunk = Buffer.from("LIST\x03\0\0\0abc\0", "latin1");
  const { samples } = await readMessage(Buffer.concat([WAV.subarray(0, 36), chunk, WAV.subarray(36), chunk]), 5);
  expect(samples).toEqual(SAMPLES);
});

test("a recording whose recorder died before it wrote the size is read to its end", () =>
  expectTheTone(patched((bytes) => bytes.fill(0, 40, 44).writeUInt32LE(36, 4))));

test("a data size left at 0 is read to the end whatever the file's own size says, but tags alone are no audio", async () => {
  const bytes = patched((wav) => wav.fill(0, 40, 44));
  await expectTheTone(bytes);
  await expectTheTone(saved(bytes));
  const empty = Buffer.concat([bytes.subarray(0, 44), Buffer.from("LIST\x04\0\0\0INFO", "latin1")]);
  for (const source of [empty, saved(empty)]) expect((await readMessage(source, 5)).samples).toHaveLength(0);
});

test("raw samples read at the given rate", async () => {
  const audio = await openAudio(saved(pcmBytes(SAMPLES)), { rawRate: 24_000 });
  const blocks = [];
  for await (const block of audio.blocks) blocks.push(block);
  expect([audio.seconds, joined(blocks)]).toEqual([0.5, SAMPLES]);
});

test("a truncated file gives up what it holds, then says how much is missing", async () => {
  const audio = await openAudio(saved(WAV.subarray(0, 44 + 2 * at(0.2) + 1)));
  let count = 0;
  const reading = (async () => {
    for await (const block of audio.blocks) count += block.length;
  })();
  await expect(reading).rejects.toThrow(/truncated: it holds 0.20 s of the 0.50 s/);
  expect(count).toBe(at(0.2));
});

test("a file that ends anywhere in its header is refused in words", async () => {
  for (let length = 4; length <= 45; length++) {
    await expect(readMessage(WAV.subarray(0, length), 5)).rejects.toThrow(/truncated/);
  }
});

test.each([
  ["an empty file", () => saved(""), /is empty/],
  ["a missing file", () => join(scratchFolder(), "none.wav"), /no such file/],
  ["a folder", () => scratchFolder(), /is a folder/],
  ["text", () => saved("ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-\n"), /not audio in a known format/],
  [
    "a playlist that names another file",
    () => saved(`#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${saved(WAV)}\n`, "a.m3u8"),
    /not audio/,
  ],
  ["big-endian WAV", () => bySox("-B"), /big-endian/],
  ["no channels", () => patched((bytes) => bytes.writeUInt16LE(0, 22)), /0 channels/],
  ["a rate of zero", () => patched((bytes) => bytes.writeUInt32LE(0, 24)), /sample rate is 0 Hz/],
  ["samples of no bits", () => patched((bytes) => bytes.writeUInt16LE(0, 34)), /0 bits/],
])("%s is refused with its cause", async (_, source, cause) => {
  const error = await readMessage(source(), 5).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
});

test("a message past its limit is cut there and marked", async () => {
  const { samples, cut } = await readMessage(WAV, 0.2);
  expect([samples.length, cut]).toEqual([at(0.2), true]);
});
