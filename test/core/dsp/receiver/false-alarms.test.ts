import { expect, test } from "vitest";
import { alert, bursts, Chance, inTurn, keyed, quiet, RATE, TORNADO, thrice } from "./air.js";
import { listen, messages } from "./listen.js";
import { data, programme } from "./programme.js";

test("talk, music on mark and space, and hiss give no burst at all", () => {
  const chance = new Chance(1);
  expect(listen(inTurn(programme(chance), programme(chance), programme(chance)))).toEqual([]);
});

test("random data on SAME's own tones never ends a message", () => {
  expect(listen(data(120, new Chance(1)))).toEqual([]);
});

test("a beat that matches seven bits in eight of an end of message is not one", () => {
  const repeated = (bits: number[], times: number) => Array(times).fill(bits).flat();
  const beat = keyed([...repeated([0, 1], 64), ...repeated([0, 1, 1, 1], 8)]);
  expect(listen(inTurn(quiet(1), beat, quiet(1)))).toEqual([]);
});

test.each(["", "N", "NNNX", "MMMM"])("a preamble and %j is not an end of message", (text) => {
  expect(messages(bursts(thrice(text)))).not.toContain("eom");
});

test("NNNN with no preamble is not an end of message", () => {
  expect(messages(bursts(thrice("NNNNNNNN"), { preamble: 0 }))).toEqual([]);
});

test("an alert that cuts into programme is heard", () => {
  const chance = new Chance(2);
  const audio = inTurn(programme(chance).subarray(0, 15 * RATE), alert(TORNADO).subarray(RATE), data(2, chance));
  expect(messages(audio)).toEqual([`valid ${TORNADO}`, "eom"]);
});
