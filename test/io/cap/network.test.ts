import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { expect, onTestFinished, test } from "vitest";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { feedsOf } from "../../../src/io/cap/feed/feeds.js";
import { addressProblem, urlProblem } from "../../../src/io/cap/net/addresses.js";
import { httpWeb } from "../../../src/io/cap/net/http.js";
import { guardedLookup } from "../../../src/io/cap/net/route.js";
import { download } from "../../../src/io/cap/net/web.js";
import { signer } from "./authority.js";
import { serve } from "./bench.js";

// The guards are pure functions, so these tests open no connection but to their own server.
const scopesFor = (check) => ["public", "private", "loopback"].filter((scope) => !check(scope));

test.each([
  [
    ["203.0.113.9", "172.32.0.1", "2001:db8::1", "64:ff9b::cb00:7109"],
    ["public", "private"],
  ],
  [
    ["127.0.0.1", "127.9.9.9", "::1", "::ffff:127.0.0.1"],
    ["private", "loopback"],
  ],
  [["10.1.2.3", "172.31.0.1", "192.168.1.1", "100.64.0.1", "fd12::1", "::ffff:10.1.2.3"], ["private"]],
  [
    [
      "0.0.0.0",
      "169.254.1.1",
      "224.0.0.1",
      "255.255.255.255",
      "::",
      "fe80::1",
      "ff02::1",
      "64:ff9b::a01:203",
      "2002:a01:203::",
    ],
    [],
  ],
])("%j may be contacted only in the scopes %j", (addresses, scopes) => {
  for (const address of addresses)
    expect(
      scopesFor((scope) => addressProblem(address, scope)),
      address,
    ).toEqual(scopes);
});

test.each([
  "http://2130706433/",
  "http://0x7f.1/",
  "http://[::ffff:7f00:1]/",
  "http://LOCALHOST/",
  "file:///a.mp3",
  "ftp://example.org/a",
])("%s is refused however it is written", (url) => {
  expect(urlProblem(new URL(url), "public")).toBeDefined();
});

test("a name is refused if any of its addresses is private", async () => {
  const answer = (...addresses) =>
    new Promise((resolve) => {
      const resolver = (_host, done) =>
        done(
          null,
          addresses.map((address) => ({ address, family: 4 })),
        );
      guardedLookup(["public"], resolver)("audio.invalid", {}, (error, address) => resolve(error?.message ?? address));
    });
  expect(await answer("203.0.113.9")).toBe("203.0.113.9");
  expect(await answer("203.0.113.9", "10.0.0.5")).toBe("10.0.0.5 is a private address");
});

test("a simulated unit looks up no name, and polls no feed beyond its own machine", () => {
  expect(urlProblem(new URL("https://audio.invalid/a.mp3"), "loopback")).toContain("simulated");
  const { cap } = parseSettings({
    cap: { feeds: { far: { url: "https://state.invalid/" }, near: { url: "http://localhost:2/" } } },
  });
  expect(feedsOf(cap, "http://127.0.0.1:1/rest").map(({ url }) => url)).toEqual([
    "http://127.0.0.1:1/rest",
    "http://localhost:2/",
  ]);
});

test.each([
  ["never answers", () => {}, { silentSeconds: 0.05 }, "sent nothing"],
  ["trickles for ever", (response) => response.write("x"), { seconds: 0.1 }, "did not arrive"],
  ["sends too much", Buffer.alloc(2 ** 21), {}, "larger than 1 MB"],
  ["redirects to a file", (response) => response.writeHead(302, { location: "file:///a" }).end(), {}, "not http"],
])("a download ends when the server %s", async (_name, route, limits, cause) => {
  const site = await serve({ "/": route });
  const request = { reach: "any", maxBytes: 2 ** 20, seconds: 100, signal: new AbortController().signal, ...limits };
  await expect(download(httpWeb({ loopbackOnly: true }), site.origin, request)).rejects.toThrow(cause);
});

test("an https server that no public authority vouches for is not believed", async () => {
  const { key, pem } = signer(undefined, { subject: "/CN=localhost", extensions: ["subjectAltName=IP:127.0.0.1"] });
  const server = createServer({ key: readFileSync(key), cert: pem }, (_request, response) => response.end("<feed/>"));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  const request = { reach: "any", maxBytes: 1000, seconds: 100, signal: new AbortController().signal };
  const url = `https://127.0.0.1:${server.address().port}/`;
  await expect(download(httpWeb({ loopbackOnly: true }), url, request)).rejects.toThrow(/self.signed/);
});
