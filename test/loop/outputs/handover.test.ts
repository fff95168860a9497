import { expect, test } from "vitest";
import { Receiver } from "../../../src/core/dsp/receiver/receiver.js";
import {
  alert,
  Bench,
  CLOSING,
  carries,
  codesOnly,
  EAN,
  joined,
  OPENING,
  ours,
  RATE,
  RECORDED,
  START,
  silence,
  TOR,
} from "../../support/station.js";

const PATH = "/mnt/tocsin";
const folderOf = (bench) => bench.board.network.openFolder(PATH);
const warn = (bench) => bench.command({ type: "originate", event: "TOR", message: { kind: "none" } });

function burstsIn(samples) {
  const receiver = new Receiver(RATE);
  const events = [...receiver.push(joined([silence(1), samples, silence(2)])), ...receiver.flush()];
  return events.filter(({ type }) => type === "burst").map(({ kind, text }) => (kind === "eom" ? "NNNN" : text));
}

test("an alert is left for easpanel as four sounds and then their text, within seconds, and no relay closes", async () => {
  const bench = await Bench.start({ ...RECORDED, output: { folder: PATH } });
  await bench.hears(alert(TOR)).settle();
  const { files } = folderOf(bench);
  const text = new TextDecoder().decode(files.at(-1).bytes);
  expect(files.at(-1).name).toMatch(/^tocsin-\d+-main-TOR\.txt$/);
  expect(text).toMatch(/^#BEGIN\n(EAS\.[A-Z_.]+='[^='\n]+'\n){8}#END\n$/);
  const value = (key) => new RegExp(`EAS.${key}='(.*)'`).exec(text)[1];
  expect(["TYPE", "START_TIME", "END_TIME"].map(value)).toEqual(["TOR", `${START / 1000}`, `${START / 1000 + 1800}`]);
  const [header, attention, message, eom] = ["HEADER", "ATTN", "ALERT", "EOM"].map(
    (part) => new Int16Array(files.find(({ name }) => name === value(`AUDIO.FILE.${part}`)).bytes.slice(44).buffer),
  );
  expect([burstsIn(header), burstsIn(eom)]).toEqual([Array(3).fill(ours(TOR)), Array(3).fill("NNNN")]);
  expect(Math.floor(attention.findLastIndex(Boolean) / RATE + 0.1)).toBe(8);
  expect([carries(message, OPENING), carries(message, CLOSING)]).toEqual([true, true]);

  expect(bench.of("air-end")[0].t - bench.of("air-start")[0].t).toBeLessThan(5);
  expect([bench.of("relay"), bench.sound().length]).toEqual([[], 0]);
  expect(await bench.log("sent-end")).toMatchObject([
    { text: "Tornado Warning was left in the folder, for automation to air." },
  ]);
});

test("a practice and an aborted alert leave nothing", async () => {
  const bench = await Bench.start({ output: { folder: PATH } });
  bench.command({ type: "originate", event: "RWT", practice: true });
  await bench.settle();
  warn(bench);
  await bench.untilPhase("header");
  await bench.sim.run(0.3);
  bench.command({ type: "abort" });
  await bench.settle();
  expect([folderOf(bench).files, bench.outcomes]).toEqual([[], ["aborted"]]);
});

test("a folder that fails is not said to have the alert, which follows when it is back", async () => {
  const bench = await Bench.start({ output: { folder: PATH } });
  warn(bench);
  await bench.untilPhase("header");
  folderOf(bench).fault = "the share is gone";
  await bench.sim.run(10, 100);
  expect(await bench.log("sent-end")).toMatchObject([
    { outcome: "failed", text: expect.stringContaining("not left for automation: the share") },
  ]);
  expect(bench.alarms).toContain("output-failed");
  folderOf(bench).fault = undefined;
  await bench.settle();
  expect([bench.outcomes, folderOf(bench).files.length]).toEqual([["failed", "complete"], 3]);
});

test("beside an output, a national message takes the output, and so does any alert while the folder is away", async () => {
  const bench = await Bench.start({ output: { folder: PATH, alsa: "air" } });
  await bench.hears(codesOnly(EAN)).settle();
  folderOf(bench).fault = "the share is gone";
  await bench.sim.run(0.1);
  warn(bench);
  await bench.settle();
  expect([folderOf(bench).files, bench.outcomes]).toEqual([[], ["complete", "complete"]]);
  expect(bench.of("relay", { closed: true })).toHaveLength(2);
  expect(bench.alarms).toContain("output-partly-failed");
});
