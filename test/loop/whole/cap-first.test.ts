import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { wavBytes } from "../../../src/io/audio-files/wav.js";
import { sampleCapAlert } from "../../../src/io/cap/sample.js";
import {
  alert,
  Bench,
  CLOSING,
  carries,
  codesOnly,
  EAN,
  header,
  OTHER_VOICE,
  ours,
  RATE,
} from "../../support/station.js";
import { scratchFolder } from "../../support/tocsin.js";

const WITH_CAP = {
  station: { callSign: "WXYZ/FM", locations: ["026087", "026099"] },
  cap: { enabled: true, unsigned: "accept" },
};
const CEM = header({ origin: "CIV", event: "CEM", places: "026087-026099" });
const SENT = "2026-03-10T15:00:00-00:00";
const pair = (element, name, value) => `<${element}><valueName>${name}</valueName><value>${value}</value></${element}>`;

function publish(
  bench,
  { id = "1", type = "Alert", replaces = "", places = ["026087", "026099"], until = "15:30", sent = SENT } = {},
) {
  const audio = Buffer.from(wavBytes(OTHER_VOICE, RATE)).toString("base64");
  const xml = `<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>${id}</identifier><sender>county@example.org</sender>
    <sent>${sent}</sent><status>Actual</status><msgType>${type}</msgType><scope>Public</scope><code>IPAWSv1.0</code>
    ${replaces && `<references>county@example.org,${replaces},${SENT}</references>`}
    <info>${pair("eventCode", "SAME", "CEM")}<expires>2026-03-10T${until}:00-00:00</expires>
    <description>Message ${id}.</description>${pair("parameter", "EAS-ORG", "CIV")}
    <resource><resourceDesc>EAS Broadcast Content</resourceDesc><mimeType>audio/x-ipaws-audio-wav</mimeType><derefUri>${audio}</derefUri></resource>
    <area><areaDesc>Here</areaDesc>${places.map((code) => pair("geocode", "SAME", code)).join("")}</area></info></alert>`;
  bench.sim.feed.publish(xml, bench.board.clock.now().utc);
}

test("the CAP copy airs in place of the audio one, though its counties are in another order and it lasts a step longer", async () => {
  const bench = (await Bench.start(WITH_CAP)).hears(alert(CEM));
  await bench.until(8);
  publish(bench, { places: ["026099", "026087"], until: "15:45" });
  await bench.settle();
  bench.expectAired(header({ origin: "CIV", event: "CEM", places: "026099-026087", lasts: "0045" }));
  expect([OTHER_VOICE, CLOSING].map((clip) => carries(bench.sound(), clip))).toEqual([true, false]);
});

test.each([false, true])(
  "IPAWS is asked ten seconds after the header, and the audio copy then airs; feed down: %s",
  async (down) => {
    const bench = (await Bench.start(WITH_CAP)).hears(codesOnly(CEM));
    bench.sim.feed.down = down;
    await bench.settle();
    const [heard, aired] = [bench.of("received")[0].t, bench.of("air-start")[0].t];
    expect(bench.of("poll").some(({ t }) => t >= heard + 10 && t <= aired)).toBe(true);
    expect(aired - heard).toBeLessThan(12);
  },
);

test("a feed client that never answers delays an alert by the set wait at most, and an EAN not at all", async () => {
  const bench = await Bench.start(WITH_CAP);
  bench.sim.running.cap.pollNow = () => {};
  await bench.hears(codesOnly(CEM)).settle();
  await bench.hears(codesOnly(EAN)).settle();
  const waits = [0, 1].map((n) => Math.round(bench.of("air-start")[n].t - bench.of("received")[n].t));
  expect(waits).toEqual([10 + 15, 0]);
});

test("an audio copy that follows the CAP one, and a CAP copy with another identifier, are duplicates", async () => {
  const bench = await Bench.start(WITH_CAP);
  publish(bench);
  await bench.until(35);
  publish(bench, { id: "2" });
  await bench.hears(codesOnly(CEM)).until(80);
  expect(bench.verdicts).toEqual(["forward", "duplicate", "duplicate"]);
  bench.expectAired(CEM);
});

test("a scenario cannot make the replay run a program", async () => {
  const marker = join(scratchFolder(), "ran");
  const bench = await Bench.start({ cap: { enabled: true, speech: { commands: { en: `touch ${marker}` } } } });
  bench.sim.feed.publish(
    sampleCapAlert({ now: bench.board.clock.now().utc, locations: ["026087"] }),
    bench.board.clock.now().utc,
  );
  await bench.untilTrue(() => bench.started.length > 0);
  expect(existsSync(marker)).toBe(false);
});

test("an update replaces a waiting alert with the same header, and a cancel drops it, through a restart", async () => {
  const bench = await Bench.start({ ...WITH_CAP, mode: "manual" });
  publish(bench);
  await bench.until(5);
  publish(bench, { id: "2", type: "Update", replaces: "1" });
  await bench.until(35);
  bench.sim.cutPower();
  await bench.until(45);
  expect(bench.status.queue).toMatchObject([{ text: expect.stringContaining("Message 2.") }]);
  publish(bench, { id: "3", type: "Cancel", replaces: "2" });
  await bench.until(80);
  expect(bench.status.queue).toEqual([]);
  expect(bench.verdicts).toEqual(["hold", "hold"]);
});

test("an alert that an update replaced does not air when another station relays it", async () => {
  const bench = await Bench.start({ ...WITH_CAP, mode: "manual" });
  publish(bench);
  await bench.until(5, 100);
  publish(bench, { id: "2", type: "Update", replaces: "1", sent: SENT.replace("15:00", "15:01") });
  await bench.hears(codesOnly(CEM), { at: 32 }).until(40, 100);
  expect(bench.verdicts).toEqual(["hold", "hold", "duplicate"]);
});

test.each([
  ["a cancel on air keeps an alert from airing again after an EAN", "Cancel", "attention", []],
  ["an update with the same header takes the turn of an alert that an EAN overrode", "Update", "national", [CEM]],
])("%s", async (_name, type, when, afterwards) => {
  const bench = await Bench.start(WITH_CAP);
  const follow = () => {
    publish(bench, { id: "2", type, replaces: "1" });
    bench.sim.running.unit.cluster.pollNow();
  };
  publish(bench);
  await bench.untilPhase("attention");
  if (when === "attention") follow();
  await bench.hears(codesOnly(EAN)).untilTrue(() => bench.started.length === 2);
  if (when === "national") follow();
  await bench.settle();
  expect(bench.started).toEqual([CEM, EAN, ...afterwards].map(ours));
});

test("the feed shows as lost only while its alarm stands", async () => {
  const bench = await Bench.start(WITH_CAP);
  await bench.until(5, 1000);
  bench.sim.feed.down = true;
  await bench.until(70, 1000);
  expect([bench.status.feed.state, bench.alarms]).toEqual(["ok", []]);
  await bench.until(170, 1000);
  expect([bench.status.feed.state, bench.alarms.includes("feed-lost:ipaws")]).toEqual(["lost", true]);
  bench.sim.feed.down = false;
  await bench.until(320, 1000);
  expect(bench.status.feed.state).toBe("ok");
});

test("a recording that a power cut left only in part on storage is fetched again", async () => {
  const bench = await Bench.start({ ...WITH_CAP, mode: "manual" });
  publish(bench);
  await bench.until(40);
  const [{ audio }] = await bench.log("recorded");
  const { flash } = bench.sim;
  bench.sim.cutPower();
  await flash.replace(audio, (await flash.read(audio)).slice(0, 8000));
  await bench.until(50);
  expect(bench.command({ type: "send" }).ok).toBe(true);
  await bench.settle();
  expect(carries(bench.sound(), OTHER_VOICE)).toBe(true);
});
