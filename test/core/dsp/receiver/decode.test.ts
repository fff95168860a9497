import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { textTranscript } from "../../../../src/cli/decode-text.js";
import { pcmBytes, wavBytes } from "../../../../src/io/audio-files/wav.js";
import { scratchFolder, TOCSIN, tocsin } from "../../../support/tocsin.js";
import { alert, bursts, Chance, type Habits, pcm, RATE, TORNADO, withHiss } from "./air.js";
import { listen } from "./listen.js";
import { programme } from "./programme.js";

const HEARD = [{ type: "valid", header: TORNADO }, { type: "eom" }];
const recording = () => wavBytes(pcm(withHiss(alert(TORNADO), 30, new Chance(1))), RATE);
const parsed = (output: string) => output.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));

function saved(bytes: Uint8Array | string, name = "alert.wav") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

test("--json gives a line for each message, with its time and figures", () => {
  const { status, stdout, stderr } = tocsin(["decode", "--json", saved(recording())]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(parsed(stdout)).toMatchObject([
    { ...HEARD[0], at: 4, snrDb: expect.closeTo(21, -0.5), baudErrorPercent: 0, markOverSpaceDb: expect.closeTo(0, 0) },
    { ...HEARD[1], at: 7.3 },
  ]);
});

test("the text names the event and the places, and measures each burst", () => {
  const { stdout } = tocsin(["decode", saved(recording())]);
  expect(stdout).toMatch(
    /VALID +ZCZC.*\n +Tornado Warning, from National Weather Service.*\n +For Lapeer, MI; Macomb, MI/,
  );
  expect(stdout.match(/burst +(header|NNNN): SNR \d+\.\d dB, baud [-+]0\.\d\d%, mark [-+]0\.\d dB/g)).toHaveLength(6);
  expect(stdout).not.toContain("NEAR MISS");
});

test.each([
  ["8-bit WAV at 8 kHz", "a.wav", ["-b", "8", "-r", "8000"]],
  ["24-bit stereo WAV at 96 kHz", "a.wav", ["-b", "24", "-r", "96000", "-c", "2"]],
  ["FLAC", "a.flac", []],
])("%s decodes", (_, name, options) => {
  const path = join(scratchFolder(), name);
  execFileSync("sox", [saved(recording()), ...options, path]);
  expect(parsed(tocsin(["decode", "--json", path]).stdout)).toMatchObject(HEARD);
});

test("a live pipe is reported on while it is still open", async () => {
  const child = spawn(process.execPath, [TOCSIN, "decode", "--json", "--rate", String(RATE), "-"]);
  onTestFinished(() => void child.kill());
  child.stdin.write(pcmBytes(pcm(bursts([TORNADO, TORNADO]))));
  const [output] = await once(child.stdout, "data");
  expect(parsed(String(output))).toMatchObject([HEARD[0]]);
  child.stdin.end();
  expect((await once(child, "close"))[0]).toBe(0);
});

describe("bad input gets one line that names the cause", () => {
  test("a truncated file still gives up the header that it holds", () => {
    const { status, stdout, stderr } = tocsin(["decode", "--json", saved(recording().subarray(0, 9 * RATE))]);
    expect(status).toBe(1);
    expect(parsed(stdout)).toMatchObject([HEARD[0]]);
    expect(stderr).toMatch(/^tocsin: .*alert\.wav is truncated.*\n$/);
  });

  test.each([
    ["a missing file", () => [join(scratchFolder(), "none.wav")], 1, /^tocsin: .*no such file.*\n$/],
    ["a text file", () => [saved("hello\n", "notes.txt")], 1, /^tocsin: .*not audio.*\n$/],
    ["a rate out of range", () => ["--rate", "300", "-"], 1, /^tocsin: .*8000 to 96000\n$/],
    ["a rate that is no number", () => ["--rate", "fast", "-"], 2, /whole number of hertz/],
  ])("%s", (_, args, status, cause) => {
    expect(tocsin(["decode", ...args()])).toEqual({ status, stdout: "", stderr: expect.stringMatching(cause) });
  });
});

describe("near misses are explained once, and are never alerts", () => {
  function transcribed(audio: Float32Array, rate = RATE) {
    const transcript = textTranscript(rate);
    return [...transcript.lines(listen(audio, rate), pcm(audio)), ...transcript.closing(1)].join("\n");
  }

  test.each<[string, Habits, number, RegExp]>([
    ["44.1 kHz read as 48 kHz", { rate: 44_100 }, 48_000, /sampled at 44100 Hz, but is being read at 48000/],
    ["48 kHz read as 8 kHz", { rate: 48_000 }, 8000, /sampled at 48000 Hz/],
    ["8 kHz read as 22.05 kHz", { rate: 8000 }, 22_050, /sampled at 8000 Hz/],
    ["a tape that runs fast", { baud: 1.2, tones: 1.2 }, RATE, /62\d baud.*playback speed/],
    ["start and stop bits", { framing: (bits) => [0, ...bits, 1] }, RATE, /start and stop bits/],
    ["reversed bit order", { framing: (bits) => bits.reverse() }, RATE, /most significant bit first/],
    ["swapped tones", { framing: (bits) => bits.map((bit) => 1 - bit) }, RATE, /Mark and space are swapped/],
    ["no preamble", { preamble: 0 }, RATE, /preamble is missing/],
  ])("%s", (_, habits, rate, explanation) => {
    const text = transcribed(withHiss(alert(TORNADO, habits), 40, new Chance(1), habits.rate), rate);
    expect(text).toMatch(explanation);
    expect(text.match(/NEAR MISS/g)).toHaveLength(1);
    expect(text).not.toMatch(/VALID|RECOVERED/);
  });

  test("a lone burst", () => {
    expect(transcribed(bursts([TORNADO]))).toMatch(/Only one header burst.*\nUnconfirmed.*ZCZC-WXR-TOR.*\nNo alert/);
  });

  test("programme is no near miss", () => {
    expect(transcribed(programme(new Chance(1)))).toMatch(/^No alert in .* of audio\.$/);
  });
});
