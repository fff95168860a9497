import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { sampleCapAlert } from "../../src/io/cap/sample.js";
import { SimulatedFeed } from "../../src/io/cap/simulated-feed.js";
import { startUnit } from "../support/running.js";
import { scratchFolder } from "../support/tocsin.js";

test("the running unit takes an alert from a feed over HTTPS, speaks it and sends it", async () => {
  const folder = scratchFolder();
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=feed -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });

  const feed = new SimulatedFeed();
  feed.publish(sampleCapAlert({ now: Date.now(), locations: ["026087"] }), Date.now());
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, ({ url, headers }, response) => {
    const { status, body } = feed.answer(new URL(url, `https://${headers.host}`));
    response.writeHead(status).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());

  const cap = { url: `https://127.0.0.1:${server.address().port}/rest`, unsigned: "accept" };
  const station = { callSign: "WXYZ/FM", locations: ["026087"] };
  const unit = startUnit(folder, { station, cap }, { env: { ...process.env, NODE_EXTRA_CA_CERTS: cert } });
  await unit.prints(/sent-start[\s\S]*ZCZC-CIV-CEM-026087\+0030-\d{7}-WXYZ\/FM -/);
  await unit.prints(/Recorded [\d.]+ s of message/);
  expect(unit.output).toContain("Flite");
});
