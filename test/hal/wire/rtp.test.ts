import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../../hal/sim/board.js";
import { parseRtp, readChannel } from "../../../hal/wire/rtp.js";
import { RtpReceiver } from "../../../hal/wire/rtp-receiver.js";
import { burst, DEFAULT_LEVELS } from "../../../src/core/dsp/modulator.js";
import { Receiver } from "../../../src/core/dsp/receiver/receiver.js";
import { joined } from "../../../src/core/dsp/samples.js";
import { samplesOf } from "../../../src/core/dsp/sound.js";
import { damaged, RUNS, ramp, rtpPackets } from "./packets.js";

const SENDER = "192.0.2.7";
const same = (a, b) => Buffer.copyBytesFrom(a).equals(Buffer.copyBytesFrom(b));

function listening(format = {}) {
  const stream = { address: "239.69.1.10", port: 5004, encoding: "L24", channels: 2, rate: 48000, ...format };
  const parts: Int16Array[] = [];
  const scratch = new Int16Array(8192);
  const audio = (payload) => parts.push(scratch.slice(0, readChannel(payload, stream, stream.channels, scratch)));
  const receiver = new RtpReceiver(stream, { audio, silence: (frames) => parts.push(new Int16Array(frames)) }, 0);
  let now = 0;
  return {
    send(packets, everyMs = 1, from = SENDER) {
      for (const packet of packets) {
        now += everyMs;
        receiver.accept(packet, from, now);
      }
    },
    wait(ms) {
      now += ms;
      receiver.tick(now);
    },
    heard: () => joined(parts),
    status: () => receiver.status(now),
  };
}

test("any format comes out bit for bit, in any order within the wait, with repeats, as the counters wrap", () => {
  const formats = fc.record({
    encoding: fc.constantFrom("L24", "L16"),
    channels: fc.integer({ min: 1, max: 8 }),
    frames: fc.constantFrom(6, 12, 16, 48, 192, 240),
    sequence: fc.integer({ min: 65_490, max: 65_535 }),
    timestamp: fc.integer({ min: 2 ** 32 - 3000, max: 2 ** 32 - 1 }),
  });
  const fates = fc.array(fc.tuple(fc.nat(15), fc.boolean()), { minLength: 40, maxLength: 40 });
  fc.assert(
    fc.property(formats, fates, (format, fate) => {
      const sent = ramp(43 * format.frames);
      const [a, b, c, ...rest] = rtpPackets(sent, format);
      const arrivals = rest.flatMap((packet, n) => [
        [n + fate[n][0], packet],
        ...(fate[n][1] ? [[n + 3, packet]] : []),
      ]);
      const input = listening(format);
      input.send([a, b, c, ...arrivals.sort(([x], [y]) => x - y).map(([, packet]) => packet)], format.frames / 48);
      expect(same(input.heard(), sent)).toBe(true);
      expect(input.status()).toMatchObject({ received: 43, lost: 0, discarded: arrivals.length - 40 });
    }),
    RUNS,
  );
});

test("a lost packet becomes silence of its own length, and one that comes too late is dropped", () => {
  const sent = ramp(48 * 400);
  const packets = rtpPackets(sent);
  const input = listening();
  input.send([...packets.filter((_, n) => ![10, 11, 398].includes(n)), packets[10]]);
  input.wait(300);
  expect(same(input.heard(), sent.fill(0, 480, 576).fill(0, 398 * 48, 399 * 48))).toBe(true);
  expect(input.status()).toMatchObject({ lost: 3, discarded: 1 });
});

test.each([6, 48, 240])(
  "every alert decodes through one loss in a hundred, reordering and repeats, in packets of %i samples",
  (frames) => {
    const random = seededRandom(frames);
    const headers = Array.from(
      { length: Math.ceil(RUNS.numRuns / 100) },
      (_, n) => `ZCZC-WXR-TOR-0${26087 + n}+0030-0691500-KDTX/NWS-`,
    );
    const thrice = (text) =>
      Array(3).fill(joined([samplesOf(burst(text, 48000, DEFAULT_LEVELS)), new Int16Array(48000)]));
    const packets = rtpPackets(joined(headers.flatMap((text) => [...thrice(text), ...thrice("NNNN")])), {
      frames,
      channels: 1,
    });
    const copies = () => (random() < 0.01 ? 0 : random() < 0.01 ? 2 : 1);
    const arrivals = packets.flatMap((packet, n) =>
      Array.from({ length: copies() }, () => [n + (random() < 0.05 ? 5 : 0), packet]),
    );
    const input = listening({ channels: 1 });
    input.send(
      arrivals.sort(([x], [y]) => x - y).map(([, packet]) => packet),
      frames / 48,
    );
    const receiver = new Receiver(48000);
    const events = [...receiver.push(input.heard()), ...receiver.flush()];
    expect(events.filter(({ type }) => type === "valid").map(({ text }) => text)).toEqual(headers);
    expect(input.status().lost / packets.length).toBeCloseTo(0.01, 2);
  },
);

test.each([
  ["a new identity", { ssrc: 8, sequence: 40_000, timestamp: 1e9 }],
  ["the same identity and its counters at zero again", {}],
  ["the same sequence and a clock that was set", { sequence: 2500, timestamp: 3e9 }],
])("a sender that restarts with %s is followed, and nothing is lost", (_how, restart) => {
  const [before, after] = [ramp(48 * 2500), ramp(48 * 300)];
  const input = listening();
  input.send([...rtpPackets(before), ...rtpPackets(after, restart)]);
  expect(same(input.heard(), joined([before, after]))).toBe(true);
  expect(input.status()).toMatchObject({ restarts: 1, refused: 0 });
});

test.each([100, -100])("an hour from a sender whose clock is %i ppm off loses no sample and gains none", (ppm) => {
  const stream = { address: "239.69.1.10", port: 5004, encoding: "L16", channels: 1, rate: 48000 };
  const frames = { audio: 0, silence: 0 };
  const count = (kind, added) => Object.assign(frames, { [kind]: frames[kind] + added });
  const sink = { audio: ({ length }) => count("audio", length / 2), silence: (length) => count("silence", length) };
  const receiver = new RtpReceiver(stream, sink, 0);
  const opening = rtpPackets(ramp(3 * 960), { ...stream, frames: 960 });
  for (let n = 0; n < 180_000; n++) {
    const packet = opening[n % 3];
    packet.writeUInt16BE(n % 2 ** 16, 2);
    packet.writeUInt32BE(960 * n, 4);
    receiver.accept(packet, SENDER, (20 * n) / (1 + ppm / 1e6));
  }
  expect(frames).toEqual({ audio: 3600 * 48000, silence: 0 });
});

test("a second sender on the same group is not mixed in", () => {
  const sent = ramp(48 * 500);
  const others = rtpPackets(new Int16Array(sent.length).fill(-1), { ssrc: 9 });
  const input = listening();
  input.send(
    rtpPackets(sent).flatMap((packet, n) => [packet, others[n]]),
    0.5,
  );
  expect(same(input.heard(), sent)).toBe(true);
});

test.each([
  [{ sender: "192.0.2.99" }, "its packets come from 192.0.2.7, not from 192.0.2.99"],
  [{ payloadType: 97 }, "its payload type is 96, not 97"],
  [{ channels: 8 }, "its packets are not 8-channel L24"],
  [{ channels: 5 }, "its packets are not 5-channel L24"],
  [{ encoding: "L16" }, "its packets are not 2-channel L16"],
])("with %o in the settings nothing is taken, and the fault says why", (settings, fault) => {
  const input = listening(settings);
  input.send(rtpPackets(ramp(48 * 2100)));
  expect([input.heard().length, input.status().fault]).toEqual([0, expect.stringContaining(fault)]);
});

test("a flood of good packets yields little more than real time", () => {
  const input = listening({ channels: 1 });
  input.send(rtpPackets(ramp(240 * 4000), { frames: 240, channels: 1 }), 0.25);
  expect(input.heard().length / 48000).toBeLessThan(4.3);
  expect(input.status().fault).toBe("it comes faster than real time");
});

test("jitter is the mean change in transit time", () => {
  const input = listening();
  for (const [n, packet] of rtpPackets(ramp(48 * 200)).entries()) input.send([packet], n % 2 ? 1.4 : 0.6);
  expect(input.status().jitterMs).toBeCloseTo(0.4, 2);
});

test("contributors, an extension and padding are not audio", () => {
  const [plain] = rtpPackets(ramp(48));
  const extras = Buffer.from([1, 1, 1, 1, 0xbe, 0xde, 0, 1, 2, 2, 2, 2]);
  const packet = Buffer.concat([plain.subarray(0, 12), extras, plain.subarray(12), Buffer.from([0, 0, 3])]);
  packet[0] = 0x80 | 0x20 | 0x10 | 1;
  expect(parseRtp(packet)).toEqual(parseRtp(plain));
});

test("no damaged packet of another stream changes a sample, and none starts a stream by itself", () => {
  const sent = ramp(48 * 20);
  const packets = rtpPackets(sent);
  const [foreign] = rtpPackets(ramp(2), { frames: 2, ssrc: 0x0102_0304 });
  fc.assert(
    fc.property(fc.array(damaged(foreign), { maxLength: 20 }), (junk) => {
      const input = listening();
      input.send(junk);
      input.send(packets.flatMap((packet, n) => [packet, ...junk.slice(n, n + 1)]));
      input.wait(300);
      expect(same(input.heard(), sent)).toBe(true);
    }),
    RUNS,
  );
});

test("whatever damage its own packets suffer, the stream is whole again soon after", () => {
  const sent = ramp(48 * 900);
  const packets = rtpPackets(sent, { channels: 1, encoding: "L16" });
  fc.assert(
    fc.property(
      fc.array(damaged(packets[5].subarray(0, 16), packets[300].subarray(0, 16)), { maxLength: 20 }),
      (junk) => {
        const input = listening({ channels: 1, encoding: "L16" });
        input.send([...packets.slice(0, 5), ...junk, ...packets.slice(5)]);
        input.wait(300);
        expect(same(input.heard().subarray(-4800), sent.subarray(-4800))).toBe(true);
        expect(input.heard().length).toBeLessThan(sent.length + 3 * 48000);
      },
    ),
    { ...RUNS, numRuns: RUNS.numRuns / 2 },
  );
});
