import { describe, expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { alert, area, cancelOf, DAY, MINUTE, NOW, pair, referenceTo, stamp, updateOf } from "./alerts.js";
import { serve, unitOn, until } from "./bench.js";

const numbered = (...identifiers) => identifiers.map((identifier) => alert({ identifier }));

async function setUp(options) {
  const site = await serve();
  return { site, unit: unitOn(site, options) };
}

describe("duplicates, updates and cancels", () => {
  test("the same identifier, sender and time is one alert, however it is written", async () => {
    const { site, unit } = await setUp();
    const elsewhere = `${new Date(NOW - 240 * MINUTE).toISOString().slice(0, 19)}-04:00`;
    site.publish(alert(), alert(), alert({ sent: elsewhere }), alert({ sender: "other@example.org" }));
    await unit.run();
    expect(unit.alerts()).toHaveLength(2);
    expect(unit.logged()).toEqual([expect.stringContaining("repeats")]);
  });

  test("an Update and a Cancel name what they withdraw", async () => {
    const { site, unit } = await setUp();
    for (const xml of [alert(), updateOf("A1", "A2"), cancelOf("A2")]) {
      site.publish(xml);
      await unit.run(30);
    }
    const [first, second] = unit.alerts();
    expect([second.replaces, unit.of("cancel")[0].references]).toEqual([[first.reference], [second.reference]]);
  });

  test("an alert that comes with or after its Cancel reaches the station as withdrawn, within the poll", async () => {
    const { site, unit } = await setUp();
    site.publish(alert(), cancelOf("A1"), cancelOf("late"));
    await unit.run();
    expect(unit.events.at(-1).type).toBe("polled");
    expect(unit.alerts()).toMatchObject([{ withdrawn: "cancelled" }]);
    site.publish(...numbered("late", "old"), updateOf("old"));
    await unit.run(30);
    expect(unit.alerts().map(({ withdrawn }) => withdrawn)).toEqual(["cancelled", "cancelled", "replaced", undefined]);
  });

  const update = (fields) => alert({ identifier: "A2", msgType: "Update", references: referenceTo("A1"), ...fields });

  test.each([
    ["expires as it is sent", { expires: stamp(NOW) }, 1],
    ["has expired", { sent: stamp(NOW - 2 * MINUTE), expires: stamp(NOW - MINUTE) }, 1],
    ["has no SAME code", { event: null }, 1],
    ["has no info block", { infos: [] }, 1],
    ["has a malformed geocode", { areas: area(["26087"]) }, 1],
    ["is only a test", { status: "Test" }, 0],
  ])("an Update that %s withdraws accordingly", async (_name, fields, count) => {
    const { site, unit } = await setUp();
    site.publish(alert());
    await unit.run();
    site.publish(update(fields));
    await unit.run(30);
    expect(unit.of("cancel").map(({ references }) => references)).toEqual(
      Array(count).fill([unit.alerts()[0].reference]),
    );
  });

  test("an Update that one feed's policy refuses still airs from another feed", async () => {
    const blocked = update({ extra: pair("parameter", "BLOCKCHANNEL", "EAS") });
    const site = await serve({ "/nws": "<feed/>" });
    const unit = unitOn(site, { cap: { feeds: { nws: { url: `${site.origin}/nws`, overrideBlockChannel: true } } } });
    site.publish(blocked);
    await unit.run();
    site.routes["/nws"] = blocked;
    await unit.run(30);
    expect([unit.of("cancel").length, unit.identifiers()]).toEqual([1, ["A2"]]);
  });

  test("last year's alert comes with its own times, though its header fits today", async () => {
    const { site, unit } = await setUp();
    const today = new Date(NOW);
    const sent = NOW - (Date.UTC(today.getUTCFullYear(), 0) - Date.UTC(today.getUTCFullYear() - 1, 0));
    site.publish(alert({ sent: stamp(sent), expires: stamp(sent + DAY + MINUTE) }));
    await unit.run();
    expect(unit.alerts()).toMatchObject([{ sent, expires: sent + DAY + MINUTE }]);
  });
});

describe("flash", () => {
  test("across a power cut, what was acknowledged is not repeated, and the rest is not missed", async () => {
    const { site, unit } = await setUp();
    site.publish(...numbered("done"), alert({ identifier: "test", status: "Test" }));
    await unit.run();
    await unit.acknowledgeAll();
    site.publish(...numbered("open"), cancelOf("other"));
    await unit.run(30);
    await unit.flash.append("cap/ledger.jsonl", Buffer.from('\n{"format":1,"hash":"to'));
    unit.flash.powerCut(() => 0.99);

    site.feed.down = true;
    const again = unitOn(site, { flash: unit.flash });
    again.engine.acknowledge(unit.alerts()[0].file);
    await again.run();
    expect([again.alerts(), again.of("cancel")]).toEqual([unit.alerts().slice(1), unit.of("cancel")]);
    await again.acknowledgeAll();

    site.feed.down = false;
    site.publish(...numbered("meanwhile"));
    const third = unitOn(site, { flash: unit.flash });
    await third.run();
    expect([third.identifiers(), third.of("cancel"), third.logged()]).toEqual([["meanwhile"], [], []]);
  });

  test("every message is kept as it came, and the log names its file", async () => {
    const { site, unit } = await setUp();
    const sent = [Buffer.from(`\ufeff${alert()}`, "utf16le"), Buffer.from(alert({ status: "Test" }))];
    site.publish(...sent);
    await unit.run();
    const files = [unit.alerts()[0].file, unit.of("record")[0].record.capFile];
    expect(await Promise.all(files.map(async (file) => Buffer.from(await unit.flash.read(file))))).toEqual(sent);
  });

  test("the messages stay within their space, and a valid alert outlasts newer junk", async () => {
    const { site, unit } = await setUp({ cap: { keepMegabytes: 25 } });
    site.publish(alert());
    await unit.run();
    await unit.acknowledgeAll();
    for (const mark of "abc") {
      site.publish(`<!DOCTYPE a>${mark.repeat(9 * 2 ** 20)}`);
      await unit.run(30);
    }
    const newest = unit
      .of("record")
      .slice(1)
      .map(({ record }) => record.capFile);
    expect((await unit.flash.list("cap/messages")).map((name) => `cap/messages/${name}`)).toEqual([
      unit.alerts()[0].file,
      ...newest,
    ]);
  });

  test.each(["ENOSPC", "EROFS", "hung"])(
    "with flash %s, an alert still arrives once, with its audio",
    async (failure) => {
      const flash = new MemoryFlash({ delayed: failure === "hung" });
      if (failure !== "hung") flash.failWith(failure);
      const { site, unit } = await setUp({ flash });
      site.publish(alert());
      unit.tick();
      await until(() => unit.alerts().length > 0);
      unit.engine.prepareAudio(unit.alerts()[0].file);
      await until(() => unit.of("audio-end").length > 0);
      flash.delayed = false;
      flash.advance();
      await unit.run(400);
      expect([unit.alerts().length, unit.of("audio").length]).toEqual([1, 1]);
    },
  );
});
