import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { UnitDrivers } from "../../hal/linux/drivers.js";
import { NEEDS_PATH } from "../../hal/linux/rtp/firewall-needs.js";
import { parseSetup } from "../../src/boot/setup-file.js";
import { systemFiles } from "../../src/boot/system-files.js";
import { rtpOutput, until } from "../support/streams.js";
import { scratchFolder } from "../support/tocsin.js";
import { capture, ended, grandmaster, gstreamerSends, inPlant, SENDER, STRANGER, UNIT } from "./plant.js";

const nft = (input) => execFileSync("nft", ["-f", "-"], { input });

test("the image's firewall admits just the streams in use, marks ours, and offers no console on the audio network", async () => {
  onTestFinished(() => void nft("flush ruleset"));
  nft(readFileSync("image/appliance/etc/nftables.conf"));
  const { setup } = parseSetup(Buffer.from("audio-interface = eth1\nallow = 198.51.100.0/24, 192.0.2.0/24"));
  nft(systemFiles(setup)["firewall.nft"].join("\n"));

  const folder = scratchFolder();
  const { network, streams } = new UnitDrivers(folder);
  onTestFinished(() => network.close());
  const needs = join(folder, NEEDS_PATH);
  async function applyNeeds(ready) {
    await until(() => existsSync(needs) && ready(readFileSync(needs, "utf8")));
    nft(execFileSync(process.execPath, ["dist/src/boot/audio-firewall.js", needs]));
  }
  network.configure({ discovery: false, ptpDomain: 0 });
  const named = streams.openSource(rtpOutput({ address: "239.69.1.10", sender: SENDER }), 1);
  const unicast = streams.openSource(rtpOutput({ address: UNIT, port: 5006 }), 1);
  streams.openOutput(rtpOutput({ address: "239.69.1.20" }));

  let uninvited = 0;
  const other = createSocket("udp4").on("message", () => uninvited++);
  const web = createServer((socket) => socket.end());
  onTestFinished(() => void [other.close(), web.close()]);
  await Promise.all([once(other.bind(5008), "listening"), once(web.listen(8443), "listening")]);
  const sound = new Int16Array(2 * 60 * 48000);
  gstreamerSends(sound, { address: "239.69.1.10" });
  gstreamerSends(sound, { address: "239.69.1.10", from: STRANGER });
  for (const port of [5006, 5008]) gstreamerSends(sound, { address: UNIT, port });
  grandmaster();
  await sleep(3000);
  expect([named.read().length, unicast.read().length]).toEqual([0, 0]);

  await applyNeeds((text) => text.includes("239.69.1.20"));
  await until(() => named.read().length > 0 && unicast.read().length > 0);
  await until(() => network.status().ptp.state === "locked");
  expect([network.status().received[0].refused, uninvited]).toEqual([0, 0]);
  const tshark = await capture(1, "dst host 239.69.1.20");
  expect(new Set(tshark("-T fields -e ip.dsfield.dscp").split("\n"))).toEqual(new Set(["46"]));
  const reaches = async (address) => (await ended(inPlant(`socat -u TCP:${address}:8443,connect-timeout=2 -`))) === 0;
  expect([await reaches("198.51.100.1"), await reaches(UNIT)]).toEqual([true, false]);

  network.configure({ discovery: false });
  await named.close();
  await applyNeeds((text) => !text.includes("239.69.1.10"));
  expect(String(execFileSync("nft", ["list", "chain", "inet", "tocsin", "audio_in"])).match(/dport \d+/g)).toEqual([
    "dport 5006",
    "dport 5006",
  ]);
});
