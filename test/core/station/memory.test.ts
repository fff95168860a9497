/** Version 1 of station.json, as the first release wrote it. */
import { expect, test } from "vitest";
import { parseHeader } from "../../../src/core/same/header.js";
import { parseMemory } from "../../../src/core/station/memory-versions.js";
import { Desk, header, ours, RMT, START, TOR } from "../../support/desk.js";

const CEM = header({ origin: "CIV", event: "CEM" });
const SVR = header({ event: "SVR" });
const copy = (n, text, more = {}) => ({
  id: `20260310-150000-${n}`,
  header: parseHeader(text).header,
  text: "Words.",
  source: { kind: "input", id: "1", name: "Input 1" },
  receivedAt: START,
  message: { state: "ended", speech: false, seconds: 0, hadEom: true },
  ...more,
});
const entry = (copies, more = {}) => ({ copies, approved: false, mandatory: false, delay: 0, failures: 0, ...more });

const [onAir, aired] = [copy(1, TOR, { sentAt: START }), copy(4, SVR, { sentAt: START })];
const fromCap = copy(2, CEM, {
  source: { kind: "cap", id: "ipaws", name: "IPAWS" },
  cap: { file: "cap/1.xml", reference: "A1" },
});
const VERSION_1 = {
  known: [onAir, fromCap, aired].map((one) => ({ header: one.header, fromCap: one === fromCap, heardAt: START })),
  queue: [
    entry([onAir]),
    entry([fromCap], { hold: { cause: "rule", text: "Rule 2 holds it for the operator." } }),
    entry([copy(3, RMT)], { mandatory: true }),
  ],
  history: { recent: [onAir, fromCap, aired], unread: fromCap, count: 4 },
  open: { copy: onAir, header: ours(TOR) },
  weeklyTest: { coveredAt: START },
  testWatch: { inputs: { 1: { since: START - 1000, heardAt: START } } },
};

function started() {
  const desk = new Desk({ cap: { enabled: true } }).until(1).cutsPower();
  desk.unit.memory = parseMemory(VERSION_1, 1);
  return desk.run(6);
}

test("its open header gets its EOM, and what waited airs or goes on waiting", () => {
  const desk = started().run(100);
  expect([desk.outcomes, desk.aired]).toEqual([["interrupted", "complete", "complete"], [TOR, RMT].map(ours)]);
  expect(desk.status).toMatchObject({ queue: [{ state: "held", text: "Words." }], unread: { id: fromCap.id } });
  expect(desk.status.recent.find(({ id }) => id === aired.id)).toMatchObject({ standing: "aired", sentAt: START });
});

test("its duplicates are still known, and a cancel still finds its CAP alert", () => {
  const desk = started().hears(SVR).publishes("A2", { replaces: "A1" }).run(100);
  expect([desk.verdicts, desk.status.queue]).toEqual([["duplicate"], []]);
  expect(desk.log("received")[0].alert).toMatch(/-5$/);
});
