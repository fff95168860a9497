import fc from "fast-check";
import { expect, test } from "vitest";
import { glyph } from "../../../src/core/panel/font.js";
import { COLUMNS, ROWS } from "../../../src/core/panel/screen.js";
import { airing, alert, bench, held, input, START } from "./bench.js";

const LONG = "Ünïcode 名前 and a name that is much longer than any row";
const SETTINGS = { templates: [{ name: LONG, event: "EVI" }], station: { timeZone: "Asia/Kolkata" } };
const SITUATIONS = [
  { queue: [], onAir: undefined, unread: undefined },
  { queue: [held("NPT", { reason: LONG }), held("SVR", { audio: "a.wav", expiresAt: START + 99 * 3_600_000 })] },
  { onAir: airing(), unread: alert("FFW", { text: LONG.repeat(30) }), recent: [alert("FLS")] },
  { onAir: { what: LONG, since: START, relayClosed: true } },
  { alarms: Array.from({ length: 12 }, (_, code) => ({ code: `${code}`, text: LONG, since: START })) },
  { inputs: [1, 2, 3, 4, 5, 6, 7, 8].map((number) => input(number, { name: LONG, role: "microphone" })) },
  { inputs: [], addresses: ["https://[2001:db8:1234:5678:9abc:def0:1234:5678]:8443"], holdOff: true },
];

const weighted = (weight: number, value: unknown) => ({ weight, arbitrary: fc.constant(value) });
const moves = fc.array(
  fc.oneof(
    weighted(24, "down"),
    weighted(18, "up"),
    weighted(24, "select"),
    weighted(10, "back"),
    weighted(6, "hold"),
    { weight: 1, arbitrary: fc.constantFrom(...SITUATIONS) },
  ),
  { minLength: 250, maxLength: 250 },
);

const BOX = glyph("\0");

/** What would not fit the glass or the font. */
function flaws({ rows }) {
  const bad = rows.filter(
    ({ text, large }) => text.length > (large ? 10 : COLUMNS) || [...text].some((one) => glyph(one) === BOX),
  );
  return rows.length > ROWS ? rows : bad;
}

async function wander(key: boolean, who: (b) => unknown) {
  const done = [];
  const property = fc.asyncProperty(moves, async (list) => {
    const b = await bench({ key, settings: SETTINGS });
    b.entries = [{ seq: 1, at: START, kind: "system", text: LONG }];
    const fingers = who(b);
    for (const move of list) {
      if (typeof move !== "string") await b.set(move);
      else await (move === "hold" ? fingers.hold() : fingers.tap(move));
      expect(flaws(b.panel.screen)).toEqual([]);
      // The bench's host accepts whatever is valid.
      expect(b.text).not.toContain("Not done");
    }
    done.push(...b.commands.map(({ type }) => type), ...b.patches.map(() => "settings"));
    if (b.recoveries > 0) done.push("recovery");
    if (b.lampTests.length > 0) done.push("lamp-test");
  });
  await fc.assert(property, { seed: 11, numRuns: Number(process.env.PANEL_RUNS ?? 12), endOnFailure: true });
  return [...new Set(done)];
}

test("no run of presses gives a screen that overflows, or a command or setting that is not valid", async () => {
  expect(await wander(true, (b) => b)).toEqual(expect.arrayContaining(["settings", "send", "abort", "weekly-test"]));
});

test("no run of presses does more than mark a message read while the panel is locked", async () => {
  expect((await wander(false, (b) => b)).filter((type) => type !== "mark-read")).toEqual([]);
});

test("no run of a viewer's presses does anything, even with the key turned", async () => {
  expect(await wander(true, (b) => b.remote("read"))).toEqual([]);
});

test("no two characters look the same", () => {
  const ascii = Array.from({ length: 95 }, (_, code) => String.fromCharCode(32 + code));
  expect(new Set([...ascii, "\0"].map((one) => glyph(one).join())).size).toBe(96);
});
