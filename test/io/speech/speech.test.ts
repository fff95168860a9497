import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { MESSAGE_RATE } from "../../../src/core/same/signal.js";
import { speech, VOICES } from "../../../src/core/settings/speech.js";
import { wavBytes } from "../../../src/io/audio-files/wav.js";
import { pronounced } from "../../../src/io/speech/pronounce.js";
import { isSilent, speak, synthesise } from "../../../src/io/speech/speak.js";
import { readersFor } from "../../../src/io/speech/voices.js";
import { scratchFolder } from "../../support/tocsin.js";

test("*** is a pause of one second", async () => {
  const [first, second, both] = await Promise.all(
    ["Leave now", "Go north", "Leave now***Go north"].map((text) => speak(text)),
  );
  expect(both.length).toBe(first.length + MESSAGE_RATE + second.length);
  expect([isSilent(first), isSilent(both.subarray(first.length, first.length + MESSAGE_RATE))]).toEqual([false, true]);
});

test("English is Flite's unless another voice is chosen, and Spanish is espeak-ng's", async () => {
  const choices = [...VOICES.slice(1).map((voice) => ({ voice })), {}, { language: "es" }];
  const said = await Promise.all(choices.map((options) => synthesise("Salga ya, 25", options)));
  expect(said.map(({ by }) => by)).toEqual(["Flite (slt)", "Flite (awb)", "espeak-ng", "Flite (rms)", "espeak-ng"]);
  expect(new Set(said.map(({ samples }) => samples.length)).size).toBe(choices.length);
});

test.each([
  ["Rain may lead to floods in zone A. Please read it.", "l iy d t ax .* z ow n ey .* r iy d"],
  ["A lead pipe is in Lima, OH", "^pau ax l eh d .* ow hh ay ow"],
])("Flite gives the right sounds to: %s", (text, sounds) => {
  const script = readersFor("en", "flite-rms", [])[0].script(pronounced(text, "en"));
  const phones = execFileSync("flite", ["-ps", "-t", script, "-o", "none"], { encoding: "utf8" });
  expect(phones).toMatch(new RegExp(sounds));
});

test.each(["flite-rms", "espeak-ng"])("%s reads a long text faster rather than lose its end", async (voice) => {
  const text = "Move to higher ground now, and do not drive through water. ".repeat(2);
  const fitSeconds = (0.8 * (await speak(text, { voice })).length) / MESSAGE_RATE;
  const seconds = (await speak(text, { voice, fitSeconds })).length / MESSAGE_RATE;
  expect(seconds).toBeLessThanOrEqual(fitSeconds);
  expect(seconds).toBeGreaterThan(0.8 * fitSeconds);
});

/** Puts a script of this name ahead of the real program. */
function standIn(program, script) {
  const folder = scratchFolder();
  writeFileSync(join(folder, program), `#!/bin/sh\n${script}`, { mode: 0o755 });
  vi.stubEnv("PATH", `${folder}:${process.env.PATH}`);
  onTestFinished(() => vi.unstubAllEnvs());
}

test("a text that cannot fit at the usual speed is timed first, and read by Flite only once", async () => {
  const calls = join(scratchFolder(), "calls");
  const flite = execFileSync("which", ["flite"], { encoding: "utf8" }).trim();
  standIn("flite", `echo "$2" >> ${calls}; exec ${flite} "$@"`);
  const text = "Residents near the river should leave now and go to the shelter at the high school until morning.";
  const { samples } = await synthesise(text, { fitSeconds: 4.8 });
  expect([samples.length <= 4.8 * MESSAGE_RATE, readFileSync(calls, "utf8")]).toEqual([true, "kal16\nrms\n"]);
  standIn("flite", `[ "$2" != kal16 ] && exec ${flite} "$@"`);
  expect((await synthesise("Leave the river bank now.", { fitSeconds: 3 })).by).toBe("Flite (rms)");
});

test("a long text that is shared out among processes keeps every sentence, in order", async () => {
  // Its sound is its text.
  const header = join(scratchFolder(), "header");
  writeFileSync(header, wavBytes(new Int16Array(1000), MESSAGE_RATE).subarray(0, 44));
  standIn("flite", `for last; do :; done; { cat ${header} - /dev/zero | head -c 2044; } > "$last"`);
  const sentences = Array.from({ length: 26 }, (_, n) => `leave the ${"x".repeat(n + 2)} valley right now.`);
  const { samples } = await synthesise(sentences.join(" "));
  const heard = Buffer.from(samples.buffer).toString("latin1");
  expect([samples.length, heard.match(/leave[^.]*\./g)]).toEqual([3000, sentences]);
});

test("espeak-ng speaks when Flite fails, with the phonemes that only it can read", async () => {
  const options = { pronunciations: [{ written: "Cairo", spoken: "[[k'eIroU]]", language: "en" }] };
  expect((await synthesise("Leave Cairo", options)).words).toBe("Leave Cairo");
  standIn("flite", "echo no voices >&2; exit 1");
  const { samples, by, words } = await synthesise("Leave Cairo", options);
  expect([isSilent(samples), by, words]).toEqual([
    false,
    "espeak-ng, because flite failed: no voices",
    "Leave [[k'eIroU]]",
  ]);
});

test("settings stored before there was a choice of voice get Flite, at the speed that they name", () => {
  const stored = { enabled: true, wordsPerMinute: 160, pronunciations: [], commands: {} };
  expect(speech.parse(stored)).toEqual({ ...stored, voice: "flite-rms" });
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
    expect(readFileSync(heard, "utf8")).toMatch(/^help, touch /);
  },
);

test.each([
  ["no-such-engine", "is not installed"],
  ["false", "failed"],
  ["true", "wrote no audio"],
  ["yes", "wrote too much"],
])("Flite speaks when the station's engine is %s", async (command, cause) => {
  const { samples, by } = await synthesise("Leave now.", { commands: { en: command } });
  expect([isSilent(samples), by]).toEqual([false, expect.stringMatching(new RegExp(`^Flite .*, because .*${cause}`))]);
});
