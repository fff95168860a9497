/** The running unit, with no sound card and no relay. */
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { formatSap } from "../../hal/wire/sap.js";
import { Resampler } from "../../src/core/dsp/resampler.js";
import { issueCode } from "../../src/core/same/validity.js";
import { ptpPacket, rtpPackets } from "../hal/wire/packets.js";
import { barriersOn, launchChromium, newPage, PHONE } from "../services/console/browser.js";
import { PASSWORD, STATION, startUnit, until } from "../services/console/unit.js";
import { livewireNode, wheatnetBlade } from "../support/nodes.js";
import { alert, header, joined, ours, RATE, silence } from "../support/station.js";
import {
  decoded,
  ended,
  grandmaster,
  gstreamerReceives,
  gstreamerSends,
  inPlant,
  SENDER,
  scratchFile,
} from "./plant.js";

const OFF = { enabled: false };
const [PROGRAM, ALERT] = ["239.192.0.101", "239.192.0.200"];

async function livewirePlant(more = {}) {
  const [node, blade] = [await livewireNode(), await wheatnetBlade()];
  const at = { host: node.host, port: node.port };
  const unit = await startUnit({
    station: STATION,
    cap: OFF,
    inputs: { 1: { rtp: { livewire: 11, channels: 1, sender: SENDER } }, 2: OFF, 3: OFF, 4: OFF },
    output: { rtp: { livewire: 200, packetMs: 5 } },
    onAir: [{ livewire: { ...at, gpo: 1, pin: 3 } }, { livewireRoute: { ...at, destination: 1, channel: 200 } }],
    networkRelays: [{ function: "on-air", wheatnet: { host: blade.host, port: blade.port, pin: 7 } }],
    ...more,
  });
  onTestFinished(() => unit.stop());
  const state = () => [node.pins["GPO 1"], node.routes[1], blade.levels[7] ?? 0].join();
  const [isSet, isReleased] = [`hhlhh,${ALERT},1`, `hhhhh,${PROGRAM},0`].map((wanted) => () => state() === wanted);
  return { unit, node, isSet, isReleased, api: await unit.claim() };
}

/** Sends a tornado warning to input 1, and returns its header as the unit should air it. */
function warn(through) {
  const text = header({ sent: issueCode(Date.now()) });
  const sound = new Resampler(RATE, 48000).push(joined([silence(2), alert(text), silence(60)]));
  gstreamerSends(sound, { address: "239.192.0.11", channels: 1, through });
  return ours(text);
}

async function airedBy({ api, isSet, isReleased }, during = async () => {}) {
  const received = gstreamerReceives(await api.get("/api/network/sdp"));
  await until(isSet);
  await during();
  await until(isReleased);
  await sleep(1000);
  const { entries } = await api.get("/api/log?kinds=sent-end");
  return {
    heard: decoded(
      received().filter((_, n) => n % 2),
      48000,
    ),
    outcomes: entries.map(({ outcome }) => outcome),
  };
}

test("it relays an alert through loss and repeats, while the node drops its connection on air", async () => {
  const plant = await livewirePlant();
  const sent = warn("netsim drop-probability=0.01 duplicate-probability=0.01");
  const aired = await airedBy(plant, () => sleep(3000).then(plant.node.dropConnections));
  expect(aired).toEqual({ heard: [sent, "NNNN", "NNNN", "NNNN"], outcomes: ["complete"] });
  const [{ lost, received, discarded }] = (await plant.api.get("/api/network")).received;
  expect([lost / received, discarded / received]).toEqual([expect.closeTo(0.01, 2), expect.closeTo(0.01, 2)]);
  expect(plant.node.history.filter((value) => value.length === 5)).toEqual(["hhlhh", "hhhhh"]);
});

test.each([
  ["SIGKILL", 2],
  ["SIGSTOP", 10],
])("on air, after %s every switch is released within %i s", async (signal, limit) => {
  const { unit, api, isSet, isReleased } = await livewirePlant();
  await api.ok("POST", "/api/commands", { type: "weekly-test" });
  await until(isSet);
  await sleep(2000);
  const began = performance.now();
  process.kill(unit.pid, signal);
  await until(isReleased);
  const took = (performance.now() - began) / 1000;
  if (signal === "SIGSTOP") process.kill(unit.pid, "SIGKILL");
  console.log(`Released ${took.toFixed(2)} s after ${signal}`);
  expect(took).toBeLessThan(limit);
});

test("a flood of damaged RTP, SAP, PTP and LWRP grows no memory, and an alert airs through it", async () => {
  const plant = await livewirePlant();
  const sdp = "v=0\ns=flood\nc=IN IP4 239.1.2.3\nm=audio 5004 RTP/AVP 96\na=rtpmap:96 L24/48000/2\n";
  const targets = [
    ["239.192.0.11", 5004, rtpPackets(new Int16Array(48).fill(20000), { channels: 1 })[0]],
    ["239.255.255.255", 9875, formatSap({ deletion: false, origin: SENDER, sdp })],
    ["224.0.1.129", 319, ptpPacket("sync")],
    ["224.0.1.129", 320, ptpPacket("announce")],
  ].map(([address, port, bytes]) => [address, port, [...bytes]]);
  // 200,000 packets in 50 s, each with a few bytes changed.
  const script = `const socket = require("dgram").createSocket("udp4");
    let [round, seed] = [0, 1];
    const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
    setInterval(() => {
      if (++round > 5000) process.exit();
      for (let n = 0; n < 10; n++) for (const [address, port, good] of ${JSON.stringify(targets)}) {
        const bytes = Buffer.from(good);
        for (let changes = 0; changes < 4; changes++) bytes[random(Math.min(bytes.length, 90))] = random(256);
        socket.send(bytes, port, address);
      }
    }, 10);`;
  const flood = inPlant([process.execPath, scratchFile("flood.cjs", script)]);
  const chatter = setInterval(() => plant.node.tell(undefined, "GPO 1 \xff\x00 DST ADDR:\r\n".repeat(200)), 20);
  onTestFinished(() => clearInterval(chatter));
  const megabytes = () =>
    Number(/RssAnon:\s+(\d+)/.exec(readFileSync(`/proc/${plant.unit.pid}/status`, "utf8"))[1]) / 1024;
  await sleep(10_000);
  const sent = warn();
  await sleep(5000);
  const before = megabytes();
  expect(await airedBy(plant)).toEqual({ heard: [sent, "NNNN", "NNNN", "NNNN"], outcomes: ["complete"] });
  await ended(flood);
  const { received, announced } = await plant.api.get("/api/network");
  console.log(
    `Memory went from ${before.toFixed(0)} to ${megabytes().toFixed(0)} MB; ${received[0].refused} RTP packets were refused`,
  );
  expect([received[0].refused > 30_000, announced.length <= 500, megabytes() - before < 25]).toEqual([
    true,
    true,
    true,
  ]);
});

test("in the console, an engineer picks an announced stream, sees its figures and PTP, takes the SDP and tests a switch", async () => {
  const { unit, node, api } = await livewirePlant();
  grandmaster();
  inPlant(`ffmpeg -nostdin -re -f lavfi -i sine=r=48000 -t 200 -ac 2 -c:a pcm_s24be -metadata title=<b>Tuner</b>
    -f sap sap://239.69.1.12:5004?announce_addr=239.255.255.255`);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const { page, troubles } = await newPage(browser);
  await page.request.post(`${unit.url()}/api/session`, { data: { name: "ann", password: PASSWORD } });
  await page.goto(`${unit.url()}/#/network`);
  const card = (name) => page.getByRole("region", { name, exact: true });
  const press = (name, within = page) => within.getByRole("button", { name }).click();

  await press("Use <b>Tuner</b>");
  await page.getByLabel("Input", { exact: true }).selectOption("2");
  await page.getByLabel("Channel of the stream").selectOption("2");
  await press("Listen to");
  await press("Change it", page.getByRole("dialog"));
  await card("Streams in")
    .getByRole("row", { name: /<b>Tuner<\/b>.*0\.00%.* ms.*Receiving/ })
    .waitFor();
  expect((await api.get("/api/settings")).inputs[2]).toMatchObject({
    channel: 2,
    rtp: { address: "239.69.1.12", sender: SENDER },
  });
  await card("Streams out").getByText("locked").waitFor();

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "Download SDP" }).click(),
  ]);
  expect(readFileSync(await download.path(), "utf8")).toMatch(/c=IN IP4 239.192.0.200\/32.*a=ts-refclk:ptp=/s);
  await press("Test Livewire destination 1");
  await press("Test it", page.getByRole("dialog"));
  await page.getByText("confirmed both").waitFor();
  expect(node.history).toEqual([ALERT, PROGRAM]);

  expect(await barriersOn(page)).toEqual([]);
  await page.setViewportSize(PHONE);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(PHONE.width);

  await page.goto(`${unit.url()}/#/settings/onAir`);
  await page.getByText("Switch 1").click();
  await page.getByLabel("Pin", { exact: true }).locator("visible=true").fill("4");
  await press("Save");
  await until(async () => (await api.get("/api/network")).switches[0].name.includes("pin 4"));
  expect(troubles).toEqual([]);
});
