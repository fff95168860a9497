import { describe, expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { checkFeeds } from "../../../src/io/cap/check.js";
import { CertificateStore } from "../../../src/io/cap/trust/store.js";
import { alert, MINUTE, NOW, pair } from "./alerts.js";
import { authority, signed, signer } from "./authority.js";
import { serve, truncated, unitOn, until } from "./bench.js";

const numbered = (...identifiers) => identifiers.map((identifier) => alert({ identifier }));
const LOST = "feed-lost:ipaws";

async function setUp(options) {
  const site = await serve();
  return { site, unit: unitOn(site, options) };
}

describe("polling (11.52(d)(2))", () => {
  test("checks for a change every 30 s, and fetches each alert once, oldest first", async () => {
    const { site, unit } = await setUp();
    await unit.run();
    expect(site.asked()).toEqual(["/rest/update", "/rest/feed"]);
    await unit.run(89);
    expect(site.asked()).toEqual(["/rest/update", "/rest/update"]);
    site.publish(...numbered("A", "B", "C", "D", "E", "F"));
    await unit.run(1);
    expect(unit.identifiers()).toEqual(["A", "B", "C", "D", "E", "F"]);
    expect(unit.events.at(-1)).toEqual({ type: "polled", ok: true, answers: 0 });
    site.asked();
    site.publish(...numbered("G"));
    await unit.run(30);
    expect(site.asked()).toEqual(["/rest/update", "/rest/feed", "/rest/eas/7"]);
  });

  test("finds an alert even when the update check is stuck", async () => {
    const { site, unit } = await setUp();
    site.routes["/rest/update"] = "<feed><updated>never</updated></feed>";
    await unit.run();
    site.publish(alert());
    await unit.run(300);
    expect(unit.alerts()).toHaveLength(1);
  });

  test("a poll under way does not answer a later ticket (11.55(c)(2))", async () => {
    const { site, unit } = await setUp();
    let held = null;
    site.routes["/rest/feed"] = (response) => {
      held = response;
    };
    unit.tick();
    await until(() => held);
    delete site.routes["/rest/feed"];
    site.publish(alert());
    unit.engine.pollNow(7);
    held.end("<feed/>");
    await unit.engine.settled();
    const story = unit.events.filter(({ type }) => type === "polled" || type === "alert");
    expect(story).toMatchObject([{ answers: 0 }, { type: "alert" }, { answers: 7, ok: true }]);
  });

  test("backs off while the feed is down, raises one alarm, and recovers when asked", async () => {
    const { site, unit } = await setUp({ cap: { pin: "s3cret" } });
    site.feed.down = true;
    const pollTimes = [];
    for (let step = 0; step <= 34; step++) {
      await unit.run(step && 10);
      if (unit.of("polling").length > pollTimes.length) pollTimes.push(unit.now.mono / 1000);
      expect(Boolean(unit.alarm(LOST))).toBe(unit.now.mono >= 2 * MINUTE);
    }
    expect(pollTimes).toEqual([0, 30, 90, 210, 330]);
    expect(unit.of("alarm").filter(({ code }) => code === LOST)).toMatchObject([
      { text: expect.stringContaining("503") },
    ]);
    expect(site.asked()[0]).toBe("/rest/update?pin=s3cret");
    expect(JSON.stringify(unit.events)).not.toContain("s3cret");
    site.feed.down = false;
    unit.engine.pollNow(1);
    await unit.engine.settled();
    expect([unit.alarm(LOST), unit.events.at(-1).ok]).toEqual([undefined, true]);
  });

  test("turning the feed off stops the polls, clears its alarm and still answers tickets", async () => {
    const { site, unit } = await setUp();
    site.feed.down = true;
    await unit.run(150);
    unit.configure({ enabled: false });
    site.asked();
    unit.engine.pollNow(3);
    expect(unit.events.at(-1)).toEqual({ type: "polled", ok: false, answers: 3 });
    await unit.run(300);
    expect([site.asked(), unit.alarm(LOST)]).toEqual([[], undefined]);
  });
});

describe("a failing server loses no alert", () => {
  const FAULTS = [
    ["an error", 500],
    ["an empty reply", ""],
    ["a broken connection", truncated(alert())],
    ["a login page", "<!DOCTYPE html><html>Sign in</html>"],
    ["a well-formed error page", "<html><body>Try later</body></html>"],
    ["cut XML", "<feed><entry><link"],
    ["endless redirects", (response, request) => response.writeHead(302, { location: request.url }).end()],
  ];

  describe.each(["/rest/feed", "/rest/eas/1"])("at %s", (path) => {
    test.each(FAULTS)("%s", async (_name, fault) => {
      const { site, unit } = await setUp();
      site.publish(alert());
      Object.assign(site.routes, { [path]: fault, "/rest/eas/recent": 500 });
      await unit.run();
      expect(unit.alerts()).toEqual([]);
      expect(unit.of("polled")).toMatchObject([{ ok: false }]);
      delete site.routes[path];
      await unit.run(30);
      expect(unit.identifiers()).toEqual(["A1"]);
    });
  });

  test("an alert that is cut short is logged and asked for again, but is no outage", async () => {
    const { site, unit } = await setUp();
    site.publish(alert());
    site.routes["/rest/eas/1"] = alert().slice(0, 200);
    await unit.run();
    expect([unit.of("polled")[0].ok, unit.logged()]).toEqual([true, [expect.stringContaining("not well-formed")]]);
    delete site.routes["/rest/eas/1"];
    await unit.run(30);
    expect(unit.identifiers()).toEqual(["A1"]);
  });

  test("entries that never come whole raise the alarm, and are logged once", async () => {
    const { site, unit } = await setUp();
    site.publish(alert());
    site.routes["/rest/eas/"] = "<!DOCTYPE html><html>Blocked</html>";
    await unit.run(180);
    expect([unit.alarm(LOST), unit.logged()]).toEqual([
      expect.stringContaining("lost"),
      [expect.stringContaining("web page"), expect.stringContaining("keeps trying")],
    ]);
  });

  test("the inline list stands in for the index, and signatures survive being cut out of it", async () => {
    const { site, unit } = await setUp({ cap: { unsigned: "reject" } });
    const root = authority("Root");
    await new CertificateStore(unit.flash).upload(root.pem, NOW);
    site.publish(...numbered("A", "Ñ").map((xml) => signed(xml, signer(root))));
    site.routes["/rest/feed"] = 502;
    await unit.run(180);
    expect(unit.alerts()).toMatchObject([{ untrusted: undefined }, { untrusted: undefined }]);
    expect([unit.alarm(LOST), unit.logged()]).toEqual([undefined, []]);
    delete site.routes["/rest/feed"];
    await unit.run(30);
    expect(unit.identifiers()).toEqual(["A", "Ñ"]);
  });

  test("a slow entry does not hold up the others", async () => {
    const { site, unit } = await setUp();
    site.publish(...numbered("slow", "quick"));
    let held = null;
    site.routes["/rest/eas/1"] = (response) => {
      held = response;
    };
    unit.tick();
    await until(() => held && unit.alerts().length > 0);
    held.end(alert({ identifier: "slow" }));
    await unit.engine.settled();
    expect(unit.identifiers()).toEqual(["quick", "slow"]);
  });

  test("a DTD, absurd nesting and 20 MB are each logged once with the cause, and block nothing", async () => {
    const { site, unit } = await setUp();
    site.publish(`<!DOCTYPE alert []>${alert()}`, "<a>".repeat(5000), Buffer.alloc(21 * 2 ** 20, " "), alert());
    await unit.run(400);
    expect(unit.logged().sort()).toEqual(
      ["DTD", "larger than 20 MB", "nest more"].map((cause) => expect.stringContaining(cause)),
    );
    expect([unit.identifiers(), unit.alarm(LOST)]).toEqual([["A1"], undefined]);
  });
});

describe("other feeds", () => {
  const prefixed = alert({ identifier: "B" })
    .replace(/ xmlns="[^"]*"/, "")
    .replace(/<(\/?)/g, "<$1cap:");
  test.each([
    [
      "Atom with links",
      '<feed><entry><link rel="self" href="/no"/><link rel="alternate" href="b.cap?x=1&amp;y=2"/></entry></feed>',
    ],
    ["RSS", "<rss><channel><link>/no</link><item><link><![CDATA[/b.cap?x=1&y=2]]></link></item></channel></rss>"],
    [
      "Atom with the alert inside",
      `<feed xmlns:cap="urn:oasis:names:tc:emergency:cap:1.2"><entry><link href="/no"/><content>${prefixed}</content></entry></feed>`,
    ],
    ["one alert", alert({ identifier: "B" })],
  ])("%s is read", async (_name, index) => {
    const site = await serve({ "/state": index, "/b.cap?x=1&y=2": alert({ identifier: "B", code: null }) });
    const unit = unitOn(site, { cap: { enabled: false, feeds: { state: { url: `${site.origin}/state` } } } });
    await unit.run(90);
    expect(unit.alerts()).toMatchObject([{ source: { id: "state" } }]);
    expect([unit.logged(), unit.of("polling"), site.asked().includes("/no")]).toEqual([[], [], false]);
  });

  test("each has its own policy and alarm, and an alert on two feeds is one alert", async () => {
    const blocked = alert({ identifier: "weather", extra: pair("parameter", "BLOCKCHANNEL", "EAS") });
    const site = await serve({ "/nws": `<alerts>${blocked}${alert()}</alerts>`, "/state": 500 });
    const feeds = {
      nws: { url: `${site.origin}/nws`, overrideBlockChannel: true },
      state: { url: `${site.origin}/state` },
    };
    const unit = unitOn(site, { cap: { feeds } });
    site.publish(blocked, alert());
    await unit.run(150);
    expect(unit.identifiers().sort()).toEqual(["A1", "weather"]);
    expect(["ipaws", "nws", "state"].map((name) => Boolean(unit.alarm(`feed-lost:${name}`)))).toEqual([
      false,
      false,
      true,
    ]);
  });

  test("a link cannot lead the unit, or its password, to another local server", async () => {
    const other = await serve({ "/": alert() });
    const site = await serve({ "/state": `<feed><entry><link href="${other.origin}/a"/></entry></feed>` });
    const unit = unitOn(site, {
      cap: { enabled: false, feeds: { state: { url: `${site.origin}/state`, username: "a", password: "b" } } },
    });
    await unit.run();
    expect([site.requests[0].headers.authorization, other.connections]).toEqual(["Basic YTpi", 0]);
    expect(unit.logged()).toEqual([expect.stringContaining("loopback address")]);
    site.routes["/state"] = (response) => response.writeHead(302, { location: other.origin }).end();
    await unit.run(30);
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });

  test("the doctor's check tells a working feed from a broken one", async () => {
    const site = await serve({ "/state": "<html/>" });
    site.publish(alert());
    const { cap } = parseSettings({
      cap: { url: `${site.origin}/rest`, feeds: { state: { url: `${site.origin}/state` } } },
    });
    expect(await checkFeeds(cap, new MemoryFlash())).toMatchObject([
      { ok: true, text: expect.stringContaining("lists 1 alert") },
      { ok: false, text: expect.stringContaining("not a feed") },
    ]);
  });
});
