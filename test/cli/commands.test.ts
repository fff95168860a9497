import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { wavBytes } from "../../src/io/audio-files/wav.js";
import { CONFIG, codesOnly, ours, RATE, TOR } from "../support/station.js";
import { scratchFolder, tocsin } from "../support/tocsin.js";

const SCENARIO = {
  start: "2026-03-10T15:00:00Z",
  seconds: 25,
  config: CONFIG,
  steps: [{ at: 1, audio: "tor.wav", input: 2 }],
};

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries({ "tor.wav": wavBytes(codesOnly(TOR), RATE), ...files })) {
    writeFileSync(
      join(folder, name),
      content instanceof Uint8Array || typeof content === "string" ? content : JSON.stringify(content),
    );
  }
  return (name) => join(folder, name);
}

test("replay gives the same events and the same bytes each time, from a file that Windows saved too", () => {
  const windows = Buffer.from(
    `\ufeff${JSON.stringify({ ...SCENARIO, start: "2026-03-10 11:00:00 -0400" }, undefined, 2).replaceAll("\n", "\r\n")}`,
    "utf16le",
  );
  const path = folderWith({ "a.json": SCENARIO, "b.json": windows });
  const [first, second] = ["a", "b"].map((name) =>
    tocsin(["replay", path(`${name}.json`), "--air", path(`${name}.wav`)]),
  );
  expect(second).toEqual(first);
  const air = readFileSync(path("a.wav"));
  expect(air.equals(readFileSync(path("b.wav")))).toBe(true);
  expect(air.length).toBe(44 + 2 * 25 * RATE);
  const events = first.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(events.filter(({ header }) => header)).toMatchObject([
    { type: "received", header: TOR, source: "input:2", verdict: "forward" },
    { type: "air-start", header: ours(TOR) },
    { type: "air-end", header: ours(TOR) },
  ]);
});

test.each([
  [{ steps: [{ at: 1, audio: "missing.wav" }] }, "missing.wav"],
  [{ steps: [{ at: 1, audio: "bad.json" }] }, "bad.json"],
  [{ steps: [{ at: 1, audio: "tor.wav", input: 17 }] }, "steps.0.input"],
  [{ steps: [{ at: 1, serial: "com1", hex: "abc" }] }, "whole bytes"],
  [{ steps: [{ at: 1, sound: "tor.wav" }] }, "steps.0"],
  [{ start: "2026-03-10 15:00" }, "start: must be a time with its zone"],
  [{ config: { staton: {} } }, "staton: is not a known key"],
])("a scenario with %j gets one line that names the cause", (change, cause) => {
  const { status, stderr } = tocsin(["replay", folderWith({ "bad.json": { ...SCENARIO, ...change } })("bad.json")]);
  expect([status, stderr.trim().split("\n").length]).toEqual([1, 1]);
  expect(stderr).toContain(cause);
});

test.each([[["run", "--demo"]], [["run", "--port", "99999"]], [["replay"]], [["nonsense"]]])(
  "%j is a wrong call",
  (args) => {
    expect(tocsin(args).status).toBe(2);
  },
);
