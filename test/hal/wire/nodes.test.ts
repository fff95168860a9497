import fc from "fast-check";
import { expect, test } from "vitest";
import { lwrp } from "../../../hal/wire/lwrp.js";
import { LineSplitter } from "../../../hal/wire/node-dialect.js";
import { wheatnet } from "../../../hal/wire/wheatnet.js";
import { damaged, RUNS } from "./packets.js";

const report = (subject, value) => ({ type: "report", subject, value });
const LINES = [
  [lwrp, 'VER NGPO:2/2 DEVN:"node" LWRP:1.4.2', { type: "pong" }],
  [lwrp, "GPI 2 hhLhh", report("GPI 2", "hhlhh")],
  [lwrp, 'GPO 12 "Hhhhl"', report("GPO 12", "hhhhl")],
  [lwrp, 'DST 1 NAME:"a ADDR:9" ADDR:"239.192.0.101 <Studio A>" NCHN:2', report("DST 1", "239.192.0.101")],
  [lwrp, "DST 1 ADDR:357", report("DST 1", "239.192.1.101")],
  [lwrp, 'DST 3 ADDR:""', report("DST 3", "")],
  [lwrp, "ERROR 1000 bad\x07 command", { type: "refusal", text: "ERROR 1000 bad command" }],
  [lwrp, "BEGIN", undefined],
  [lwrp, "GPI 2 hhLh", undefined],
  [wheatnet, "<SYS|SLIO:128>", { type: "pong" }],
  [wheatnet, "<SLIOEVENT:7|LVL:1>", report("SLIO 7", "1")],
  [wheatnet, "<SLIO:7|LVL:0>", report("SLIO 7", "0")],
  [wheatnet, "<SLIOEVENT:7|LVL:2>", undefined],
];

test.each(LINES.map(([dialect, ...rest]) => [...rest, dialect]))("%j is understood", (line, message, dialect) => {
  expect(dialect.parse(line)).toEqual(message);
});

test("a write leaves a port's other pins alone", () => {
  const pin = (number) => ({ kind: "livewire", side: "GPO", number: 2, pin: number });
  expect([lwrp.write(pin(1), true), lwrp.write(pin(5), false)]).toEqual(["GPO 2 lxxxx", "GPO 2 xxxxh"]);
});

test("lines are the same however they end and wherever the stream is cut, and an endless one is dropped", () => {
  const ends = fc.array(fc.constantFrom("\n", "\r\n", "\r\r\n"), { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(ends, fc.integer({ min: 1, max: 900 }), ([a, b, c], step) => {
      const text = `GPI 1 hhhhh${a}${"x".repeat(3000)}GPI 1 lllll${b}END${c}`;
      const splitter = new LineSplitter();
      const lines = text.match(new RegExp(`[^]{1,${step}}`, "g")).flatMap((part) => splitter.push(part));
      expect(lines).toEqual(["GPI 1 hhhhh", "END"]);
    }),
    RUNS,
  );
});

test("nothing that a node says can become a second command, or put a control character in an alarm", () => {
  const route = { kind: "livewire-route", destination: 1, source: "239.192.0.9" };
  fc.assert(
    fc.property(damaged(...LINES.map(([, line]) => Buffer.from(line))), (bytes) => {
      const line = Buffer.from(bytes).toString("latin1");
      for (const message of [lwrp.parse(line), wheatnet.parse(line)]) {
        if (message?.type === "refusal") expect(message.text).toMatch(/^[ -~]{0,80}$/);
        if (message?.type === "report")
          expect(lwrp.write(route, false, message.value)).toMatch(/^DST 1 ADDR:"[!#-~]*"$/);
      }
    }),
    { ...RUNS, numRuns: 10 * RUNS.numRuns },
  );
});
