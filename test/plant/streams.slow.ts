import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { ramp } from "../hal/wire/packets.js";
import { collect, openStreams, playOut, rtpOutput, unbroken, until } from "../support/streams.js";
import {
  capture,
  ended,
  grandmaster,
  gstreamerReceives,
  gstreamerSends,
  inPlant,
  runInPlant,
  SENDER,
  STRANGER,
  samplesIn,
  scratchFile,
  UNIT,
} from "./plant.js";

const GROUP = "239.69.1.20";
const SOUND = ramp(2 * 48000);
const stream = (format) => ({ port: 5004, encoding: "L24", channels: 2, rate: 48000, ...format });
const spread = (samples, channels) =>
  Int16Array.from(
    { length: samples.length * channels },
    (_, n) => samples[Math.floor(n / channels)] + 1000 * (n % channels),
  );
const channelOf = (frames, channels, channel) => frames.filter((_, n) => n % channels === channel - 1);
const joinedGroup = (streams) => until(() => streams.status().received.length > 0);

test.each([
  { address: "239.69.1.10", encoding: "L24", channels: 8, packetMs: 1 },
  { address: "239.69.1.10", encoding: "L24", channels: 2, packetMs: 0.125 },
  { address: "239.192.0.101", encoding: "L24", channels: 2, packetMs: 5 },
  { address: "232.1.1.1", encoding: "L16", channels: 2, packetMs: 4, sender: SENDER },
  { address: UNIT, encoding: "L16", channels: 1, packetMs: 0.25 },
  { address: UNIT, encoding: "L24", channels: 8, packetMs: 5 },
])(
  "GStreamer's $channels channels of $encoding to $address, in $packetMs ms packets, arrive bit for bit",
  async ({ packetMs, ...format }) => {
    const streams = openStreams();
    const { channels } = format;
    const heard = Array.from({ length: channels }, (_, n) => collect(streams.openSource(stream(format), n + 1)));
    await joinedGroup(streams);
    const frames = spread(SOUND, channels);
    await ended(gstreamerSends(frames, { ...format, packetMs }));
    await sleep(500);
    // GStreamer may put the channels in another order.
    const sent = heard.map((_, n) => channelOf(frames, channels, n + 1).join());
    expect(heard.map((input) => sent.indexOf(input().join())).sort()).toEqual(sent.map((_, n) => n));
  },
);

test("only the sender that the settings name is heard, another group on the port is not, and a restart is followed", async () => {
  const streams = openStreams();
  const heard = collect(streams.openSource(stream({ address: "239.69.1.10", channels: 1, sender: SENDER }), 1));
  streams.openSource(stream({ address: "239.69.1.11", channels: 1 }), 1);
  await joinedGroup(streams);
  const forged = new Int16Array(20 * 48000).fill(-1);
  gstreamerSends(forged, { address: "239.69.1.10", channels: 1, from: STRANGER });
  gstreamerSends(forged, { address: "239.69.1.11", channels: 1 });
  await until(() => streams.status().received[0].fault?.includes(`come from ${STRANGER}`));
  for (const _ of [1, 2]) await ended(gstreamerSends(SOUND, { address: "239.69.1.10", channels: 1 }));
  await sleep(1200);
  expect(heard().join()).toBe([SOUND, SOUND].join());
  expect(streams.status().received[0]).toMatchObject({ restarts: 1, lost: 0, from: SENDER });
});

test("ffmpeg's stream is found by its SAP announcement, arrives bit for bit, and is withdrawn", async () => {
  const streams = openStreams({ discovery: true });
  await sleep(1500);
  const file = scratchFile("in.raw", Buffer.concat([Buffer.alloc(8 * 48000), Buffer.copyBytesFrom(SOUND)]));
  const ffmpeg = inPlant(`ffmpeg -nostdin -re -f s16le -ar 48000 -ac 1 -i ${file} -c:a pcm_s24be -metadata title=Tuner
    -f sap sap://239.69.1.12:5004?announce_addr=239.255.255.255`);
  const found = await until(() => streams.status().announced[0]);
  expect(found).toMatchObject({
    name: "Tuner",
    from: SENDER,
    stream: { address: "239.69.1.12", encoding: "L24", channels: 1 },
  });
  const heard = collect(streams.openSource(found.stream, 1));
  await ended(ffmpeg);
  await until(() => streams.status().announced.length === 0);
  expect(unbroken(heard())).toBe(SOUND.join());
});

test.each([
  { encoding: "L24", channels: 2, packetFrames: 48 },
  { encoding: "L24", channels: 2, packetFrames: 240 },
  { encoding: "L16", channels: 1, packetFrames: 12 },
])("GStreamer takes our $encoding in packets of $packetFrames by its SDP, bit for bit", async (format) => {
  const streams = openStreams();
  const output = streams.openOutput(rtpOutput({ address: GROUP, ...format }));
  await until(() => streams.status().sent[0].sdp.includes(UNIT));
  const received = gstreamerReceives(streams.status().sent[0].sdp, format.encoding);
  await until(() => received().length > 0);
  await playOut(output.play(48000), SOUND);
  await sleep(1500);
  expect(unbroken(channelOf(received(), format.channels, format.channels))).toBe(SOUND.join());
});

test("ffmpeg finds our stream by SAP, and tshark finds nothing lost or malformed", async () => {
  const file = scratchFile("out.raw");
  inPlant(
    `ffmpeg -nostdin -y -probesize 32 -i sap://239.255.255.255 -af pan=mono|c0=c0 -f s16le -flush_packets 1 ${file}`,
  );
  const captured = capture(8, "udp");
  const output = openStreams().openOutput(rtpOutput({ address: GROUP, announce: true }));
  await until(() => samplesIn(file).length > 0);
  await playOut(output.play(48000), SOUND);
  await until(() => samplesIn(file).at(-1) === 0);
  expect(unbroken(samplesIn(file))).toBe(SOUND.join());
  const tshark = await captured;
  expect(tshark("-q -z rtp,streams")).toMatch(/239\.69\.1\.20 +5004 .* \d{4} +0 \(0\.0%\)/);
  expect(tshark("-Y sap -T fields -e sdp.session_name -e sdp.media")).toMatch(/^EAS\taudio 5004 RTP\/AVP 96/);
  expect(tshark("-Y _ws.malformed")).toBe("");
});

test("timestamps follow ptp4l, which the SDP names; without it they run on, and nothing is sent to PTP", async () => {
  const master = grandmaster();
  const streams = openStreams({ ptpDomain: 0 });
  streams.openOutput(rtpOutput({ address: GROUP }));
  await until(() => streams.status().ptp.state === "locked");
  const [, identity] = /selected local clock (\S+)/.exec(master.output());
  expect(streams.status().ptp.grandmaster.replaceAll("-", "")).toBe(identity.replaceAll(".", "").toUpperCase());
  await sleep(15_000);
  expect(streams.status().sent[0].sdp).toContain(`a=ts-refclk:ptp=IEEE1588-2008:${streams.status().ptp.grandmaster}:0`);

  // With software timestamps ptp4l serves the machine's UTC, by which the capture is stamped too. Unlocked, we run 37 s ahead.
  async function medianLateness() {
    const tshark = await capture(3, `udp and src host ${UNIT}`);
    expect(tshark("-Y ptp")).toBe("");
    const late = tshark("-Y rtp -T fields -e frame.time_epoch -e rtp.timestamp")
      .split("\n")
      .map((line) => {
        const [at, stamp] = line.split("\t").map(Number);
        return ((Math.round(at * 48000) - stamp - 48) | 0) / 48;
      });
    return late.sort((a, b) => a - b)[late.length >> 1];
  }
  const locked = await medianLateness();
  await master.stop();
  await until(() => streams.status().ptp.state === "lost");
  const free = await medianLateness();
  console.log(`Median lateness by PTP time: ${locked.toFixed(2)} ms locked, ${free.toFixed(2)} ms after its loss`);
  expect([Math.abs(locked) < 1, Math.abs(free) < 2]).toEqual([true, true]);
});

test("multicast keeps to the interface that is named, fails with its link, and comes back", async () => {
  const streams = openStreams({ interface: "eth0" });
  const output = streams.openOutput(rtpOutput({ address: GROUP, announce: true }));
  await output.probed;
  const packetsOn = async (device) => (await capture(2, "udp", device))("-T fields -e ip.src");
  expect([await packetsOn("audio"), await packetsOn("office")]).toEqual(["", expect.stringContaining("198.51.100.1")]);

  onTestFinished(() => void runInPlant("ip link set office up"));
  const playback = output.play(48000);
  const playing = playOut(playback, ramp(60 * 48000));
  runInPlant("ip link set office down");
  await playing;
  expect([playback.state, playback.fault]).toEqual(["failed", expect.stringContaining("eth0 has no link")]);
  expect(await packetsOn("audio")).toBe("");
  runInPlant("ip link set office up");
  await until(() => !output.fault);
  expect(await packetsOn("office")).toContain("198.51.100.1");
});

test("an output with no route to its group has a fault until there is one", async () => {
  const route = (verb) => execFileSync("ip", ["route", verb, "224.0.0.0/4", "dev", "eth1"]);
  onTestFinished(() => void route("replace"));
  route("delete");
  const streams = openStreams();
  const [output, input] = [
    streams.openOutput(rtpOutput({ address: GROUP })),
    streams.openSource(stream({ address: GROUP }), 1),
  ];
  await until(
    () => output.fault?.includes("the network cannot be reached") && input.fault?.includes("no interface carries"),
  );
  route("add");
  await until(() => !output.fault && input.read().length > 0);
});
