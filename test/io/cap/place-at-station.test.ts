/** Counties beyond the header, and the coverage area, through the whole unit. */
import { describe, expect, test } from "vitest";
import { Bench, CONFIG, codesOnly, header, START } from "../../support/station.js";
import { alert, area, MINUTE, stamp } from "./alerts.js";

const CAP = { enabled: true, unsigned: "accept", speech: { enabled: false } };
const OTHERS = Array.from({ length: 31 }, (_, index) => `039${101 + index}`);
const [NEAR, FAR] = ["<circle>43.1,-83.3 5</circle>", "<polygon>44,-85 44.2,-85 44.2,-84.8 44,-85</polygon>"];
const COVERAGE = { circle: { latitude: 43.05, longitude: -83.32, radiusKm: 30 } };
const SKIPPING = {
  station: { ...CONFIG.station, coverage: COVERAGE },
  rules: [{ action: "forward", skipOutsideCoverage: true }],
};
const heard = (places = "026087") => codesOnly(header({ origin: "CIV", event: "CEM", places }));

const shaped = (shape) => area(["026087"]).replace("</areaDesc>", `$&${shape}`);
const start = (config) => Bench.start({ cap: CAP, ...config });
function publish(bench, areas, more) {
  bench.sim.feed.publish(alert({ sent: stamp(START), expires: stamp(START + 30 * MINUTE), areas, ...more }), START);
}

async function having(config, areas, more) {
  const bench = await start(config);
  publish(bench, areas, more);
  await bench.untilTrue(() => bench.verdicts.length > 0, { tickMs: 200 });
  return bench;
}

describe("a county that the header leaves out", () => {
  test.each([
    ["past the 31st", area([...OTHERS, "026087"]), "Lapeer, MI after its first 31 locations"],
    ["in a second area", area(["039001"]) + area(["026087"]), "Lapeer, MI only in a later area"],
  ])("%s holds the alert for a person, through a restart, and says why", async (_name, areas, why) => {
    const bench = await having({}, areas);
    await bench.until(bench.sim.seconds + 2, 200);
    bench.sim.cutPower();
    await bench.until(bench.sim.seconds + 8, 200);
    expect([bench.verdicts, bench.started]).toEqual([["hold"], []]);
    expect(bench.status.queue).toMatchObject([
      { state: "held", reason: expect.stringContaining(why), capFile: expect.any(String) },
    ]);
    expect(bench.command({ type: "send", alert: bench.status.queue[0].id })).toMatchObject({ ok: true });
    await bench.untilTrue(() => bench.started.length > 0, { limit: 10 });
  });

  test("changes nothing for an event that no rule takes", async () => {
    const bench = await having({}, area(["039001"]) + area(["026087"]), { event: "ADR" });
    expect([bench.verdicts, (await bench.log("received"))[0].text]).toEqual([
      ["log"],
      expect.stringContaining("No rule selects ADR"),
    ]);
  });

  test("holds it though a monitor gave its header first", async () => {
    const bench = (await start()).hears(heard("039001"));
    await bench.until(12, 200);
    publish(bench, area(["039001"]) + area(["026087"]));
    await bench.until(33, 200);
    expect(bench.verdicts).toEqual(["log", "hold"]);
  });
});

describe("a rule that skips alerts outside the coverage area", () => {
  test.each([
    ["misses", SKIPPING, FAR, "CEM", "log"],
    ["touches with one of two shapes", SKIPPING, FAR + NEAR, "CEM", "forward"],
    ["cannot be read", SKIPPING, FAR.replace("44.2,-85", "?"), "CEM", "forward"],
    ["misses, under a rule that does not ask", { station: SKIPPING.station }, FAR, "CEM", "forward"],
    ["misses, at a station with no coverage area", { rules: SKIPPING.rules }, FAR, "CEM", "forward"],
    ...["EAN", "NPT", "RMT"].map((event) => [`misses, in an ${event}`, SKIPPING, FAR, event, "forward"]),
  ])("when the shape %s", async (_name, config, shape, event, verdict) => {
    expect((await having(config, shaped(shape), { event })).verdicts).toEqual([verdict]);
  });

  test("decides for each station by its own coverage area", async () => {
    const north = { callSign: "WABC/AM", coverage: { circle: { latitude: 44.1, longitude: -84.9, radiusKm: 30 } } };
    const bench = await having({ ...SKIPPING, stations: { am: { station: north } } }, shaped(FAR));
    expect(bench.of("received")).toMatchObject([
      { station: "main", verdict: "log" },
      { station: "am", verdict: "forward" },
    ]);
  });

  test("keeps a later audio copy off the air, and leaves the operator free to send it", async () => {
    const bench = await having(SKIPPING, shaped(FAR));
    await bench.hears(heard()).until(bench.sim.seconds + 25, 200);
    expect([bench.verdicts, bench.started]).toEqual([["log", "duplicate"], []]);
    expect((await bench.log("received")).map(({ text }) => text)).toEqual(
      Array(2).fill(expect.stringContaining("coverage area")),
    );
    expect(bench.command({ type: "send-again", alert: bench.status.recent[0].id })).toMatchObject({ ok: true });
    await bench.untilTrue(() => bench.started.length > 0, { limit: 10 });
  });

  test("ends an audio copy that waits for its CAP copy, with no alarm", async () => {
    const bench = (await start(SKIPPING)).hears(heard());
    await bench.until(6, 200);
    publish(bench, shaped(FAR));
    await bench.until(30, 200);
    expect([bench.verdicts, bench.started, bench.status.queue, bench.alarms]).toEqual([["forward", "log"], [], [], []]);
  });

  test.each([
    ["", false],
    [", after an audio copy", true],
  ])("airs another alert of the same header whose shape touches%s", async (_name, audioFirst) => {
    const bench = await start(SKIPPING);
    if (audioFirst) await bench.hears(heard()).until(6, 200);
    publish(bench, shaped(FAR));
    publish(bench, shaped(NEAR), { identifier: "A2" });
    await bench.untilTrue(() => bench.started.length > 0, { limit: 40, tickMs: 200 });
    expect(bench.verdicts.slice(-2)).toEqual(["log", "forward"]);
  });

  test("does not end an alert that touches, for another of the same header that misses", async () => {
    const bench = await start({ ...SKIPPING, mode: "manual" });
    publish(bench, shaped(NEAR));
    publish(bench, shaped(FAR), { identifier: "A2" });
    await bench.untilTrue(() => bench.verdicts.length === 2, { tickMs: 200 });
    expect([bench.verdicts, bench.status.queue.length]).toEqual([["hold", "duplicate"], 1]);
  });
});
