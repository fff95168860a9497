/** Random days at a station, through the whole unit. `npm run test:properties` runs many more of them. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { alert, Bench, bursts, header, joined, OPENING, ours, RATE, silence } from "../../support/station.js";

const RUNS = Number(process.env.PROPERTY_RUNS ?? 5);
const SEED = Number(process.env.PROPERTY_SEED ?? 11);
const TICK_MS = 100;

/** Each is valid until 15:10, so that whatever must go by itself has gone by then. */
const current = (fields) => header({ sent: "0691440", ...fields });
const national = (event) => current({ origin: "PEP", event, places: "000000" });
const MANDATORY = [national("EAN"), national("NPT"), current({ origin: "CIV", event: "RMT" })];
const WANTED = [current({}), current({ event: "SVR" }), current({ event: "TOA" })];
const NEVER = [
  header({ sent: "0691400" }),
  header({ origin: "PEP", event: "EAN", places: "000000", sent: "0701500" }),
  current({ places: "039001" }),
  current({ event: "RWT" }),
];
const ONE_BURST = current({ event: "FFW" });

const SHAPES = {
  spoken: (text) => alert(text, { message: OPENING, tone: silence(0) }),
  "codes only": (text) => alert(text, { message: silence(0) }),
  "two bursts, one EOM": (text) => joined([bursts(text, 2), OPENING, silence(1), bursts("NNNN", 1)]),
};
const sounds = new Map([[`${ONE_BURST}spoken`, joined([bursts(ONE_BURST, 1), OPENING, bursts("NNNN")])]]);
const soundOf = (text, shape) =>
  sounds.get(text + shape) ?? sounds.set(text + shape, SHAPES[shape](text)).get(text + shape);

const at = fc.integer({ min: 0, max: 900 }).map((tenths) => tenths / 10);
const input = fc.integer({ min: 1, max: 3 });
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      at,
      input,
      text: fc.constantFrom(...MANDATORY, ...WANTED),
      shape: fc.constantFrom(...Object.keys(SHAPES)),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({ at, input, text: fc.constantFrom(...NEVER, ONE_BURST), shape: fc.constant("spoken") }),
  },
  { weight: 3, arbitrary: fc.record({ at, command: fc.constantFrom("send", "drop", "abort", "reset") }) },
  { weight: 1, arbitrary: fc.record({ at, holdOff: fc.boolean() }) },
  { weight: 2, arbitrary: fc.record({ at, power: fc.constant("cut") }) },
  { weight: 1, arbitrary: fc.record({ at, pace: fc.constantFrom(4, 5, 6, 10) }) },
);
const day = fc.record({
  mode: fc.constantFrom("automatic", "automatic", "manual"),
  paced: fc.constantFrom(false, false, true),
  slowFlash: fc.boolean(),
  seed: fc.nat(1000),
  steps: fc.array(step, { minLength: 3, maxLength: 12, size: "max" }),
});

async function live({ mode, paced, slowFlash, seed, steps }) {
  const config = {
    mode,
    gpi: { 1: "hold-off" },
    inputs: { 4: { enabled: false } },
    ports: paced ? { com2: { protocol: "tft-cg" } } : {},
  };
  const bench = await Bench.start(config, { seed, flash: new MemoryFlash({ delayed: slowFlash }) });
  const played = [];
  const orders = { send: [], drop: [], abort: [], reset: [] };
  for (const step of steps.toSorted((a, b) => a.at - b.at)) {
    await bench.until(step.at, TICK_MS);
    if (step.text) {
      // A station sends one alert at a time.
      const from = Math.max(
        bench.sim.seconds,
        ...played.filter((other) => other.input === step.input).map(({ to }) => to + 8),
      );
      const sound = soundOf(step.text, step.shape);
      bench.hears(sound, { input: step.input, at: from });
      played.push({ ...step, from, to: from + sound.length / RATE });
    } else if (step.command) {
      if (bench.command({ type: step.command }).ok) orders[step.command].push(bench.sim.seconds);
    } else if (step.power) bench.sim.cutPower();
    else if (step.pace) bench.board.line("com2").receive(Uint8Array.of(2, step.pace, 3));
    else bench.board.pins.setSwitch("gpi1", step.holdOff);
  }
  await bench.until(Math.max(bench.sim.seconds + 6, ...played.map(({ to }) => to)), TICK_MS);
  await bench.untilTrue(() => bench.sim.running.unit.idle, { limit: 1500, tickMs: 2 * TICK_MS });
  return { bench, played, sent: orders.send, dropped: orders.drop };
}

function everyHeaderGetsItsEom({ bench }) {
  const heard = bench.burstsOnAir().map((text) => (text === "NNNN" ? text : text.slice(0, 12)));
  const whole = new Set([...MANDATORY, ...WANTED].map((text) => text.slice(0, 12)));
  const unended = heard.filter(
    (text, n) =>
      whole.has(text) &&
      heard.slice(n).find((later) => later !== text && (whole.has(later) || later === "NNNN")) !== "NNNN",
  );
  expect(unended).toEqual([]);
}

function nothingWrongAirs({ bench, played, sent }) {
  const allowed = played.map(({ text }) => text).filter((text) => !NEVER.includes(text));
  const starts = bench.of("air-start");
  const isOrdered = (t) => sent.some((time) => time <= t);
  for (const [n, { header: text, t }] of starts.entries()) {
    expect(allowed.map(ours)).toContain(text);
    expect(t, "within its valid period").toBeLessThan(600);
    if (text === ours(ONE_BURST)) expect(isOrdered(t), "one burst airs only when the operator sends it").toBe(true);
    const before = starts.slice(0, n).findLast((other) => other.header === text);
    if (!before) continue;
    const ends = bench.of("air-end", { header: text }).filter((end) => end.t >= before.t && end.t <= t);
    // No decoder has acted before the second burst.
    const cutAtOnce = bench.of("power", { on: false }).some((cut) => cut.t >= before.t && cut.t < before.t + 2.5);
    const asked = isOrdered(t) || bench.of("serial").length > 0;
    expect(ends.at(-1)?.outcome !== "complete" || cutAtOnce || asked, `${text} aired twice`).toBe(true);
  }
}

function noMandatoryAlertIsLost({ bench, played }) {
  const cuts = bench.of("power", { on: false }).map(({ t }) => t);
  for (const { text, from } of played.filter((step) => MANDATORY.includes(step.text))) {
    const powerWasOff = cuts.some((cut) => cut > from - 5.5 && cut < from + 4.5);
    if (!powerWasOff) expect(bench.started).toContain(ours(text));
  }
}

function noForwardedAlertIsLost({ bench, dropped }) {
  for (const { header: text, t } of bench.of("received", { verdict: "forward" })) {
    const notYetOnFlash = bench.of("power", { on: false }).some((cut) => cut.t >= t && cut.t < t + 2);
    if (!notYetOnFlash && !dropped.some((time) => time >= t)) expect(bench.started).toContain(ours(text));
  }
}

function anEanAlwaysWins({ bench }) {
  const heard = bench.of("received", { header: MANDATORY[0], verdict: "forward" })[0];
  if (!heard || bench.of("power", { on: false }).some(({ t }) => t >= heard.t && t < heard.t + 12)) return;
  const next = bench.of("air-start").find(({ t }) => t >= heard.t);
  expect(next.header).toBe(ours(MANDATORY[0]));
  // A header that has begun is finished, and ended, first.
  expect(next.t - heard.t).toBeLessThan(12);
}

test("on any day: every header gets its EOM, the relay ends open, nothing wrong airs, nothing mandatory is lost, and an EAN wins", {
  timeout: RUNS * 15_000,
}, async () => {
  let transmissions = 0;
  const holds = async (plan) => {
    const run = await live(plan);
    everyHeaderGetsItsEom(run);
    run.bench.expectRelayAroundAllSound();
    nothingWrongAirs(run);
    noMandatoryAlertIsLost(run);
    noForwardedAlertIsLost(run);
    anEanAlwaysWins(run);
    transmissions += run.bench.started.length;
  };
  await fc.assert(fc.asyncProperty(day, holds), { numRuns: RUNS, seed: SEED, endOnFailure: true, unbiased: true });
  if (process.env.PROPERTY_RUNS) console.log(`Seed ${SEED}: ${RUNS} days, ${transmissions} transmissions.`);
  expect(transmissions).toBeGreaterThan(RUNS);
});
