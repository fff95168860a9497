import { createServer } from "node:net";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { httpWeb } from "../../../src/io/cap/net/http.js";
import { explanationIn, retryAfterIn } from "../../../src/io/cap/net/reply.js";
import { download } from "../../../src/io/cap/net/web.js";
import { serve } from "./bench.js";

const TEXT = Array.from({ length: 20_000 }, (_, index) => index).join();
const request = { reach: "any", maxBytes: 2 ** 20, seconds: 100, signal: new AbortController().signal };

async function fetched(encoding, body) {
  const site = await serve({ "/": (response) => response.writeHead(200, { "content-encoding": encoding }).end(body) });
  return String(await download(httpWeb({ loopbackOnly: true }), site.origin, request));
}

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["deflate", deflateRawSync],
  ["br", brotliCompressSync],
  ["UTF-8", String],
])("a reply marked %s is read (%#)", async (encoding, pack) => {
  expect(await fetched(encoding, pack(TEXT))).toBe(TEXT);
});

test.each([
  ["cut short", "gzip", gzipSync(TEXT).subarray(0, 5000), "damaged or cut short"],
  ["not packed as it says", "gzip", TEXT, "damaged or cut short"],
  ["empty", "gzip", "", "empty"],
  ["packed twice", "gzip, gzip", gzipSync(gzipSync(TEXT)), "did not ask for"],
])("a reply that is %s is refused with the cause", async (_name, encoding, body, cause) => {
  await expect(fetched(encoding, body)).rejects.toThrow(cause);
});

test("a small reply that expands past the limit is refused without being unpacked to its end", async () => {
  // Four gigabytes, and then damage that only a reader of all of them would meet.
  const members = Array(1000).fill(gzipSync(Buffer.alloc(2 ** 22)));
  await expect(fetched("gzip", Buffer.concat([...members, members[0].subarray(0, 20)]))).rejects.toThrow(
    "larger than 1 MB",
  );
});

test("a stream that its server ends by closing reaches a slow reader whole", async () => {
  const server = createServer((socket) =>
    socket.once("data", () =>
      socket.end(Buffer.concat([Buffer.from("HTTP/1.0 200 OK\r\n\r\n"), Buffer.alloc(2 ** 18)])),
    ),
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  let size = 0;
  for await (const chunk of await httpWeb({ loopbackOnly: true }).open(
    `http://127.0.0.1:${server.address().port}`,
    request,
  )) {
    size += chunk.length;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  expect(size).toBe(2 ** 18);
});

test("an error page that never ends does not hide its status", async () => {
  const site = await serve({ "/": (response) => response.writeHead(503).write("Back soon") });
  const explained = { ...request, explain: { secrets: [] } };
  await expect(download(httpWeb({ loopbackOnly: true }), site.origin, explained)).rejects.toThrow(
    '503, saying "Back soon"',
  );
});

test.each([
  [
    '{"title":"Bad Request","detail":"Bad Request","parameterErrors":[{"parameter":"query.zone[0]","message":"No match"}]}',
    "Bad Request: query.zone[0]: No match",
  ],
  ['{"error":{"message":"Quota used"}}', "Quota used"],
  ["{}", undefined],
  ["null", "null"],
  ["<H1>Access&#32;Denied</H1><script>alert(1)</script>A &amp; B", "Access Denied A & B"],
  ["two\r\nlines\u001b[2J", "two lines [2J"],
  ["x".repeat(300), `${"x".repeat(200)}…`],
  ["\0\u0001binary", undefined],
])("an error page is put in one line (%#)", (page, said) => {
  expect(explanationIn(Buffer.from(page), [])).toBe(said);
});

test.each(["", "soon", "-5"])("Retry-After %j is no wait", (value) => {
  expect(retryAfterIn({ "retry-after": value })).toBeUndefined();
});
