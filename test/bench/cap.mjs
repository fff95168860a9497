// Processor time from bytes to outcome, and what the worker adds to the unit's memory. Needs openssl and xmlsec1.
import { execFileSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseSettings } from "../../dist/src/core/settings/settings.js";
import { wavBytes } from "../../dist/src/io/audio-files/wav.js";
import { sampleCapAlert } from "../../dist/src/io/cap/sample.js";
import { SimulatedFeed } from "../../dist/src/io/cap/simulated-feed.js";
import { trustOf } from "../../dist/src/io/cap/trust/chain.js";
import { openCapWorker } from "../../dist/src/io/cap/worker-link.js";

const folder = mkdtempSync(join(tmpdir(), "tocsin-bench-"));
const run = (line, ...more) =>
  execFileSync(line.split(" ")[0], [...line.split(" ").slice(1), ...more], {
    cwd: folder,
    stdio: "pipe",
    maxBuffer: 2 ** 26,
  });
const sample = () => sampleCapAlert({ now: Date.now(), locations: ["026087", "026099"] });

function withAudio(seconds) {
  const wav = wavBytes(new Int16Array(seconds * 22_050).fill(3000), 22_050);
  const fields = "<resourceDesc>EAS Broadcast Content</resourceDesc><mimeType>audio/x-ipaws-audio-wav</mimeType>";
  return sample().replace(
    "<area>",
    `<resource>${fields}<derefUri>${Buffer.from(wav).toString("base64")}</derefUri></resource><area>`,
  );
}

async function memory() {
  const feed = new SimulatedFeed();
  const server = await feed.listen();
  const link = openCapWorker({ dataFolder: folder, simulatedFeedUrl: server.url });
  link.configure(parseSettings({}), {});
  const before = process.memoryUsage.rss();
  const added = (bytes) => `+${Math.round((bytes - before) / 2 ** 20)} MB`;
  async function tickUntil(isOver) {
    let peak = 0;
    for (let over = false; !over; await sleep(20)) {
      const events = link.tick({ utc: Date.now(), mono: performance.now() });
      for (const event of events) if (event.type === "alert") link.prepareAudio(event.alert.file);
      if (events.some(({ code, text }) => code === "cap-worker" && text)) throw new Error("the worker died");
      peak = Math.max(peak, process.memoryUsage.rss());
      over = isOver(events.map(({ type }) => type));
    }
    return peak;
  }
  console.log(`worker, polling: ${added(await tickUntil((types) => types.includes("polled")))}`);
  feed.publish(sample(), Date.now());
  link.pollNow(1);
  console.log(
    `worker, speaking an alert: ${added(await tickUntil((types) => types.includes("audio-end")))} at the peak`,
  );
  const end = performance.now() + 45_000;
  await tickUntil(() => performance.now() > end);
  console.log(`worker, 45 s later: ${added(process.memoryUsage.rss())}`);
  for (const seconds of [120, 335]) {
    feed.publish(withAudio(seconds), Date.now());
    link.pollNow(seconds);
    const peak = await tickUntil((types) => types.includes("audio-end"));
    console.log(`worker, ${seconds} s of embedded WAV: ${added(peak)} at the peak`);
  }
  await link.close();
  await server.close();
}

function signed(xml) {
  const w3 = "http://www.w3.org";
  const template = `<Signature xmlns="${w3}/2000/09/xmldsig#"><SignedInfo><CanonicalizationMethod Algorithm="${w3}/2001/10/xml-exc-c14n#"/>
<SignatureMethod Algorithm="${w3}/2001/04/xmldsig-more#rsa-sha256"/><Reference URI=""><Transforms>
<Transform Algorithm="${w3}/2000/09/xmldsig#enveloped-signature"/></Transforms><DigestMethod Algorithm="${w3}/2001/04/xmlenc#sha256"/>
<DigestValue/></Reference></SignedInfo><SignatureValue/><KeyInfo><X509Data/></KeyInfo></Signature>`;
  writeFileSync(join(folder, "alert.xml"), xml.replace("</alert>", `${template}</alert>`));
  return run("xmlsec1 --sign --privkey-pem signer.key,signer.pem alert.xml");
}

async function speed() {
  const make = "openssl req -x509 -newkey rsa:2048 -nodes";
  run(`${make} -keyout root.key -out root.pem -subj /CN=Root`);
  run(`${make} -keyout issuer.key -out issuer.pem -CA root.pem -CAkey root.key -subj /CN=Issuer`);
  run(
    `${make} -keyout signer.key -out signer.pem -CA issuer.pem -CAkey issuer.key -subj`,
    "/O=FEMA IPAWS/CN=IPAWSOPEN1",
  );
  const chain = ["root.pem", "issuer.pem"].map((name) => new X509Certificate(readFileSync(join(folder, name))));
  const { judge } = await import("../../dist/src/io/cap/judge.js");
  const circumstances = {
    policy: { ipaws: true, unsigned: "reject", overrideBlockChannel: false },
    audience: { callSign: "WXYZ/FM", timeZone: "America/Detroit", languages: ["en", "es"] },
    trust: trustOf(chain, [], []),
    now: Date.now() + 1000,
  };
  const cases = [
    ["ordinary signed alert", signed(sample()), "valid", 50, 51],
    ["signed, with 120 s of WAV", signed(withAudio(120)), "valid", Infinity, 5],
    ["DTD", Buffer.from(`<!DOCTYPE a>${" ".repeat(19e6)}<a/>`), "rejected", 1000, 5],
    ["21 MB", Buffer.alloc(21 * 2 ** 20, "<a/>"), "rejected", 1000, 5],
    ["nested 6 million deep", Buffer.from("<a>".repeat(6e6)), "rejected", 1000, 5],
  ];
  for (const [name, bytes, expected, limit, count] of cases) {
    const times = Array.from({ length: count }, () => {
      const start = process.cpuUsage();
      const { signature, conversion } = judge(bytes, circumstances);
      const { user, system } = process.cpuUsage(start);
      if (![signature, conversion.outcome].includes(expected)) throw new Error(`${name} was not ${expected}`);
      return (user + system) / 1000;
    });
    const median = times.toSorted((a, b) => a - b)[count >> 1];
    console.log(`${name}: median ${median.toFixed(1)} ms, first ${times[0].toFixed(1)} ms`);
    if (median > limit) process.exitCode = 1;
  }
}

try {
  await memory();
  await speed();
} finally {
  rmSync(folder, { recursive: true });
}
