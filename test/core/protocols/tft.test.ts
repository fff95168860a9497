import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../hal/sim/board.js";
import {
  airEnd,
  airStart,
  alertView,
  asOurs,
  at,
  bytes,
  capAlert,
  cutAt,
  machine,
  NATIONAL,
  ofType,
  station,
  TORNADO,
  written,
} from "./support.js";

const [HEADER, VOICE_AND_EOM, TRANSLATION, , TEXT, ANNOUNCEMENT, VOICE, ERROR] = [4, 5, 6, 7, 8, 9, 10, 11].map(
  (code) => `\x02${String.fromCharCode(code)}\x03`,
);
const waiting = (header) => `\x02\x07${header}\x03`;
const TFT = { ports: { com2: { protocol: "tft-cg" } } };
const TRANSLATED =
  "A TORNADO WARNING HAS BEEN ISSUED FOR THE FOLLOWING COUNTIES/AREAS: \r\nLAPEER, MI; \r\n" +
  "AT 11:00 AM ON MAR 10, 2026 EFFECTIVE UNTIL 11:30 AM. \r\nMESSAGE FROM KDTX/NWS. \r\n" +
  "ORIGINATOR: NATIONAL WEATHER SERVICE.";

function offered(alert = alertView(), options = {}) {
  const port = machine({ protocol: "tft-cg", ...options });
  const first = port.onEvent({ type: "offer", alert, waits: true }, at(0));
  return { port, first, ask: (text, second = 1) => port.receive(bytes(text), at(second)) };
}
const paced = (effects) => ofType(effects, "pace").map(({ request }) => request);

describe("on the wire", () => {
  test("Message Waiting goes three times, 2 s apart, and the error follows at six seconds", () => {
    const { port, first } = offered();
    const later = [1.98, 2, 3.98, 4, 5.98, 6, 8].map((second) => written(port.tick(at(second))));
    expect([written(first), ...later]).toEqual([
      waiting(TORNADO),
      "",
      waiting(TORNADO),
      "",
      waiting(TORNADO),
      "",
      ERROR,
      "",
    ]);
  });

  test("the translation is framed as a real unit sends it, or bare as the note says", () => {
    expect(written(offered().ask(TRANSLATION))).toBe(`\x02\x06${TRANSLATED}\x03`);
    expect(written(offered(alertView(), { tft: { replies: "bare" } }).ask(TRANSLATION))).toBe(TRANSLATED + TRANSLATION);
  });

  test("a translation may be asked for again, and claims the alert once", () => {
    const { port, ask } = offered();
    const effects = [...ask(TRANSLATION), ...ask(TRANSLATION, 3), ...port.tick(at(7))];
    expect(written(effects)).toBe(`\x02\x06${TRANSLATED}\x03`.repeat(2));
    expect(paced(effects)).toEqual(["claim"]);
  });

  test("a period that ends on another day says so", () => {
    const { ask } = offered(alertView({ header: TORNADO.replace("+0030", "+2400") }));
    expect(written(ask(TRANSLATION))).toContain("UNTIL 11:00 AM ON MAR 11, 2026.");
  });

  test("CAP text is whole in the translation and in the text message", () => {
    const { ask } = offered(capAlert("Don’t cross Cañon Road."));
    expect(written(ask(TRANSLATION))).toBe("\x02\x06DON'T CROSS CANON ROAD.\x03");
    expect(written(ask(TEXT))).toBe("\x02\x08Don't cross Canon Road.\x03");
  });

  test("with no alert, a poll gets silence and a request gets the error", () => {
    const port = machine({ protocol: "tft-cg" });
    expect(port.receive(bytes(TRANSLATION), at(0))).toEqual([]);
    const effects = port.receive(bytes(TEXT + HEADER + VOICE + VOICE_AND_EOM), at(0));
    expect([written(effects), paced(effects)]).toEqual([ERROR.repeat(4), []]);
  });

  test("requests sent together run one after the other, and a retry does not run twice", () => {
    const { port, ask } = offered();
    expect(paced(ask(`${TRANSLATION}\r\n${HEADER}\r\n${HEADER}\r\n${VOICE_AND_EOM}`))).toEqual(["claim", "header"]);
    const effects = port.onEvent({ type: "step-done", step: "header", ok: true }, at(20));
    expect([written(effects), paced(effects)]).toEqual([HEADER, ["voice-and-eom"]]);
  });

  test("on a noisy line the alert's own steps are obeyed, and nothing else", () => {
    const { port, ask } = offered();
    expect(paced(ask(`xx${TRANSLATION}xx${ANNOUNCEMENT}${VOICE}xx${HEADER}`))).toEqual(["claim", "header"]);
    port.onEvent({ type: "step-done", step: "header", ok: true }, at(20));
    expect(paced(ask(`xx${HEADER}xx${VOICE_AND_EOM}`, 21))).toEqual(["voice-and-eom"]);
  });

  test("a flood of requests is not answered with a flood, and does not drown the one that matters", () => {
    const effects = offered().ask(TRANSLATION.repeat(2000) + HEADER);
    expect(ofType(effects, "write").length).toBeLessThan(25);
    expect(paced(effects)).toEqual(["claim", "header"]);
  });

  test("a port that only shows text keeps its crawl up until the alert ends", () => {
    const port = machine({ protocol: "tft-cg", tft: { paces: false } });
    expect(port.onEvent({ type: "offer", alert: alertView(), waits: true }, at(0))).toEqual([]);
    expect(written(port.onEvent(airStart(alertView()), at(1)))).toBe(waiting(TORNADO));
    expect(port.receive(bytes(HEADER + VOICE_AND_EOM), at(2))).toEqual([{ type: "write", bytes: HEADER }]);
    expect(written(port.onEvent(airEnd(alertView()), at(30)))).toBe(VOICE_AND_EOM);
  });

  test("any bytes, split anywhere, have the same effects as whole", () => {
    const stream = fc.array(
      fc.oneof(
        fc.integer({ min: 0, max: 255 }),
        fc.integer({ min: 2, max: 11 }),
        fc.constantFrom([2, 4, 3], [2, 6, 3], [2, 9, 3]),
      ),
      { maxLength: 60 },
    );
    const run = (chunks) => {
      const { port } = offered();
      return chunks.flatMap((chunk) => port.receive(chunk, at(1)));
    };
    fc.assert(
      fc.property(stream, fc.array(fc.nat()), (values, places) => {
        const data = Uint8Array.from(values.flat());
        expect(run(cutAt(data, places))).toEqual(run([data]));
      }),
      { seed: 1 },
    );
  });

  test("noise spells requests, and none reaches the station", () => {
    const port = machine({ protocol: "tft-cg" });
    const random = seededRandom(1);
    const noise = Buffer.alloc(960 * 60);
    const effects = [];
    // Only the twelve low codes, which spell as many requests in a minute as all 256 do in days.
    for (let index = 0; index < noise.length; index++) noise[index] = 12 * random();
    for (let second = 0; second < 60; second++)
      effects.push(...port.receive(noise.subarray(960 * second, 960 * (second + 1)), at(second)));
    expect(effects.some(({ text }) => text?.includes("the line is noisy"))).toBe(true);
    expect(paced(effects)).toEqual([]);
  });
});

describe("through the whole unit", () => {
  async function claimed(config = {}) {
    const unit = await station({ ...TFT, ...config });
    const ask = async (request) => {
      const before = unit.said("com2").length;
      unit.send("com2", request);
      await unit.runTo(() => unit.said("com2").length > before);
      return unit.said("com2")[before];
    };
    unit.hear(TORNADO);
    await unit.runTo(() => unit.said("com2").length > 0);
    await ask(TRANSLATION);
    return { ...unit, ask };
  }

  test("each request closes and opens the relay, may repeat, and is concluded", async () => {
    const unit = await claimed();
    await unit.sim.run(30, 100);
    expect(unit.closures()).toBe(0);
    for (const [index, request] of [HEADER, HEADER, VOICE, VOICE, VOICE_AND_EOM].entries()) {
      expect(await unit.ask(request)).toBe(request);
      expect([unit.closures(), unit.of("relay", { name: "on-air" }).at(-1).closed]).toEqual([index + 1, false]);
    }
    expect(unit.of("air-end")).toMatchObject([{ header: asOurs(TORNADO), outcome: "complete" }]);
    expect(unit.log("port").map(({ hex }) => hex)).toEqual([
      "020603",
      "020403",
      "020403",
      "020a03",
      "020a03",
      "020503",
    ]);
  });

  test("the announcement plays on request, and is an error while none is stored", async () => {
    const unit = await station(TFT);
    unit.send("com2", ANNOUNCEMENT);
    await unit.sim.run(1);
    unit.hear(TORNADO.replace("TOR", "ADR"));
    expect(unit.sim.command({ type: "record", input: 1, name: "announcement", seconds: 2 }).ok).toBe(true);
    await unit.sim.run(20, 100);
    unit.send("com2", ANNOUNCEMENT);
    await unit.runTo(() => unit.said("com2").length === 2);
    expect([unit.said("com2"), unit.closures()]).toEqual([[ERROR, ANNOUNCEMENT], 1]);
  });

  test("silent equipment delays an alert by six seconds and does not lose it", async () => {
    const unit = await station(TFT);
    unit.hear(TORNADO);
    await unit.runTo(() => unit.of("air-end").length > 0);
    expect(unit.said("com2")).toEqual([...Array(3).fill(waiting(TORNADO)), ERROR]);
    expect(unit.of("air-start")[0].t - unit.of("serial")[0].t).toBeLessThan(7);
  });

  test("an alert that is claimed and never asked for airs at the time limit", async () => {
    const unit = await claimed({ timing: { holdOffMinutes: 1 } });
    await unit.runTo(() => unit.of("air-end").length > 0);
    expect(unit.of("air-start")[0].t).toBeLessThan(66);
    expect(unit.said("com2")[2]).toBe(ERROR);
  });

  test("a header whose EOM is never asked for gets one", async () => {
    const unit = await claimed();
    await unit.ask(HEADER);
    await unit.runTo(() => unit.of("air-end").length > 0);
    expect(unit.said("com2").at(-1)).toBe(ERROR);
    expect(await unit.ask(VOICE_AND_EOM)).toBe(ERROR);
    expect(unit.closures()).toBe(2);
  });

  test("an EAN does not wait, and requests for it do not air it twice", async () => {
    const unit = await station(TFT);
    unit.hear(NATIONAL, 10);
    await unit.runTo(() => unit.said("com2").length > 0);
    unit.send("com2", TRANSLATION + HEADER + VOICE_AND_EOM);
    await unit.runTo(() => unit.said("com2").includes(VOICE_AND_EOM));
    await unit.sim.run(10, 100);
    expect(unit.of("air-start")[0].t).toBeLessThan(6);
    expect(unit.of("serial").at(-1).t).toBe(unit.of("air-end")[0].t);
    expect([unit.aired(), unit.closures()]).toEqual([[asOurs(NATIONAL)], 1]);
  });

  test("an EAN takes over from a paced alert, which is offered again afterwards", async () => {
    const unit = await claimed();
    await unit.sim.run(5, 100);
    unit.hear(NATIONAL);
    await unit.runTo(() => unit.said("com2").lastIndexOf(waiting(TORNADO)) > 1);
    expect(unit.said("com2").slice(2, 4)).toEqual([ERROR, waiting(NATIONAL)]);
    await unit.ask(TRANSLATION);
    expect([await unit.ask(HEADER), await unit.ask(VOICE_AND_EOM)]).toEqual([HEADER, VOICE_AND_EOM]);
    expect(unit.aired()).toEqual([asOurs(NATIONAL), asOurs(TORNADO)]);
  });

  test("an abort is answered with the error", async () => {
    const unit = await claimed();
    unit.send("com2", HEADER);
    await unit.sim.run(8, 100);
    unit.sim.command({ type: "abort" });
    await unit.runTo(() => unit.of("air-end").length > 0);
    expect(unit.said("com2").slice(2)).toEqual([ERROR]);
  });

  test("an adapter unplugged after the claim frees the alert at once, with one alarm", async () => {
    const unit = await claimed();
    const line = unit.sim.board.line("com2");
    for (const fault of ["unplugged", undefined, "unplugged", undefined]) {
      line.fault = fault;
      await unit.sim.run(2, 100);
    }
    expect(unit.aired()).toEqual([asOurs(TORNADO)]);
    await unit.sim.run(10, 100);
    expect(unit.of("alarm", { code: "port-failed:com2" }).map(({ active }) => active)).toEqual([true, false]);
  });

  test("removing the port frees the alert", async () => {
    const unit = await claimed();
    await unit.sim.running.controls.changeSettings({ patch: { ports: { com2: null } } }, "ann");
    await unit.sim.run(2, 100);
    expect(unit.aired()).toEqual([asOurs(TORNADO)]);
  });
});

describe("an alert that the equipment holds", () => {
  const MONTHLY = "ZCZC-CIV-RMT-026087+0200-0691500-KDTX/NWS-";
  const calls = (unit, header) => unit.said("com2").filter((frame) => frame === waiting(header)).length;

  async function holding(header) {
    const unit = await station(TFT);
    unit.hear(header, 0);
    await unit.runTo(() => calls(unit, header) > 0);
    unit.send("com2", TRANSLATION);
    await unit.sim.run(5, 100);
    return unit;
  }

  test("does not keep a tornado warning from it, and is offered again afterwards", async () => {
    const unit = await holding(MONTHLY);
    unit.hear(TORNADO, 0);
    await unit.runTo(() => calls(unit, MONTHLY) > 1, 60);
    expect(unit.aired()).toEqual([asOurs(TORNADO)]);
  });

  test("is offered again after the operator has sent another past it", async () => {
    const unit = await holding(TORNADO);
    unit.hear(MONTHLY, 0);
    await unit.sim.run(12, 100);
    const { id } = unit.sim.running.unit.status().queue[1];
    for (let press = 0; press < 2; press++) unit.sim.command({ type: "send", alert: id });
    await unit.runTo(() => calls(unit, TORNADO) > 1, 60);
    expect(unit.aired()).toEqual([asOurs(MONTHLY)]);
  });
});
