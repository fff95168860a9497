import fc from "fast-check";
import { expect, test } from "vitest";
import { formatHeader } from "../../../src/core/same/header.js";
import {
  alertView,
  asOurs,
  at,
  bytes,
  cutAt,
  dataBursts,
  machine,
  NATIONAL,
  ofType,
  station,
  TORNADO,
  written,
} from "./support.js";

const DATA = { ports: { com1: { protocol: "eas-data" } } };

/** Each chunk comes a tick after the last, and then the line goes quiet. */
function effectsOf(...chunks) {
  const port = machine({ protocol: "eas-data" });
  const effects = chunks.flatMap((chunk, index) =>
    port.receive(typeof chunk === "string" ? bytes(chunk) : chunk, at(index / 50)),
  );
  return [...effects, ...[10, 30].flatMap((second) => port.tick(at(second)))];
}
const headersIn = (...chunks) => ofType(effectsOf(...chunks), "header").map(({ header }) => formatHeader(header));
const once = (text) => dataBursts(text, 1);
const DAMAGED = TORNADO.replace("026087", "026088");

test("a header needs two of three bursts to match exactly", () => {
  expect(headersIn(dataBursts(TORNADO))).toEqual([TORNADO]);
  expect(headersIn(once(TORNADO), once(DAMAGED), once(TORNADO))).toEqual([TORNADO]);
  expect(headersIn(once(TORNADO), once(DAMAGED), once(NATIONAL), once(TORNADO))).toEqual([]);
  expect(effectsOf(once(TORNADO))).toMatchObject([{ type: "rejected", header: TORNADO }]);
});

test("bursts a minute apart are not one message", () => {
  const port = machine({ protocol: "eas-data" });
  const effects = [0, 60].flatMap((second) => port.receive(bytes(once(TORNADO)), at(second)));
  expect(ofType(effects, "header")).toEqual([]);
});

test("a header quoted in text, without a preamble, is no alert", () => {
  expect(headersIn(`match:${TORNADO}\r\n`.repeat(3))).toEqual([]);
});

const LONGEST = TORNADO.replace("026087", Array(31).fill("026087").join("-"));
const SHORT_SENDER = TORNADO.replace("KDTX/NWS", "Wx+1");

test.each([
  [
    "the eighth bit set",
    once("") + [...TORNADO].map((one) => String.fromCharCode(one.charCodeAt(0) | 128)).join(""),
    TORNADO,
  ],
  ["Sage's padding", `\0\xab${once(TORNADO)}\xff\xff\xff`, TORNADO],
  ["a short preamble and line ends", `\xab\xab\xab\xab${TORNADO}\r\n`, TORNADO],
  ["a short sender", once(SHORT_SENDER), SHORT_SENDER],
  ["no last dash", once(TORNADO.slice(0, -1)), TORNADO],
  ["31 locations", once(LONGEST), LONGEST],
])("a real encoder's habits are read: %s", (_, burst, header) => {
  expect(headersIn(burst, burst)).toEqual([header]);
});

test("matching bursts that break the grammar are logged with the reason", () => {
  expect(effectsOf(dataBursts(TORNADO.replace("026087", "26087")))).toMatchObject([
    { type: "rejected", text: expect.stringContaining('"26087" is not six digits') },
  ]);
});

test("one EOM ends a message, and does not hide the next header", () => {
  const effects = effectsOf(dataBursts(TORNADO), dataBursts("NNNN"), dataBursts(NATIONAL), once("NNNN"));
  expect(effects.map(({ type }) => type).filter((type) => type !== "acted")).toEqual([
    "header",
    "eom",
    "header",
    "eom",
  ]);
});

test("a header is found in any noise and across any splits, and nothing else is", () => {
  const noise = fc.uint8Array({ maxLength: 400, size: "max" });
  fc.assert(
    fc.property(fc.tuple(noise, noise, noise), fc.array(fc.nat()), ([before, between, after], places) => {
      const data = Buffer.concat([before, bytes(once(TORNADO)), between, bytes(once(TORNADO)), after]);
      expect(headersIn(...cutAt(data, places))).toEqual([TORNADO]);
    }),
    { seed: 1 },
  );
});

test("any mix of fragments has the same effects split as whole", () => {
  const fragment = fc.constantFrom(
    "\xab",
    "\xab\xab",
    "ZCZC-",
    "NNNN",
    "+",
    "-",
    "\0",
    "\xff",
    once(TORNADO),
    once(SHORT_SENDER),
  );
  fc.assert(
    fc.property(fc.array(fragment, { maxLength: 40, size: "max" }), fc.array(fc.nat()), (fragments, places) => {
      const data = bytes(fragments.join(""));
      expect(effectsOf(...cutAt(data, places))).toEqual(effectsOf(data));
    }),
    { seed: 1 },
  );
});

test("a flood of valid headers is capped, and an EAN behind it still counts", () => {
  const flood = Array.from({ length: 500 }, (_, index) => dataBursts(TORNADO.replace("026087", `${100_000 + index}`)));
  const headers = headersIn(flood.join("") + dataBursts(NATIONAL));
  expect([headers.length, headers.at(-1)]).toEqual([31, NATIONAL]);
});

test("received or selected headers can be sent in place of those that air", () => {
  const sentFor = (send, verdict) =>
    written(
      machine({ protocol: "eas-data", data: { send } }).onEvent(
        { type: "received", alert: alertView(), verdict },
        at(0),
      ),
    );
  expect(sentFor("received", "log")).toBe(dataBursts(TORNADO) + dataBursts("NNNN"));
  expect(sentFor("selected", "hold")).toBe(dataBursts(TORNADO) + dataBursts("NNNN"));
  expect(
    sentFor("selected", "log") +
      sentFor("received", "duplicate") +
      sentFor("received", "recovered") +
      sentFor("sent", "forward"),
  ).toBe("");
});

test("a header from the data port airs, and leaves by it with our call sign", async () => {
  const unit = await station(DATA);
  unit.send("com1", dataBursts(TORNADO) + dataBursts("NNNN"));
  await unit.runTo(() => unit.of("air-end").length > 0);
  expect(unit.said("com1")).toEqual([dataBursts(asOurs(TORNADO)), dataBursts("NNNN")]);
  unit.send("com1", unit.said("com1").join(""));
  await unit.sim.run(5, 100);
  expect(unit.of("received").map(({ verdict }) => verdict)).toEqual(["forward", "duplicate"]);
});

test("an expired header, or one on a port that only sends, does not air", async () => {
  const unit = await station({ ports: { ...DATA.ports, out: { protocol: "eas-data", data: { receive: false } } } });
  unit.send("com1", dataBursts(TORNADO.replace("0691500", "0691400")) + dataBursts("NNNN"));
  unit.send("out", dataBursts(TORNADO) + dataBursts("NNNN"));
  await unit.sim.run(10, 100);
  expect([unit.of("received").map(({ verdict }) => verdict), unit.closures()]).toEqual([["expired"], 0]);
});

test("a wrong baud rate is logged once, however long it lasts", async () => {
  const unit = await station(DATA);
  for (let second = 0; second < 60; second++) {
    unit.send("com1", "\xf8\x80x\xfe".repeat(500));
    await unit.sim.run(1, 500);
  }
  expect(unit.log("rejected")).toMatchObject([{ text: expect.stringContaining("baud rate") }]);
});
