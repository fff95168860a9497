import { describe, expect, test } from "vitest";
import { alert, MINUTE, NOW, stamp } from "./alerts.js";
import { serve, unitOn } from "./bench.js";

const [LOST, MISSED] = ["feed-lost:ipaws", "cap-missed:ipaws"];
const inline = (...alerts) => `<alerts>${alerts.join("")}</alerts>`;
const entry = (link, at = NOW, title = "CEM") =>
  `<entry><title>${title}</title><link href="${link}"/><updated>${stamp(at)}</updated></entry>`;
const atom = (at, ...parts) => `<feed><updated>${stamp(at)}</updated>${parts.join("")}</feed>`;
const answering = (status, headers, body) => (response) => response.writeHead(status, headers).end(body);
const count = (paths, pattern) => paths.filter((path) => pattern.test(path)).length;

async function setUp(routes, options) {
  const site = await serve(routes);
  return { site, unit: unitOn(site, options) };
}

async function stateFeed(routes) {
  const site = await serve(routes);
  return { site, unit: unitOn(site, { cap: { enabled: false, feeds: { state: { url: `${site.origin}/state` } } } }) };
}

describe("a listed alert whose link is refused", () => {
  test.each([403, 404, 500])("with %i comes from the inline list in the same poll, with no alarm", async (status) => {
    const { site, unit } = await setUp({ "/rest/eas/1": status });
    site.publish(alert());
    await unit.run();
    expect(unit.identifiers()).toEqual(["A1"]);
    await unit.run(300);
    expect([unit.alerts().length, unit.alarm(MISSED), unit.alarm(LOST), unit.logged()]).toEqual([
      1,
      undefined,
      undefined,
      [],
    ]);
  });

  test("is logged and alarmed with the server's words, and retried until it comes", async () => {
    const refusal = answering(403, {}, '{"message":"not replicated yet"}');
    const { site, unit } = await setUp({ "/rest/eas/1": refusal, "/rest/eas/recent": inline() });
    site.publish(alert());
    await unit.run();
    expect(unit.alarm(MISSED)).toBeUndefined();
    await unit.run(600, 30);
    expect([unit.alarm(MISSED), unit.alarm(LOST)]).toEqual([expect.stringContaining("not replicated yet"), undefined]);
    expect(unit.logged()).toEqual([expect.stringContaining("cannot be fetched")]);
    delete site.routes["/rest/eas/1"];
    await unit.run(30);
    expect([unit.identifiers(), unit.alarm(MISSED)]).toEqual([["A1"], undefined]);
    expect(unit.logged().at(-1)).toContain("has now given");
  });

  test("is not taken for another alert of the same kind that the inline list holds", async () => {
    const { unit } = await setUp({
      "/rest/update": atom(NOW),
      "/rest/feed": atom(NOW, entry("/had", NOW - MINUTE), entry("/refused")),
      "/had": alert(),
      "/refused": 404,
      "/rest/eas/recent": inline(alert(), alert({ identifier: "other", event: "TOR" })),
    });
    await unit.run();
    await unit.run(30);
    expect(unit.alarm(MISSED)).toContain("refused");
  });

  test("is still sought after the index drops it, and given up after an hour", async () => {
    const { site, unit } = await stateFeed({ "/state": atom(NOW, entry("/a"), entry("/b")), "/a": 404, "/b": 404 });
    await unit.run();
    await unit.run(30);
    site.routes["/state"] = atom(NOW);
    await unit.run(1200, 300);
    site.routes["/a"] = alert();
    await unit.run(300, 300);
    expect([unit.identifiers(), Boolean(unit.alarm("cap-missed:state"))]).toEqual([["A1"], true]);
    await unit.run(2400, 600);
    expect([unit.alarm("cap-missed:state"), unit.logged().at(-1)]).toEqual([
      undefined,
      expect.stringMatching(/\(b,.*never received/),
    ]);
  });

  test("is fetched by its id, where that is another address", async () => {
    const { site, unit } = await stateFeed({ "/a.cap": 404, "/alerts/a": alert() });
    site.routes["/state"] = atom(NOW, entry("/a.cap").replace("<link", `<id>${site.origin}/alerts/a</id><link`));
    await unit.run();
    expect(unit.identifiers()).toEqual(["A1"]);
  });

  test("is no alarm if it was already old when the unit started, as an expired one is", async () => {
    const { site, unit } = await setUp(
      { "/rest/eas/1": 403, "/rest/eas/recent": inline() },
      { utc: NOW + 20 * MINUTE },
    );
    site.publish(alert());
    await unit.run(300);
    expect([unit.alarm(MISSED), unit.alarm(LOST), unit.of("polled").every(({ ok }) => ok)]).toEqual([
      undefined,
      undefined,
      true,
    ]);
    expect(unit.logged()).toEqual([expect.stringContaining("probably expired")]);
    const asked = site.asked();
    expect([count(asked, /eas\/1/), count(asked, /recent/)]).toEqual([4, 1]);
  });
});

describe("an index older than /update", () => {
  const stale = { "/rest/feed": atom(NOW - 10 * MINUTE) };

  test("gives way to the inline list at once", async () => {
    const { site, unit } = await setUp({ ...stale });
    site.publish(alert());
    await unit.run();
    expect([unit.identifiers(), unit.of("polled")[0].ok]).toEqual([["A1"], true]);
  });

  test("is not believed by the poll that a monitor's header calls for", async () => {
    const { site, unit } = await setUp();
    await unit.run();
    Object.assign(site.routes, stale);
    site.publish(alert());
    unit.engine.pollNow(1);
    await unit.engine.settled();
    expect(unit.identifiers()).toEqual(["A1"]);
  });

  test("is read again on each poll, and counts as an outage when the inline list lacks the change too", async () => {
    const { site, unit } = await setUp({ ...stale, "/rest/eas/recent": inline() });
    site.publish(alert());
    await unit.run();
    await unit.run(120);
    expect(unit.alarm(LOST)).toContain("stale copy");
    delete site.routes["/rest/feed"];
    await unit.run(30);
    expect([unit.identifiers(), unit.alarm(LOST)]).toEqual([["A1"], undefined]);
  });

  test("is not one that only lacks the fraction of a second", async () => {
    const update = `<feed><updated>${new Date(NOW + 369).toISOString()}</updated></feed>`;
    const { site, unit } = await setUp({ "/rest/update": update, "/rest/feed": atom(NOW) });
    await unit.run();
    await unit.run(30);
    expect(site.asked()).toEqual(["/rest/update", "/rest/feed", "/rest/update"]);
  });
});

describe("Retry-After", () => {
  const byDate = { date: new Date(1e9).toUTCString(), "retry-after": new Date(1e9 + 100_000).toUTCString() };
  test.each([
    [429, { "retry-after": "100" }, 100],
    [503, byDate, 100],
    [429, {}, 60],
    [429, { "retry-after": "86400" }, 600],
  ])("%i with %j stops all requests for %i s", async (status, headers, seconds) => {
    const { site, unit } = await setUp({ "/rest": answering(status, headers) });
    await unit.run();
    await unit.run(seconds - 10);
    expect([site.asked(), Boolean(unit.alarm(LOST))]).toEqual([["/rest/update"], seconds > 120]);
    delete site.routes["/rest"];
    site.publish(alert());
    await unit.run(10);
    expect(unit.identifiers()).toEqual(["A1"]);
  });

  test("on entries ends the burst, and one request for the inline list brings them all", async () => {
    const { site, unit } = await setUp();
    site.publish(...Array.from({ length: 9 }, (_, index) => alert({ identifier: `N${index}` })));
    for (let number = 1; number <= 9; number++)
      site.routes[`/rest/eas/${number}`] = answering(429, { "retry-after": "90" });
    await unit.run(80);
    const asked = site.asked();
    expect([count(asked, /eas\/\d/), count(asked, /recent/), unit.alerts().length]).toEqual([4, 1, 9]);
  });

  test("does not stop the poll that 11.55(c)(2) requires", async () => {
    const { site, unit } = await setUp({ "/rest": answering(429, { "retry-after": "300" }) });
    await unit.run();
    delete site.routes["/rest"];
    site.publish(alert());
    unit.engine.pollNow(1);
    await unit.engine.settled();
    expect(unit.identifiers()).toEqual(["A1"]);
  });
});

describe("pages", () => {
  const next = (href) => `<link rel="next" href="${href}"/>`;
  const alerts = {
    "/a": alert({ identifier: "A" }),
    "/b": alert({ identifier: "B" }),
    "/c": alert({ identifier: "C" }),
  };

  test("are followed by link element and by Link header, until one comes round again", async () => {
    const { site, unit } = await stateFeed({
      "/state?cursor=2&x=1": answering(200, { link: '</no>; rel="prev", </3>; rel="next"' }, atom(NOW, entry("/b"))),
      "/state": atom(NOW, entry("/a").replace("<link", `${next("/no")}<link`), next("?cursor=2&amp;x=1")),
      "/3": `<rss><channel><atom:link rel='next' href='/state'></atom:link><item><link>/c</link></item></channel></rss>`,
      ...alerts,
    });
    await unit.run(150, 150);
    expect([unit.identifiers(), unit.alarm("feed-lost:state"), site.asked().includes("/no")]).toEqual([
      ["A", "B", "C"],
      undefined,
      false,
    ]);
  });

  test("of an archive are left once they are older than any valid alert", async () => {
    const old = atom(NOW, entry("/b", NOW - 101 * 60 * MINUTE), next("/older"));
    const { site, unit } = await stateFeed({ "/state": atom(NOW, entry("/a"), next("/2")), "/2": old, ...alerts });
    await unit.run();
    expect(site.asked()).toEqual(["/state", "/a", "/2", "/b"]);
  });

  test.each([
    ["fails", 500, "later page"],
    ["never ends", (response, { url }) => response.end(atom(NOW, entry("/a"), next(`${url}x`))), "past 30 pages"],
  ])("cost no alert on the first when a later one %s, and raise the alarm", async (_name, later, cause) => {
    const { unit } = await stateFeed({ "/state": atom(NOW, entry("/a"), next("/2")), "/2": later, ...alerts });
    await unit.run();
    await unit.run(120, 120);
    expect([unit.identifiers(), unit.alarm("feed-lost:state")]).toEqual([["A"], expect.stringContaining(cause)]);
  });
});

test("the alarm quotes the server, but not the PIN that its page repeats", async () => {
  const page = (response, { url }) =>
    response
      .writeHead(403)
      .end(`<html><head><style>p{}</style></head><body><h1>Denied</h1>Key s3cret, at ${url}</body>`);
  const { unit } = await setUp({ "/rest": page }, { cap: { pin: "s3cret" } });
  await unit.run();
  await unit.run(120, 60);
  expect(unit.alarm(LOST)).toContain('saying "Denied Key …, at /rest/feed"');
});

test("a server that offers several forms, as the weather service does, is asked for Atom and then for CAP", async () => {
  const only =
    (type, body) =>
    (response, { headers }) =>
      response.end(headers.accept.startsWith(type) ? body : "{}");
  const { unit } = await stateFeed({
    "/state": only("application/atom+xml", atom(NOW, entry("/a"))),
    "/a": only("application/cap+xml", alert()),
  });
  await unit.run();
  expect(unit.identifiers()).toEqual(["A1"]);
});
