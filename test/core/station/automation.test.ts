/** Automation that is stuck or confused delays an alert, and never loses it. */
import { expect, test } from "vitest";
import { Desk, header, ours, sentBy, TOR, upTo } from "../../support/desk.js";

const [ACKNOWLEDGE, HEADER, REST] = [6, 4, 5];
const FLOOD = header({ event: "FFW" });

function holding(text, options = {}, config = {}) {
  const desk = new Desk({ rules: [{ action: "forward" }], ports: { com2: { protocol: "tft-cg" } }, ...config }).hears(
    text,
    options,
  );
  while (desk.serial.length === 0) desk.run(0.5);
  return desk.asks(ACKNOWLEDGE);
}

test("it is told of a tornado warning while it holds a flood warning", () => {
  const desk = holding(FLOOD).hears(TOR, { input: 2 }).run(60);
  expect(desk.aired[0]).toBe(ours(TOR));
});

test("a header that it has sent is finished early for a tornado warning", () => {
  const desk = holding(FLOOD).asks(HEADER).hears(TOR, { input: 2 }).run(75);
  expect([desk.aired, desk.words]).toEqual([[FLOOD, TOR].map(ours), [upTo(5), upTo(5)]]);
});

test("a request for the voice and EOM before any header sends the alert whole", () => {
  const desk = holding(TOR).asks(REST).run(40);
  expect([desk.aired, desk.words]).toEqual([[ours(TOR)], [upTo(5)]]);
});

test("requests for the header without end give one alert, with its words and its EOM", () => {
  const desk = holding(TOR);
  for (let count = 0; count < 12; count++) desk.asks(HEADER).run(20);
  expect([desk.words, desk.outcomes, desk.sent()[0].bursts.length]).toEqual([[upTo(5)], ["complete"], 9]);
});

test("a long message goes before the next station's reset can cut it", () => {
  const [{ from, eomAt }] = holding(TOR, { words: 60 }).asks(HEADER).run(200).sent();
  expect(eomAt - from - 14).toBeLessThan(120);
});

test("the station shows as sending from its header to its EOM", () => {
  const { activity } = holding(TOR).asks(HEADER).run(25).status;
  expect([activity.sending, activity.onAir]).toEqual([true, false]);
});

test("an alert that is canceled between its header and its voice gets only its EOM", () => {
  const text = header({ origin: "CIV", event: "CEM" });
  const desk = holding(text, {}, { cap: { enabled: true } })
    .asks(HEADER)
    .run(20);
  desk.publishes("1", { header: text }).publishes("2", { replaces: "1" }).run(5).asks(REST).run(40);
  expect([desk.words, desk.sent()[0].eomAt > 0]).toEqual([[[]], true]);
});

test("speech that arrives while it holds a silent alert goes out with it", () => {
  const desk = holding(TOR, { words: 0 })
    .hears(sentBy(TOR, "WLP2/FM"), { input: 2 })
    .run(30)
    .asks(HEADER)
    .asks(REST)
    .run(40);
  expect(desk.words).toEqual([upTo(5)]);
});
