import { describe, expect, test } from "vitest";
import { alert, burst, bursts, Chance, inTurn, LEVEL, quiet, RATE, TORNADO, thrice, withHiss } from "./air.js";
import { listen, messages } from "./listen.js";

const STORM = TORNADO.replace("TOR", "SVR");
const valid = (header: string) => `valid ${header}`;

describe("11.33(a)(10)", () => {
  test("a clean alert gives one valid header and one end of message", () => {
    expect(messages(alert(TORNADO))).toEqual([valid(TORNADO), "eom"]);
  });

  test("one burst alone is never a message", () => {
    expect(listen(bursts([TORNADO]))).toMatchObject([{ type: "burst", kind: "header", text: TORNADO }]);
  });

  test.each([0, 1, 2])("two bursts that match are valid when burst %i differs", (odd) => {
    const texts = thrice(TORNADO).with(odd, TORNADO.replace("026087", "026086"));
    expect(messages(bursts(texts))).toEqual([valid(TORNADO)]);
  });

  test.each([0, 1, 2])("two bursts that match are valid when burst %i is lost", (lost) => {
    const parts = [0, 1, 2].flatMap((n) => [burst(TORNADO).map((sample) => (n === lost ? 0 : sample)), quiet(2)]);
    expect(messages(inTurn(...parts))).toEqual([valid(TORNADO)]);
  });

  test("three bursts with an error each are recovered, never valid", () => {
    const texts = [TORNADO.replace("TOR", "TOS"), TORNADO.replace("087", "086"), TORNADO.replace("KDTX", "KDTY")];
    expect(messages(bursts(texts))).toEqual([`recovered ${TORNADO}`]);
  });

  test("two bursts that differ give nothing, however much louder one is", () => {
    const faint = withHiss(burst(TORNADO.replace("087", "086")), 14, new Chance(1));
    expect(messages(inTurn(faint, quiet(1), burst(TORNADO)))).toEqual([]);
  });

  test("single bursts of three messages are not voted into a fourth", () => {
    const others = [
      "ZCZC-CIV-EVI-039153-039154+0100-0691502-WJR/AM  -",
      "ZCZC-EAS-RWT-018001-018003+0015-0691459-WOWO/FM -",
    ];
    expect(messages(bursts([TORNADO, ...others]))).toEqual([]);
  });

  test("bursts that break off in the sender do not shorten it", () => {
    expect(messages(bursts([TORNADO.slice(0, -6), TORNADO.slice(0, -15)]))).toEqual([]);
  });

  test("a burst that is garbled in the sender does not shorten it", () => {
    expect(messages(bursts([TORNADO, TORNADO.replace("/NWS-", "Ow3j)")]))).toEqual([]);
  });

  test("bursts a minute apart do not match", () => {
    expect(messages(bursts([TORNADO, TORNADO], { gap: 60 }))).toEqual([]);
  });

  test("two weak bursts that share an error are overruled by a clear third", () => {
    // The last bit of the county leans just the wrong way.
    const wrong = TORNADO.replace("087", "086");
    const right = burst(TORNADO);
    const doubtful = () => burst(wrong).map((sample, n) => 0.53 * sample + 0.47 * right[n]);
    const pair = inTurn(quiet(1), doubtful(), quiet(1), doubtful(), quiet(1));
    const events = listen(inTurn(withHiss(pair, 16, new Chance(1)), right, quiet(1)));
    expect(events.map((event) => event.type !== "eom" && [event.type, event.text])).toEqual([
      ["burst", wrong],
      ["burst", wrong],
      ["burst", TORNADO],
      ["recovered", TORNADO],
    ]);
  });

  test("a pair too weak to be valid is recovered without waiting for the end of message", () => {
    const heard = [1, 2, 3, 4, 5, 6].flatMap((seed) => {
      const audio = withHiss(inTurn(bursts([TORNADO, TORNADO]), quiet(4)), 9.8, new Chance(seed));
      return listen(audio).filter(({ type }) => type === "recovered");
    });
    expect(heard.length).toBeGreaterThan(0);
    for (const event of heard) expect((event.heardAt - event.end) / RATE).toBeLessThan(3.2);
  });
});

describe("one message after another", () => {
  test("a header repeated after three bursts is a new message", () => {
    expect(messages(bursts([...thrice(TORNADO), ...thrice(TORNADO)]))).toEqual([valid(TORNADO), valid(TORNADO)]);
  });

  test("a message with a lost burst does not swallow the next", () => {
    expect(messages(bursts([TORNADO, TORNADO, STORM, STORM]))).toEqual([valid(TORNADO), valid(STORM)]);
  });

  test("a stray burst before a message does not make it count twice", () => {
    expect(messages(bursts([STORM, ...thrice(TORNADO)]))).toEqual([valid(TORNADO)]);
  });

  test("one end-of-message burst ends a message and does not hide the next header", () => {
    const texts = [...thrice(TORNADO), "NNNN", ...thrice(STORM), "NNNN"];
    expect(messages(bursts(texts))).toEqual([valid(TORNADO), "eom", valid(STORM), "eom"]);
  });

  test("six end-of-message bursts are one end", () => {
    expect(messages(bursts(Array(6).fill("NNNN")))).toEqual(["eom"]);
  });

  test("a lost middle end-of-message burst does not make two ends", () => {
    expect(messages(bursts(["NNNN", "NNNN"], { gap: 2.3 }))).toEqual(["eom"]);
  });

  test("bursts on either side of an end of message do not match", () => {
    expect(messages(bursts([TORNADO, "NNNN", TORNADO]))).toEqual(["eom"]);
  });

  test("a burst that breaks off does not spoil the two after it", () => {
    const broken = burst(TORNADO).subarray(0, RATE * 0.6);
    expect(messages(inTurn(broken, bursts([TORNADO, TORNADO], { gap: 0.15 })))).toEqual([valid(TORNADO)]);
  });

  test("a gap late in the preamble does not hide what follows", () => {
    const holed = (text: string) => inTurn(burst(text).fill(0, 0.14 * RATE, 0.2 * RATE), quiet(1));
    expect(messages(inTurn(holed(TORNADO), holed(TORNADO)))).toEqual([valid(TORNADO)]);
  });

  test("a dropout in a different place in each burst is bridged", () => {
    const holed = [0.4, 0.6, 0.8].map((at) => burst(TORNADO).fill(0, at * RATE, (at + 0.06) * RATE));
    const audio = withHiss(inTurn(...holed.flatMap((sound) => [quiet(1), sound, quiet(0.1)])), 25, new Chance(1));
    expect(messages(audio)).toEqual([`recovered ${TORNADO}`]);
  });
});

describe("the grammar guides and never bends", () => {
  test.each([
    ["an unknown event one bit from a known one", TORNADO.replace("TOR", "TOS")],
    ["an unknown originator and state", TORNADO.replace("WXR", "WXS").replace("026087", "099999")],
    ["a duration off the rule's steps", TORNADO.replace("+0030", "+0031")],
  ])("%s is read as sent, even when weak", (_, header) => {
    expect(messages(withHiss(bursts(thrice(header)), 11.5, new Chance(2)))).toEqual([valid(header)]);
  });

  test.each([
    ["a letter in a location", TORNADO.replace("026087", "02608w"), /location/],
    ["a location of five digits", TORNADO.replace("026087", "26087"), /location/],
    ["a location of seven digits", TORNADO.replace("026099", "0260991"), /location/],
    ["no location", TORNADO.replace("-026087-026099", ""), /location/],
    ["32 locations", TORNADO.replace("-026099", "-026099".repeat(31)), /32 locations/],
    ["an event of two letters", TORNADO.replace("TOR", "TO"), /event/],
    ["day 400", TORNADO.replace("069", "400"), /issue time/],
    ["hour 25", TORNADO.replace("1500", "2500"), /issue time/],
    ["a sender of nine characters", TORNADO.replace("NWS", "NWSX"), /sender/],
    ["a dash for the plus", TORNADO.replace("+", "-"), /no \+/],
    ["a header that stops early", "ZCZC-WXR-TOR-026087+0030-", /issue time/],
    ["other text", "HELLO WORLD", /ZCZC/],
  ])("%s is malformed, not mended", (_, text, reason) => {
    const reports = listen(withHiss(bursts(thrice(text)), 25, new Chance(3))).filter(({ type }) => type !== "burst");
    expect(reports).toMatchObject([{ type: "malformed", text, reason: expect.stringMatching(reason) }]);
  });

  test("a control character does not reach the text", () => {
    const text = TORNADO.replace("KDTX", "K\x1bTX");
    expect(messages(bursts(thrice(text)))).toEqual([`malformed ${TORNADO.replace("KDTX", "K\ufffdTX")}`]);
  });

  test("programme that follows a burst at once does not join its text", () => {
    const header = TORNADO.replace("KDTX/NWS", "WJR");
    const noise = () => quiet(1).map((_, n) => 2 * LEVEL * Math.sin(n * 0.5 + 9 * Math.sin(n / 70)));
    expect(messages(inTurn(burst(header), noise(), burst(header), noise()))).toEqual([valid(header)]);
  });
});
