import fc from "fast-check";
import { expect, test } from "vitest";
import { isIPv4 } from "../../../hal/wire/addresses.js";
import { formatSap, MOST_ANNOUNCED, StreamDirectory } from "../../../hal/wire/sap.js";
import { formatSdp, parseSdp } from "../../../hal/wire/sdp.js";
import { damaged, RUNS } from "./packets.js";

const SDP = `v=0
o=- 1423986 1423994 IN IP4 192.0.2.7
s=Rack 2 : receivers
c=IN IP4 239.69.1.10/32
t=0 0
m=audio 5004 RTP/AVP 97
a=source-filter: incl IN IP4 239.69.1.10 192.0.2.7
a=rtpmap:97 L24/48000/8
a=ptime:1
`;
const STREAM = {
  address: "239.69.1.10",
  port: 5004,
  encoding: "L24",
  rate: 48000,
  channels: 8,
  payloadType: 97,
  sender: "192.0.2.7",
};
const announcement = (sdp, deletion = false) => formatSap({ deletion, origin: "192.0.2.7", sdp });

test.each([
  ["plain", SDP],
  ["with a byte-order mark and CR LF", `\ufeff${SDP.replaceAll("\n", "\r\n")}`],
  ["with CR alone", SDP.replaceAll("\n", "\r")],
  ["indented, with blank lines and hard spaces", SDP.replaceAll(" ", "\u00a0").replaceAll("\n", " \n\n\t")],
  ["in lower case", SDP.replace("L24", "l24")],
  ["after a video stream", SDP.replace("m=audio", "m=video 6000 RTP/AVP 96\nc=IN IP4 239.1.1.1\nm=audio")],
  [
    "as the first of a redundant pair",
    `${SDP}m=audio 5004 RTP/AVP 97\nc=IN IP4 239.70.1.10/32\na=rtpmap:97 L24/48000/8`,
  ],
  ["beside a format that cannot be used", SDP.replace("AVP 97", "AVP 96 97\na=rtpmap:96 opus/48000/2")],
])("an SDP is read %s", (_how, text) => {
  expect(parseSdp(text)).toEqual({ name: "Rack 2 : receivers", stream: STREAM });
});

test.each([
  ["L24/48000/8", "AM824/48000/2", "its audio is AM824, not L24 or L16"],
  ["/8", "/64", "1 to 8 channels"],
  ["48000", "192000", "sample rate"],
  ["c=IN IP4 239.69.1.10/32", "c=IN IP6 ff0e::1", "IPv4"],
  ["RTP/AVP", "RTP/SAVP", "RTP/AVP"],
  ["m=audio", "m=video", "no m=audio"],
  ["10 192.0.2.7", "10 node.example", "source-filter"],
  ["t=0 0", "x".repeat(8000), "longer than"],
])("an SDP with %s changed says why it cannot be used", (from, to, why) => {
  expect(parseSdp(SDP.replace(from, to))).toMatchObject({ unusable: expect.stringContaining(why) });
});

test("our own SDP names the grandmaster, and no name can add a line to it", () => {
  const { sender: _, ...stream } = STREAM;
  const origin = { address: "192.0.2.1", version: 3, clock: { grandmaster: "00-1D-C1-FF-FE-00-00-01", domain: 2 } };
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom("\r", "\n", "\u2028", "c=IN IP4 1.1.1.1", "é") }), (name) => {
      const sdp = formatSdp({ ...stream, name, packetFrames: 16, ttl: 32 }, origin);
      expect(parseSdp(sdp).stream).toEqual(stream);
      expect(sdp).toContain("a=ptime:0.333\r\n");
      expect(sdp).toContain("a=ts-refclk:ptp=IEEE1588-2008:00-1D-C1-FF-FE-00-00-01:2\r\n");
    }),
    RUNS,
  );
});

test("an announced stream is listed, replaced when it changes, deleted only by its announcer, and forgotten", () => {
  const directory = new StreamDirectory();
  const renamed = SDP.replace("receivers", "tuners");
  directory.accept(announcement(SDP), "192.0.2.7", 0);
  directory.accept(announcement(renamed), "192.0.2.7", 0);
  directory.accept(announcement(renamed, true), "192.0.2.8", 0);
  expect(directory.list(0)).toEqual([{ name: "Rack 2 : tuners", from: "192.0.2.7", stream: STREAM }]);
  directory.accept(announcement(renamed, true), "192.0.2.7", 0);
  expect(directory.list(0)).toEqual([]);
  directory.accept(Buffer.concat([announcement("").subarray(0, 8), Buffer.from(SDP)]), "192.0.2.7", 0);
  expect([directory.list(299_000).length, directory.list(301_000).length]).toEqual([1, 0]);
});

test("a flood of announcements neither grows the list nor pushes a known stream out", () => {
  const directory = new StreamDirectory();
  for (let n = 0; n < MOST_ANNOUNCED + 50; n++)
    directory.accept(announcement(SDP.replace("5004", `${5004 + n}`)), "192.0.2.7", 0);
  expect([directory.list(0).length, directory.list(0)[0].stream]).toEqual([MOST_ANNOUNCED, STREAM]);
});

test("whatever is announced, a stream that is listed can be opened, and its name is plain text", () => {
  fc.assert(
    fc.property(damaged(announcement(SDP), announcement(SDP.replace(/a=source.*\n/, ""))), (bytes) => {
      const directory = new StreamDirectory();
      directory.accept(bytes, "192.0.2.7", 0);
      for (const { name, stream, unusable } of directory.list(0)) {
        expect(`${name}${unusable}`).not.toMatch(/\p{C}/u);
        expect(Boolean(stream)).toBe(!unusable);
        if (!stream) continue;
        expect([stream.address, stream.sender ?? "192.0.2.7"].every(isIPv4)).toBe(true);
        expect([1, 2, 3, 4, 5, 6, 7, 8]).toContain(stream.channels);
        expect(stream.port > 0 && stream.port < 65_536).toBe(true);
      }
    }),
    { ...RUNS, numRuns: 5 * RUNS.numRuns },
  );
});
