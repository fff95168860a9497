import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchFolder, tocsin } from "../../../support/tocsin.js";
import { alert, bursts, Chance, type Habits, TORNADO, thrice, withHiss } from "./air.js";
import { echo } from "./channels.js";
import { listen, messages } from "./listen.js";

const HEARD = [`valid ${TORNADO}`, "eom"];
const LONGEST = TORNADO.replace("-026099", "-026099".repeat(30));

test.each([22_050, 48_000])("minimodem's bursts at %i Hz are read", (rate) => {
  const folder = scratchFolder();
  const send = (text: string) => {
    const [bare, padded] = ["bare", "padded"].map((name) => join(folder, `${name}-${text.length}.wav`));
    execFileSync("minimodem", ["--tx", "--samplerate", String(rate), "--file", bare, "same"], { input: text });
    execFileSync("sox", [bare, padded, "pad", "0", "1"]);
    return thrice(padded);
  };
  const whole = join(folder, "alert.wav");
  execFileSync("sox", [...send(TORNADO), ...send("NNNN"), whole]);
  const lines = tocsin(["decode", "--json", whole]).stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([{ type: "valid", header: TORNADO }, { type: "eom" }]);
});

describe("an encoder's habits do not lose the alert", () => {
  test.each<[string, Habits]>([
    ["516 baud with true tones", { baud: 0.99 }],
    ["a clock 2.5% fast", { baud: 1.025, tones: 1.025 }],
    ["a clock 2.5% slow", { baud: 0.975, tones: 0.975 }],
    ["tones 3% high", { tones: 1.03 }],
    ["two free-running oscillators", { phase: "switched" }],
    ["a new phase in every bit", { phase: "random" }],
    ["mark 12 dB weak", { markDb: -12 }],
    ["space 12 dB weak", { markDb: 12 }],
    ["gaps of 0.15 s", { gap: 0.15 }],
    ["gaps of 2 s", { gap: 2 }],
    ["four bytes of preamble", { preamble: 4 }],
    ["seventeen bytes of preamble", { preamble: 17 }],
    ["a very long preamble", { preamble: 40 }],
    ["the eighth bit set", { eighthBit: true }],
    ["FF FF FF after the text", { trailer: [255, 255, 255] }],
    ["zeros after the text", { trailer: [0, 0, 0] }],
    ["CR LF after the text", { trailer: [13, 10] }],
  ])("%s", (_, habits) => {
    const chance = new Chance(1);
    expect(messages(alert(TORNADO, habits, chance))).toEqual(HEARD);
    expect(messages(withHiss(alert(TORNADO, habits, chance), 20, chance))).toEqual(HEARD);
  });

  test.each(["W", "WTSP/TV", "Comcast ", "Wx(fm).?", "KAB-FM  ", "NNNN", "ZCZC+++"])("the sender %j", (sender) => {
    const header = TORNADO.replace("KDTX/NWS", sender);
    for (const text of [header, header.slice(0, -1)]) {
      for (const trailer of [[], [255], [13, 10]]) {
        expect(messages(bursts([text, text], { trailer, gap: 0.3 }))).toEqual([`valid ${header}`]);
      }
    }
  });

  test("codes in lower case", () => {
    expect(messages(alert(TORNADO.replace("WXR-TOR", "wxr-tor")))).toEqual(HEARD);
  });

  test("31 locations on a slow clock, weak", () => {
    const audio = withHiss(bursts(thrice(LONGEST), { baud: 0.985, tones: 0.985 }), 12.5, new Chance(1));
    expect(messages(audio)).toEqual([`valid ${LONGEST}`]);
  });

  test("an echo that all but cancels mark", () => {
    expect(messages(echo(1.2, -2)(alert(TORNADO), new Chance(1)))).toEqual(HEARD);
  });

  test.each([8000, 11_025, 16_000, 24_000, 32_000, 44_100, 48_000, 96_000])("a weak alert at %i Hz", (rate) => {
    expect(messages(withHiss(alert(TORNADO, { rate, gap: 0.3 }), 12, new Chance(1), rate), rate)).toEqual(HEARD);
  });

  test.each([0.002, 30])("a level %f times the usual, with an offset", (gain) => {
    expect(messages(alert(TORNADO).map((sample) => sample * gain + 0.05))).toEqual(HEARD);
  });
});

describe("each burst's figures are fit to aim an antenna by", () => {
  const figures = (audio: Float32Array) =>
    listen(audio).flatMap((event) => (event.type === "burst" ? [event.quality] : []));

  test.each([10, 20, 30])("the signal-to-noise ratio at an Eb/N0 of %i dB", (level) => {
    const measured = figures(withHiss(bursts(thrice(TORNADO)), level, new Chance(1)));
    expect(measured).toHaveLength(3);
    for (const { snrDb } of measured) expect(Math.abs(snrDb - (level - 8.85))).toBeLessThan(1.5);
  });

  test("the baud error and the tone balance", () => {
    const measured = figures(withHiss(alert(TORNADO, { baud: 1.008, markDb: -4 }), 22, new Chance(1)));
    expect(measured).toHaveLength(6);
    for (const { baudErrorPercent, markOverSpaceDb } of measured) {
      expect(Math.abs(baudErrorPercent - 0.8)).toBeLessThan(0.05);
      expect(Math.abs(markOverSpaceDb + 4)).toBeLessThan(0.6);
    }
  });
});
