/** Drives the audio drivers as the control loop does. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished, vi } from "vitest";
import { RtpStreams } from "../../hal/linux/rtp/streams.js";
import { joined } from "../../src/core/dsp/samples.js";

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

/** From the first sound to the last, as text. */
export const unbroken = (samples) =>
  samples.slice(samples.findIndex(Boolean), samples.findLastIndex(Boolean) + 1).join();

export const rtpOutput = (changes = {}) => ({
  ...{ address: "127.0.0.1", port: 5004, encoding: "L24", channels: 2, rate: 48000 },
  ...{ name: "EAS", payloadType: 96, packetFrames: 48, ttl: 1, announce: false, ...changes },
});

export async function freeUdpPort() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const { port } = socket.address();
  await once(socket.close(), "close");
  return port;
}

export function openStreams(options = {}) {
  const streams = new RtpStreams();
  streams.configure({ discovery: false, ...options });
  onTestFinished(() => streams.close());
  return streams;
}

/** Returns a function that gives all that was heard so far. */
export function collect(source) {
  const blocks: Int16Array[] = [];
  const timer = setInterval(() => blocks.push(source.read().slice()), 20);
  onTestFinished(() => clearInterval(timer));
  return () => joined(blocks);
}

/** Returns the most that was ever queued ahead of the device. */
export async function playOut(playback, samples) {
  let [sent, longestQueue] = [0, 0];
  while (playback.state === "playing") {
    const part = samples.subarray(sent, sent + playback.room());
    playback.write(part);
    sent += part.length;
    longestQueue = Math.max(longestQueue, sent - playback.played());
    if (sent === samples.length) playback.end();
    await sleep(10);
  }
  return longestQueue;
}
