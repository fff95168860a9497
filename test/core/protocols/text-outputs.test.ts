import fc from "fast-check";
import { expect, test } from "vitest";
import { toAscii } from "../../../src/core/base/ascii.js";
import {
  airEnd,
  airStart,
  alertView,
  asOurs,
  at,
  bytes,
  capAlert,
  machine,
  station,
  TORNADO,
  written,
} from "./support.js";

const SAGE_WORDS =
  "The National Weather Service has issued a Tornado Warning for Lapeer, MI beginning at 11:00 am and ending at 11:30 am (KDTX/NWS)";
const onAir = (port, alert) => written(machine(port).onEvent(airStart(alert), at(65)));
const received = (protocol, verdict) =>
  written(machine({ protocol }).onEvent({ type: "received", alert: alertView(), verdict }, at(5)));
const ticks = (port, seconds) =>
  Array.from({ length: seconds }, (_, second) => written(port.tick(at(second)))).join("");

test.each([
  ["“Don’t” — go…", '"Don\'t" - go...'],
  ["¡Evacúe Doña Ana, Mayagüez y Hawaiʻi!", "Evacue Dona Ana, Mayaguez y Hawai'i!"],
  ["1½ miles, −20°F", "1 1/2 miles, -20 degrees F"],
  ["one\r\n\ttwo\x02\x03\u200b three\u00a0", "one two three"],
  ["避难 now", "? now"],
])("toAscii keeps the meaning of %j", (text, ascii) => {
  expect(toAscii(text)).toBe(ascii);
});

test.each([
  ["warning", "1"],
  ["watch", "2"],
  ["advisory", "2"],
  ["test", "3"],
])("the Sage character generator marks a %s with %s", (severity, digit) => {
  expect(onAir({ protocol: "sage-cgen" }, alertView({ severity }))).toBe(`\x02${digit}${SAGE_WORDS}\x03`);
});

test("a text too long for the inserter goes out whole, in parts", () => {
  const text = Array.from({ length: 600 }, (_, index) => `word${index}`).join(" ");
  const port = machine({ protocol: "sage-cgen" });
  const first = written(port.onEvent(airStart(capAlert(text)), at(0)));
  const parts = (first + ticks(port, 600))
    .split("\x03")
    .slice(0, -1)
    .map((frame) => frame.slice(2));
  expect(first).toBe(`\x021${parts[0]}\x03`);
  expect(Math.max(...parts.map((part) => part.length))).toBeLessThanOrEqual(1990);
  expect(parts.join(" ")).toBe(text);
});

test("the Sage decoder output says what became of each header", () => {
  expect(onAir({ protocol: "sage-decoder" }, alertView())).toBe(`local:${asOurs(TORNADO)}\r\n${SAGE_WORDS}\r\n`);
  const words = ["forward", "hold", "log", "expired", "duplicate", "recovered"].map(
    (verdict) => received("sage-decoder", verdict).split(":")[0],
  );
  expect(words).toEqual(["match", "match", "nomatch", "nomatch", "dup", ""]);
});

test("the Sage news feed wraps each story between its tags", () => {
  const story =
    "The National Weather Service has issued a Tornado Warning for Lapeer, MI\r\nbeginning at 11:00 am and ending at 11:30 am (KDTX/NWS)";
  expect(onAir({ protocol: "sage-news" }, alertView())).toBe(
    `<ENDECSTART>\r\nLocal Alert sent at 03/10/26 11:01:05\r\n${story}\r\n${asOurs(TORNADO)}\r\n<ENDECEND>\r\n`,
  );
  expect(received("sage-news", "log")).toContain("\r\nReceived at 03/10/26 11:00:05 on monitor 1\r\n");
  expect(received("sage-news", "expired") + received("sage-news", "duplicate")).toBe("");
});

test("an RDS encoder shows every page before it gets its programme type back", () => {
  const alert = capAlert(
    `${"Leave the valley now and go north to the high school gym. ".repeat(2)}Do not use the bridge.`,
  );
  const port = machine({ protocol: "template" });
  const during = written([...port.onEvent(airStart(alert), at(0)), ...port.onEvent(airEnd(alert), at(0))]);
  expect((during + ticks(port, 60)).split("\r\n")).toEqual([
    "PTY=31",
    "TEXT=Leave the valley now and go north to the high school gym. Leave",
    "TEXT=the valley now and go north to the high school gym. Do not use",
    "TEXT=the bridge.",
    "PTY=0",
    "TEXT=WXYZ/FM",
    "",
  ]);
});

test("a template fills its placeholders, and a test has programme type 30", () => {
  const template = {
    start: ["{pty}|{event}|{eventName}|{severity}|{locations}|{until}|{text}"],
    page: [],
    lineEnd: "cr",
  };
  expect(onAir({ protocol: "template", template }, alertView({ severity: "test", text: "{pty}" }))).toBe(
    "30|TOR|Tornado Warning|test|Lapeer, MI|11:30 AM|{pty}\r",
  );
});

test("the Rivendell preset runs each cart once, and alert text cannot end a command", () => {
  const port = machine({ protocol: "template", template: { rivendell: { startCart: 50001, endCart: 50002 } } });
  const alert = alertView({ eventName: "Run!PN 1!" });
  const sent = (effects) => effects.map(({ bytes }) => bytes);
  expect(sent(port.onEvent(airStart(alert), at(0)))).toEqual(["EX 50001!", "LB EAS: Run.PN 1. until 11:30 AM!"]);
  expect(port.lineRestored()).toEqual([]);
  expect(sent(port.onEvent(airEnd(alert), at(0)))).toEqual(["EX 50002!", "LB!"]);
  expect([...port.lineRestored(), ...port.restarted(alert)]).toEqual([]);
});

test("no alert text can inject a control byte, a tag or a command", () => {
  const hostile = fc.constantFrom(
    "\x02",
    "\x03",
    "\r\n",
    "\x85",
    "\u2028",
    "<ENDECEND>",
    "＜ENDECSTART＞",
    "PTY=5",
    "local:",
    "ZCZC-",
    " ",
  );
  const text = fc
    .array(fc.oneof(hostile, fc.string({ unit: "binary" })), { maxLength: 30 })
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, (words) => {
      const alert = capAlert(words);
      const tft = machine({ protocol: "tft-cg" });
      tft.onEvent(airStart(alert), at(0));
      const crawls = [
        onAir({ protocol: "sage-cgen" }, alert),
        ...["\x02\x06\x03", "\x02\x08\x03"].map((ask) => written(tft.receive(bytes(ask), at(1)))),
      ];
      for (const crawl of crawls) expect(crawl.slice(2, -1)).toMatch(/^[ -~]*$/);
      expect(onAir({ protocol: "sage-decoder" }, alert)).toMatch(/^local:[ -~]+\r\n(?!.*local:)[ -~]*\r\n$/);
      expect(onAir({ protocol: "sage-news" }, alert).match(/<ENDEC|ZCZC-|[^ -~\r\n]/g)).toEqual([
        "<ENDEC",
        "ZCZC-",
        "<ENDEC",
      ]);
      expect(onAir({ protocol: "template" }, alert)).toMatch(/^PTY=31\r\nTEXT=[ -<>-~]{0,64}\r\n$/);
    }),
    { seed: 1 },
  );
});

test("after a power cut on air, the RDS encoder and the data port are told that the alert is over", async () => {
  const unit = await station({
    mode: "manual",
    ports: { rds: { protocol: "template" }, com1: { protocol: "eas-data" } },
  });
  unit.hear(TORNADO);
  await unit.sim.run(25, 100);
  unit.sim.command({ type: "send" });
  await unit.runTo(() => unit.aired().length > 0);
  await unit.sim.run(9, 100);
  unit.sim.cutPower();
  await unit.runTo(() => unit.of("air-end").length > 0);
  expect(unit.said("rds").slice(-2)).toEqual(["PTY=0\r\n", "TEXT=WXYZ/FM\r\n"]);
  expect(unit.said("com1").at(-1)).toMatch(/NNNN$/);
});

test("an RDS encoder whose line was down when the alert ended still gets its programme type back", async () => {
  const unit = await station({ ports: { rds: { protocol: "template" } } });
  unit.hear(TORNADO);
  await unit.runTo(() => unit.aired().length > 0);
  unit.sim.board.line("rds").fault = "unplugged";
  await unit.sim.run(60, 200);
  unit.sim.board.line("rds").fault = undefined;
  await unit.sim.run(1);
  expect(unit.said("rds").filter((line) => line.startsWith("PTY"))).toEqual(["PTY=31\r\n", "PTY=0\r\n"]);
});

test("an RDS encoder gets its programme type back after a power cut between the EOM and the last page", async () => {
  const unit = await station({ ports: { rds: { protocol: "template", template: { pageSeconds: 60 } } } });
  const types = () => unit.said("rds").filter((line) => line.startsWith("PTY"));
  unit.hear(TORNADO, 0);
  await unit.runTo(() => unit.of("air-end").length > 0);
  await unit.sim.run(1, 100);
  unit.sim.cutPower();
  await unit.sim.run(6, 100);
  expect(types()).toEqual(["PTY=31\r\n", "PTY=0\r\n"]);
  // One that connects to a listening port does so too late to have heard that.
  unit.sim.board.line("rds").callers++;
  await unit.sim.run(1, 100);
  expect(types().slice(2)).toEqual(["PTY=0\r\n"]);
});
