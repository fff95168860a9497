/** Which copy of a warning airs, and how soon. */
import { expect, test } from "vitest";
import { eomCells, headerCells, lasting, PROGRAM, SILENCE, sourceCells, wordCells } from "../../network/tokens.js";
import { Desk, header, ours, RECORDED, sentBy, TOR, upTo } from "../../support/desk.js";

const RELAYED = sentBy(TOR, "WLP2/FM");
const POOR = ["silent", "static", "drowned", "noisy", "gap", "vanishes", "no-eom"];
const FIRST_WORD = 15;
const isWhole = (words, count) => upTo(count).every((n) => words.includes(n)) && words.at(-1) === count - 1;

test.each(POOR)("a copy that is %s waits for a clean one that is still coming", (damage) => {
  const desk = new Desk(RECORDED)
    .hears(TOR, { words: 24, damage })
    .hears(RELAYED, { words: 24, input: 2, at: 12 })
    .until(200);
  const [{ words, program }, ...more] = desk.sent();
  expect([words.map(({ n }) => n), words[0].noisy, program, more]).toEqual([upTo(24), false, [], []]);
  expect(desk.log("sent-start")[0].text).toMatch(/Input 2 has a clear voice; Input 1 \w+/);
  expect(desk.status.recent[0]).toMatchObject({ standing: "aired", copy: { source: { id: "2" } } });
});

test.each(POOR)("a live relay of a copy that is %s ends with every word, and no other station's program", (damage) => {
  const desk = new Desk().hears(TOR, { words: 30, damage }).hears(RELAYED, { words: 30, input: 2, at: 6 }).until(200);
  const [{ program }] = desk.sent();
  expect([desk.aired.length, isWhole(desk.words[0], 30), program.length <= 1, desk.deadAir <= 3]).toEqual([
    1,
    true,
    true,
    true,
  ]);
});

test.each(["drowned", "noisy", "gap", "vanishes", "no-eom"])("the only copy airs, though it is %s", (damage) => {
  const desk = new Desk(RECORDED).hears(TOR, { words: 24, damage }).until(130);
  expect([desk.words.length, desk.words[0].slice(0, 8), desk.deadAir <= 10]).toEqual([1, upTo(8), true]);
});

test("a good copy waits for nothing", () => {
  const desk = new Desk(RECORDED).hears(TOR).hears(RELAYED, { words: 90, input: 2, at: 5 }).until(30);
  expect(desk.sent()[0].from).toBeLessThan(23);
});

test("a poor copy waits a bounded time for one that never ends", () => {
  const desk = new Desk(RECORDED)
    .hears(TOR, { damage: "noisy" })
    .hears([...headerCells(RELAYED), ...lasting(120, PROGRAM)], { input: 2, at: 15 });
  expect(desk.until(100).sent()[0].from).toBeLessThan(85);
});

test("a copy with no voice waits for the relay of a station that records and forwards", () => {
  const desk = new Desk(RECORDED)
    .hears(TOR, { words: 10, damage: "static" })
    .hears(RELAYED, { words: 10, input: 2, at: 28 });
  expect(desk.until(150).words).toEqual([upTo(10)]);
});

test("a voice that comes after the alert has aired without one is the operator's, and both raise alarms", () => {
  const desk = new Desk().hears(TOR, { damage: "silent" }).hears(RELAYED, { input: 2, at: 90 }).until(200);
  expect([desk.words, desk.alarms]).toEqual([[[]], ["sent-without-voice", "alert-cut-short"]]);
  desk.command({ type: "send" });
  expect(desk.run(40).words).toEqual([[], upTo(5)]);
});

test("a station that was cut short and sends again is believed the second time", () => {
  const cutShort = [...sourceCells(TOR, 1, 30).slice(0, 40), ...lasting(20, PROGRAM), ...eomCells()];
  const desk = new Desk(RECORDED).hears([...cutShort, ...sourceCells(TOR, 1, 30)]).until(200);
  expect([desk.words, desk.sent()[0].program]).toEqual([[upTo(30)], []]);
});

test.each([20, 110])("the first word of a live warning of %i s airs within 18 s, after the poll for CAP", (words) => {
  const desk = new Desk({ cap: { enabled: true } }).hears(TOR, { words }).until(200);
  expect([desk.words, desk.sent()[0].words[0].t - FIRST_WORD <= 18]).toEqual([[upTo(words)], true]);
  expect(desk.log("decision")[0].text).toContain("IPAWS has no CAP copy");
  expect(desk.log("sent-end")[0].delaySeconds).toBeCloseTo(desk.sent()[0].words[0].t - FIRST_WORD, -0.7);
});

test("a live warning that a break holds loses no word", () => {
  expect(new Desk().holdsOff().hears(TOR, { words: 40 }).until(45).holdsOff(false).until(150).words).toEqual([
    upTo(40),
  ]);
});

test("a live warning that moves early starts over, since what came first may have been program", () => {
  const stepped = [
    ...sourceCells(TOR, 1, 30).slice(0, 2 * FIRST_WORD - 1),
    ...lasting(18, PROGRAM),
    ...lasting(60, SILENCE),
  ];
  const desk = new Desk().hears(stepped).hears(RELAYED, { words: 30, input: 2, at: 8 }).until(200);
  expect([desk.sent()[0].program.length > 0, desk.words]).toEqual([true, [upTo(30)]]);
});

test("a live warning keeps the reset time", () => {
  const desk = new Desk().hears(TOR, { words: 200 }).until(260);
  expect([desk.outcomes, Math.floor(desk.words[0].length / 10)]).toEqual([["complete"], 12]);
});

test("a live warning passes over a long pause, and keeps the words after it", () => {
  const cells = sourceCells(TOR, 1, 20).toSpliced(49, 0, ...lasting(18, SILENCE));
  const desk = new Desk().hears(cells).until(120);
  expect([desk.words, desk.deadAir <= 10]).toEqual([[upTo(20)], true]);
});

test("a lost EOM does not hide the next header", () => {
  const next = header({ event: "SVR" });
  const desk = new Desk().hears([...headerCells(TOR), ...wordCells(1, 5), ...sourceCells(next, 2, 5)]);
  expect(desk.until(120).aired).toEqual([TOR, next].map(ours));
});

test("a manual reset ends a message that has lost its EOM", () => {
  const desk = new Desk(RECORDED).hears(TOR, { damage: "no-eom" }).until(25);
  expect(desk.aired).toEqual([]);
  desk.command({ type: "reset" });
  expect(desk.run(5).aired).toEqual([ours(TOR)]);
});

test("a header far under the open message's own ends nothing, and borrows none of its words", () => {
  const other = { kind: "burst", text: header({ event: "SVR" }), faint: true };
  const cells = sourceCells(TOR, 1, 20).map((cell, n) => (n === 35 || n === 39 ? { ...cell, under: other } : cell));
  expect(new Desk(RECORDED).hears(cells).until(150).words.toSorted()).toEqual([[], upTo(20)]);
});
