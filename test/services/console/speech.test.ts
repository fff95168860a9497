/** Typed and uploaded messages, through the API of the running unit. */
import { afterAll, beforeAll, expect, test } from "vitest";
import { DEFAULT_LEVELS } from "../../../src/core/dsp/modulator.js";
import { samplesOf } from "../../../src/core/dsp/sound.js";
import { transmission } from "../../../src/core/dsp/transmission.js";
import { MESSAGE_RATE } from "../../../src/core/same/signal.js";
import { wavBytes } from "../../../src/io/audio-files/wav.js";
import type { Client } from "./client.js";
import { startUnit, type TestUnit, until } from "./unit.js";

const TEXT = "Avoid US 23\nDial 211";

let unit: TestUnit;
let admin: Client;

beforeAll(async () => {
  unit = await startUnit();
  admin = await unit.claim();
});
afterAll(() => unit.stop());

const bytesAt = async (url, headers = {}) => (await admin.call("GET", url, undefined, headers)).bytes;
const logged = async (kinds) => (await admin.get(`/api/log?kinds=${kinds}`)).entries;

test("a preview says how the text was read, and the stored message is that very sound", async () => {
  const { url, seconds, ...rest } = await admin.ok("POST", "/api/speech", { text: TEXT });
  expect(rest).toEqual({ words: "Avoid U S twenty three. Dial two one one", by: "Flite (rms)" });
  const wav = await bytesAt(url);
  expect(wav.length).toBe(44 + Math.round(2 * seconds * MESSAGE_RATE));
  expect(await bytesAt(url, { range: "bytes=40-99" })).toEqual(wav.subarray(40, 100));
  await admin.ok("POST", "/api/messages", { name: "detour", text: TEXT });
  expect((await bytesAt("/api/files?path=messages/detour.wav")).equals(wav)).toBe(true);
  expect((await logged("operator")).map(({ text }) => text).join()).toContain(JSON.stringify(TEXT));
});

test("a typed message airs as it was heard, and the log and the screens have its words", async () => {
  const heard = await bytesAt((await admin.ok("POST", "/api/speech", { text: TEXT })).url);
  const order = (message) => admin.call("POST", "/api/commands", { type: "originate", event: "CEM", message });
  expect((await order({ kind: "text", text: "..." })).json.text).toBe("message.text: has no words to speak");
  expect((await order({ kind: "text", text: `${TEXT}\u0003`, audio: "messages/other.wav" })).status).toBe(200);
  const [start, ...others] = await until(async () => {
    const entries = await logged("sent-start");
    return entries.length > 0 && entries;
  });
  expect([start.practice, others]).toEqual([false, []]);
  expect(start.alertText).toMatch(/Message from WXYZ\/FM\. Avoid US 23\. Dial 211$/);
  const { audio } = await until(
    async () => (await admin.get("/api/status")).onAir?.alert?.audio && (await admin.get("/api/status")).onAir.alert,
  );
  // The alert plays from memory while its recording is still being written.
  await until(async () => (await bytesAt(`/api/files?path=${audio}`)).length >= heard.length, 20_000);
  expect((await bytesAt(`/api/files?path=${audio}`)).equals(heard)).toBe(true);
  await admin.ok("POST", "/api/commands", { type: "abort" });
});

test("a voice and a pronunciation can be tried without saving them", async () => {
  const pronunciations = [{ written: "Cairo", spoken: "Care-oh" }];
  const preview = await admin.ok("POST", "/api/speech", { text: "Cairo", voice: "espeak-ng", pronunciations });
  expect(preview).toMatchObject({ words: "Care-oh", by: "espeak-ng" });
});

test.each([
  [{ text: " " }, 400, "text: is needed"],
  [{ text: "?!" }, 400, "text: has no words"],
  [{ text: "go ".repeat(601) }, 400, "at most 1,800 characters"],
  [{ text: "7".repeat(500), voice: "espeak-ng", wordsPerMinute: 220 }, 400, "shorten it to fit 120 s"],
  [{ text: "go", language: "zzz" }, 409, "could not be spoken: espeak-ng failed"],
  [{ text: "go", commands: { en: "true" } }, 400, "commands"],
])("a text that cannot be spoken is refused with its cause (%#)", async (body, status, cause) => {
  const answer = await admin.call("POST", "/api/speech", body);
  expect([answer.status, answer.json.text]).toEqual([status, expect.stringContaining(cause)]);
});

test("an upload loses its codes and tone, and the answer says so", async () => {
  const header = "ZCZC-EAS-RMT-026087+0030-0691500-WXYZ/FM -";
  const upload = (message) => {
    const file = wavBytes(samplesOf(transmission(header, message, MESSAGE_RATE, DEFAULT_LEVELS)), MESSAGE_RATE);
    return admin.call("PUT", "/api/messages/monthly", file);
  };
  const note = new Int16Array(4 * MESSAGE_RATE).map((_, n) => 8000 * Math.sin(n / 9));
  expect((await upload(note)).json.text).toMatch(/\([45]\.\d s\), with 6 code bursts and 8 s of alert tone cut out\.$/);
  expect((await upload(undefined)).json.text).toBe("file: holds no message, only 6 code bursts");
});
