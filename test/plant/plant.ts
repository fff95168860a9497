/** Other people's programs, on the plant's side of the network that run.sh makes. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { peer } from "../hal/line-peer.js";
import { until } from "../support/streams.js";
import { scratchFolder } from "../support/tocsin.js";

if (!process.env.TOCSIN_PLANT || networkInterfaces().eth1?.[0].address !== "192.0.2.1") {
  throw new Error("these tests send multicast and set firewall rules: run them with `npm run test:plant`");
}

export const [UNIT, SENDER, STRANGER] = ["192.0.2.1", "192.0.2.7", "192.0.2.8"];
const PLANT = `--net=/proc/${process.env.TOCSIN_PLANT}/ns/net`;
const words = (command) => (Array.isArray(command) ? command : command.trim().split(/\s+/));

export const inPlant = (command) => peer("nsenter", [PLANT, ...words(command)]);
export const runInPlant = (command) => execFileSync("nsenter", [PLANT, ...words(command)], { encoding: "utf8" });
export const ended = ({ child }) => child.exitCode ?? once(child, "exit").then(([status]) => status);

export function scratchFile(name, contents = "") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, contents);
  return path;
}

export function samplesIn(path) {
  const bytes = Uint8Array.from(readFileSync(path));
  return new Int16Array(bytes.buffer, 0, bytes.length >> 1);
}

/** GStreamer sends interleaved samples in real time. `through` is an element that the packets pass. */
export function gstreamerSends(
  samples,
  { address, port = 5004, encoding = "L24", channels = 2, packetMs = 1, from = SENDER, through = "identity" },
) {
  const file = scratchFile("in.raw", Buffer.copyBytesFrom(samples));
  const nanoseconds = Math.round(packetMs * 1e6);
  return inPlant(`gst-launch-1.0 -q filesrc location=${file}
    ! rawaudioparse pcm-format=s16le sample-rate=48000 num-channels=${channels} ! audioconvert dithering=none
    ! rtp${encoding}pay min-ptime=${nanoseconds} max-ptime=${nanoseconds} mtu=9000 ! ${through}
    ! udpsink host=${address} port=${port} bind-address=${from} auto-multicast=false`);
}

/** GStreamer receives by SDP. Returns a function that gives the interleaved samples so far. */
export function gstreamerReceives(sdp, encoding = "L24") {
  const file = scratchFile("out.raw");
  inPlant(`gst-launch-1.0 -q filesrc location=${scratchFile("stream.sdp", sdp)} ! sdpdemux latency=500 ! rtp${encoding}depay
    ! audioconvert dithering=none ! audio/x-raw,format=S16LE ! filesink buffer-mode=unbuffered location=${file}`);
  return () => samplesIn(file);
}

/** It runs free, and could not touch the clock in any case: run.sh has given up the right to. */
export function grandmaster() {
  const options = "--free_running 1 --logSyncInterval -3 --logAnnounceInterval 0 --uds_address";
  return inPlant(`ptp4l -S -m -q -i audio ${options} ${scratchFile("ptp")}`);
}

/** Captures on the plant's side for a while, and returns a function that has tshark read the capture. */
export async function capture(seconds, filter, device = "audio") {
  const file = scratchFile("capture.pcapng");
  await ended(
    inPlant(["dumpcap", "-q", "-i", device, "-f", filter, "-a", `duration:${seconds}`, "-B", "20", "-w", file]),
  );
  const options = { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"], maxBuffer: 2 ** 28 };
  return (how) => execFileSync("tshark", ["-n", "-r", file, "-d", "udp.port==5004,rtp", ...words(how)], options).trim();
}

/** Liquidsoap plays a steady tone, and cuts to a source on its harbor. Returns a function that gives what it has aired. */
export async function liquidsoap() {
  const file = scratchFile("air.raw");
  const script = `settings.init.allow_root.set(true)
    alert = input.harbor("eas", port=8005, password="secret", buffer=2.)
    air = fallback(track_sensitive=false, [alert, sine(amplitude=0.05, 100.)])
    output.file(%wav(header=false, mono), flush=true, "${file}", air)`;
  const station = inPlant(["liquidsoap", scratchFile("station.liq", script)]);
  await until(() => samplesIn(file).length > 0 || station.child.exitCode !== null);
  if (station.child.exitCode !== null) throw new Error(station.output());
  return () => samplesIn(file);
}

/** What multimon-ng reads in a sound. */
export function decoded(samples, rate) {
  const pipeline = `sox -t raw -r ${rate} -e signed -b 16 -c 1 - -t raw -r 22050 - | multimon-ng -q -a EAS -t raw -`;
  const lines = execFileSync("sh", ["-c", pipeline], { input: Buffer.copyBytesFrom(samples), encoding: "utf8" });
  return [...lines.matchAll(/^EAS: (.*)/gm)].map(([, text]) => text);
}

/** Tells Liquidsoap's quiet tone from silence and from an alert by level. Changes of a tenth of a second are left out. */
export function stretchesOf(samples, rate) {
  const stretches = [];
  for (let at = 0; at + rate / 20 <= samples.length; at += rate / 20) {
    const peak = Math.max(...samples.subarray(at, at + rate / 20));
    const kind = peak < 300 ? "silence" : peak < 2500 ? "program" : "alert";
    if (stretches.at(-1)?.kind !== kind && stretches.at(-1)?.seconds <= 0.1) stretches.pop();
    if (stretches.at(-1)?.kind !== kind) stretches.push({ kind, seconds: 0 });
    stretches.at(-1).seconds += 0.05;
  }
  return stretches;
}
