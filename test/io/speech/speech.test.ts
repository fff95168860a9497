import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MESSAGE_RATE } from "../../../src/core/same/signal.js";
import { wavBytes } from "../../../src/io/audio-files/wav.js";
import { pronounced } from "../../../src/io/speech/pronounce.js";
import { isSilent, speak, synthesise } from "../../../src/io/speech/speak.js";
import { scratchFolder } from "../../support/tocsin.js";

test.each([
  [
    "Lapeer, MI; and Mackinac, MI, from 3:00 PM EDT until 4:05 PM EDT",
    "Lapeer, Michigan; and Mackinaw, Michigan, from 3 PM Eastern Daylight Time until 4 oh 5 PM Eastern Daylight Time",
  ],
  ["STAY HOME, OR CALL US. IT IS 70 MPH IN THE US", "STAY HOME, OR CALL us. it IS 70 miles per hour IN THE US"],
  ["Call 911 or 810-555-0142, not 1,911.", "Call 9 1 1 or 8 1 0, 5 5 5, 0 1 4 2, not 1,911."],
  ["don’t [[h@l]]\u0001go", "don't   h@l   go"],
])("%s is said as a reader would", (text, said) => {
  expect(pronounced(text, "en")).toBe(said);
});

test("the station's list wins, in its own language, for whole words only", () => {
  const own = [
    { written: "mackinac", spoken: "Mack $&", language: "en" },
    { written: "St. (Joe)", spoken: "Saint Joe", language: "en" },
  ];
  expect(pronounced("MACKINAC, Mackinacs, St. (Joe)", "en", own)).toBe("Mack $&, Mackinacs, Saint Joe");
  expect(pronounced("Mackinac", "es", own)).toBe("Mackinac");
});

test("*** is a pause of one second", async () => {
  const [first, second, both] = await Promise.all(
    ["Leave now", "Go north", "Leave now***Go north"].map((text) => speak(text)),
  );
  expect(both.length).toBe(first.length + MESSAGE_RATE + second.length);
  expect([isSilent(first), isSilent(both.subarray(first.length, first.length + MESSAGE_RATE))]).toEqual([false, true]);
});

test("Spanish has its own voice", async () => {
  expect((await speak("Salga ya, 25", { language: "es" })).length).not.toBe((await speak("Salga ya, 25")).length);
});

test("a long text is read faster rather than lose its end", async () => {
  const text = "Move to higher ground now, and do not drive through water. ".repeat(3);
  const fitSeconds = (0.8 * (await speak(text)).length) / MESSAGE_RATE;
  expect((await speak(text, { fitSeconds })).length / MESSAGE_RATE).toBeLessThanOrEqual(fitSeconds);
});

test.each(["", "{output}"])(
  "another engine gets the text on standard input, never as a command (%s)",
  async (output) => {
    const folder = scratchFolder();
    const [script, heard, sound, trap] = ["an engine.sh", "heard", "sound.wav", "trap"].map((name) =>
      join(folder, name),
    );
    writeFileSync(sound, wavBytes(new Int16Array(16_000).fill(5000), 16_000));
    writeFileSync(script, `cat > ${heard}; if [ -n "$1" ]; then cp ${sound} "$1"; else cat ${sound}; fi`);
    const text = `--help "; touch ${trap}; $(touch ${trap})`;
    const { samples, by } = await synthesise(text, { commands: { en: `sh "${script}" ${output}` } });
    expect([samples.length, by, existsSync(trap)]).toEqual([MESSAGE_RATE, "sh", false]);
    expect(readFileSync(heard, "utf8")).toContain('--help "; touch ');
  },
);

test.each([
  ["no-such-engine", "is not installed"],
  ["false", "failed"],
  ["true", "wrote no audio"],
  ["yes", "wrote too much"],
])("espeak-ng speaks when the station's engine is %s", async (command, cause) => {
  const { samples, by } = await synthesise("Leave now.", { commands: { en: command } });
  expect([isSilent(samples), by]).toEqual([false, expect.stringMatching(new RegExp(`^espeak-ng, because .*${cause}`))]);
});
