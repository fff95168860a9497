import fc from "fast-check";
import { expect, test } from "vitest";
import { Receiver } from "../../../../src/core/dsp/receiver/receiver.js";
import { alert, burst, bursts, Chance, inTurn, pcm, quiet, RATE, TORNADO, thrice, withHiss } from "./air.js";
import { listen, messages } from "./listen.js";

/** Clean and weak alerts, with long digital silence between them. */
const mixed = () =>
  pcm(inTurn(alert(TORNADO, { gap: 0.3 }), quiet(3), withHiss(alert(TORNADO, { gap: 0.3 }), 9, new Chance(1))));

test("the block size changes nothing", () => {
  const audio = mixed();
  const eventsAt = (block: number) => listen(audio, RATE, block).map(({ heardAt, ...event }) => event);
  const whole = eventsAt(audio.length);
  expect(whole).toHaveLength(16);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 5000 }), (block) => {
      expect(eventsAt(block)).toEqual(whole);
    }),
    { seed: 1, numRuns: 6, examples: [[1], [160]] },
  );
});

test.each([8000, 22_050, 48_000])("bursts are placed to within a millisecond at %i Hz, after any silence", (rate) => {
  const [header, eom] = [TORNADO, "NNNN"].map((text) => burst(text, { rate }));
  const events = listen(inTurn(quiet(7, rate), header, quiet(20, rate), eom, quiet(1, rate)), rate);
  const places = events.flatMap((event) => (event.type === "burst" ? [event.start, event.end] : []));
  const eomStart = 27 * rate + header.length;
  const expected = [7 * rate, 7 * rate + header.length, eomStart, eomStart + eom.length];
  expect(places).toHaveLength(4);
  for (const [n, place] of places.entries()) expect(Math.abs(place - expected[n]) / rate).toBeLessThan(0.001);
});

test.each([
  ["a usual header", TORNADO, 0.05],
  ["a short sender", TORNADO.replace("/NWS", ""), 0.05],
  ["the longest header", TORNADO.replace("-026099", "-026099".repeat(30)), 0.06],
])("%s is valid just after its second burst, and ends just after the first EOM", (_, header, seconds) => {
  const events = listen(withHiss(alert(header), 30, new Chance(1)), RATE, 110);
  expect(events.map(({ type }) => type).join(" ")).toBe("burst burst valid burst burst eom burst burst");
  expect(events[2]).toMatchObject({ start: events[0].start, end: events[1].end });
  expect((events[2].heardAt - events[1].end) / RATE).toBeLessThan(seconds);
  expect((events[5].heardAt - events[4].end) / RATE).toBeLessThan(0.07);
});

test("no burst starts before the position that was declared decided", () => {
  const audio = mixed();
  const receiver = new Receiver(RATE);
  let [decided, found] = [0, 0];
  for (let at = 0; at < audio.length; at += 441) {
    for (const event of receiver.push(audio.subarray(at, at + 441))) {
      if (event.type !== "burst") continue;
      expect(event.start).toBeGreaterThanOrEqual(decided);
      found++;
    }
    expect(receiver.undecidedFrom).toBeGreaterThanOrEqual(decided);
    decided = receiver.undecidedFrom;
  }
  expect(found).toBeGreaterThan(10);
  receiver.push(new Int16Array(RATE));
  expect(audio.length + RATE - receiver.undecidedFrom).toBeLessThan(RATE / 2);
});

test("a recording cut to the very edges of its bursts is read", () => {
  expect(messages(inTurn(burst(TORNADO), quiet(1), burst(TORNADO)))).toEqual([`valid ${TORNADO}`]);
  expect(messages(burst("NNNN"))).toEqual(["eom"]);
});

test("positions stay true after a flush", () => {
  const audio = pcm(bursts(thrice(TORNADO)));
  const receiver = new Receiver(RATE);
  const first = [...receiver.push(audio), ...receiver.flush()];
  const second = [...receiver.push(new Int16Array(20 * RATE)), ...receiver.push(audio), ...receiver.flush()];
  expect(second.map(({ type }) => type)).toEqual(["burst", "burst", "valid", "burst"]);
  expect(Math.abs(second[0].start - first[0].start - audio.length - 20 * RATE)).toBeLessThan(RATE / 1000);
});
