/** A national message that comes on several inputs, some of which fail it, and some of which are relaying us. */
import { describe, expect, test } from "vitest";
import { eomCells, headerCells, lasting, PROGRAM, SILENCE, sourceCells, TONE } from "../../network/tokens.js";
import { Desk, EAN, header, ours, sentBy, TOR, upTo } from "../../support/desk.js";

const NPT = EAN.replace("EAN", "NPT");
const LATER_EAN = EAN.replace("0691500", "0691501");
const relayed = (text, sender = "WLP2/FM") => sentBy(text, sender);
/** The input fades while the EOM passes, and comes back with its station's program. */
const lostEom = (text, words = 12) => [
  ...sourceCells(text, 1, words).slice(0, -9),
  ...lasting(4, SILENCE),
  ...lasting(200, PROGRAM),
];
const heardAll = (desk, count) => upTo(count).every((n) => desk.words[0].includes(n));
const programOf = (desk) => desk.sent()[0].program.length / 2;

describe("the input on air fails after speech has begun", () => {
  test.each(["vanishes", "drowned", "gap"])("when it is %s, another copy gives the words that it lost", (damage) => {
    const desk = new Desk()
      .hears(sourceCells(EAN, 1, 40, damage), { at: 9 })
      .hears(sourceCells(relayed(EAN), 1, 40), { input: 2, at: 9.5 });
    desk.until(200);
    expect(new Set(desk.words.flat()).size).toBe(40);
    expect(desk.outcomes.every((outcome) => outcome === "complete")).toBe(true);
  });

  test("when its card drops, a copy that lags carries on", () => {
    const desk = new Desk().hears(EAN, { words: 40 }).hears(relayed(EAN), { words: 40, input: 2, at: 6 }).until(25);
    desk.unit.goneInputs.add(1);
    expect([desk.until(200).aired, heardAll(desk, 40)]).toEqual([[ours(EAN)], true]);
  });

  test("a reset ends it, and does not move it to a copy that has got further", () => {
    const desk = new Desk().hears(EAN, { words: 40 }).hears(relayed(EAN), { words: 60, input: 2, at: 1 }).until(25);
    desk.command({ type: "reset" });
    expect([desk.until(100).outcomes, desk.words[0].length < 15]).toEqual([["complete"], true]);
  });

  test("a pause that every copy has changes nothing", () => {
    const paused = (text) => sourceCells(text, 1, 20).toSpliced(35, 0, ...lasting(14, SILENCE));
    expect(
      new Desk()
        .hears(paused(EAN))
        .hears(paused(relayed(EAN)), { input: 2, at: 1 })
        .until(100).words,
    ).toEqual([upTo(20)]);
  });

  test("with no other copy it stays on air (11.33(a)(9)), and the silence calls the operator", () => {
    const desk = new Desk().hears(EAN, { damage: "vanishes" }).until(35);
    expect([desk.outcomes, desk.alarms]).toEqual([[], ["national-in-doubt"]]);
    desk.command({ type: "reset" });
    expect([desk.run(10).outcomes, desk.alarms]).toEqual([["complete"], []]);
  });
});

describe("the input on air gives no EOM", () => {
  const alsoOn = (desk, input, words = 12, text = EAN) =>
    desk.hears(relayed(text, `W${input}`), { input, at: input / 2, words });

  test("an NPT ends where another source's does", () => {
    const desk = alsoOn(new Desk().hears(lostEom(NPT)), 2, 12, NPT).until(60);
    expect([desk.outcomes, heardAll(desk, 12), programOf(desk)]).toEqual([["complete"], true, 0]);
  });

  test("an NPT that another station's false EOM ended airs again when its own source ends it", () => {
    const desk = alsoOn(new Desk().hears(NPT, { words: 40 }), 2, 6, NPT).until(200);
    expect(desk.words.at(-1)).toEqual(upTo(40));
  });

  test("two other inputs' EOMs end an EAN before that station's program, and after its last word", () => {
    const desk = alsoOn(alsoOn(new Desk().hears(lostEom(EAN)), 2), 3).until(60);
    expect([desk.outcomes, heardAll(desk, 12), programOf(desk)]).toEqual([["complete"], true, 0]);
  });

  test("one other input's EOM ends an EAN once nothing more has been said for half a minute", () => {
    const desk = alsoOn(new Desk().hears(sourceCells(EAN, 1, 12).slice(0, -9)), 2);
    expect([desk.until(50).outcomes, desk.until(70).outcomes]).toEqual([[], ["complete"]]);
  });

  test("one other input's EOM does not end an EAN while speech goes on, but calls the operator", () => {
    const desk = alsoOn(new Desk().hears(lostEom(EAN)), 2).until(60);
    expect([desk.outcomes, desk.alarms]).toEqual([[], ["national-in-doubt"]]);
  });

  test("a false EOM that two stations pass on does not cut an EAN short", () => {
    expect(alsoOn(alsoOn(new Desk().hears(EAN, { words: 30 }), 2, 4), 3, 4).until(80).words).toEqual([upTo(30)]);
  });

  test("an EAN that goes on past its valid period calls the operator", () => {
    const desk = new Desk().hears(lostEom(EAN.replace("0691500", "0691432")));
    expect([desk.until(110).alarms, desk.until(130).alarms]).toEqual([[], ["national-in-doubt"]]);
  });

  test("a later EAN overrides it, and it does not come back to run on", () => {
    const desk = new Desk().hears(lostEom(EAN)).hears(LATER_EAN, { input: 2, at: 35 }).until(120);
    expect([desk.aired, desk.status.queue]).toMatchObject([[EAN, LATER_EAN].map(ours), [{ state: "held" }]]);
  });
});

describe("a station that monitors us", () => {
  test("is not waited for when a silent EAN has ended", () => {
    const echo = [...headerCells(relayed(EAN)), ...lasting(8, TONE)];
    const desk = new Desk().hears(EAN, { words: 20, damage: "silent" }).hears(echo, { input: 2, at: 9 }).until(45);
    expect([desk.outcomes, desk.alarms]).toEqual([["complete"], ["sent-without-voice"]]);
  });

  test("may have had the voice from elsewhere, and then the alert airs once more with it", () => {
    const desk = new Desk().hears(EAN, { words: 4, damage: "silent" }).hears(relayed(EAN), { input: 2, at: 12 });
    expect(desk.until(120).words).toEqual([[], upTo(5)]);
  });

  test("is not taken up when our source's card drops, since it has only our own words", () => {
    const echo = sourceCells(relayed(EAN), 1, 30, "vanishes");
    const desk = new Desk().hears(EAN, { words: 30 }).hears(echo, { input: 2, at: 9 }).until(24.5);
    desk.unit.goneInputs.add(1);
    expect([desk.until(200).words, desk.outcomes]).toEqual([[upTo(10)], ["complete"]]);
  });
});

test("a fainter station's EOM does not end an EAN, and the source's own, faded, does", () => {
  expect(new Desk().hears(EAN, { words: 20, damage: "faint-eom" }).until(60).words).toEqual([upTo(20)]);
  const faded = [...sourceCells(EAN, 1, 5).slice(0, -9), ...eomCells().map((cell) => ({ ...cell, faint: true }))];
  expect(new Desk().hears(faded).until(70).outcomes).toEqual(["complete"]);
});

test("stacked tones upstream leave no long silence", () => {
  const desk = new Desk().hears(NPT, { damage: "stacked-tones" }).until(60);
  expect([desk.words, desk.deadAir <= 3]).toEqual([[upTo(5)], true]);
});

test("an old EAN header inside a live one does not end it", () => {
  const old = headerCells(header({ origin: "PEP", event: "EAN", places: "000000", sent: "3131900" }));
  expect(new Desk().hears(sourceCells(EAN, 1, 10).toSpliced(35, 0, ...old)).until(70).words).toEqual([upTo(10)]);
});

test("a replay of an old national message is only logged, and is reset like any other", () => {
  const desk = new Desk().hears(lostEom(EAN.replace("0691500", "3131903"))).until(150);
  expect([desk.verdicts, desk.aired, desk.unit.isReceiving(1)]).toEqual([["expired"], [], false]);
});

test("a warning that arrives during an EAN waits for it", () => {
  expect(new Desk().hears(EAN, { words: 30 }).hears(TOR, { input: 2, at: 5 }).until(120).aired).toEqual(
    [EAN, TOR].map(ours),
  );
});

test("an abort that was meant for a warning does not cut the EAN that has taken its place", () => {
  const desk = new Desk().hears(TOR, { words: 20 }).untilPhase("message");
  const late = { type: "abort", alert: desk.status.onAir.alert.id };
  desk.hears(EAN, { input: 3 });
  for (const phase of ["eom", "header"])
    expect(desk.untilPhase(phase).command(late).text).toContain("no longer on air");
  expect(desk.untilPhase("tail").untilPhase("header").command(late).ok).toBe(true);
  expect(desk.run(60).outcomes).toEqual(["overridden", "complete", "aborted"]);
});
