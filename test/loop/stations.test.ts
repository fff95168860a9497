/** Clusters through the whole unit, judged by what each station's listeners hear. */
import { expect, test } from "vitest";
import { watchedRig } from "../faults/simulated-unit.js";

const OFF = { enabled: false };
const SHARED = { alsa: "shared" };
const sister = (callSign, more = {}) => ({ station: { callSign }, ...more });

async function cluster(config) {
  const rig = await watchedRig({ config: { cap: OFF, inputs: { 3: OFF, 4: OFF }, ...config } });
  const onAir = () => rig.unit().wirings.flatMap(({ station, relays }) => (relays["on-air"] ? station.id : []));
  /** Each different set of stations whose program was replaced, in turn. */
  const turns = [];
  async function runTo(condition) {
    for (const end = rig.sim.seconds + 200; !condition(); ) {
      expect(rig.sim.seconds).toBeLessThan(end);
      await rig.sim.run(0.1, 100);
      if (onAir().length > 0 && turns.at(-1) !== onAir().join()) turns.push(onAir().join());
    }
  }
  async function heard() {
    await runTo(() => rig.unit().idle);
    const { stations } = await rig.judge();
    const brief = ({ key, sender }) => `${key.match(/-(TOR|SVR|EAN)-/)[1]} ${sender}`;
    return Object.fromEntries(stations.map(({ id, transmissions }) => [id, transmissions.map(brief)]));
  }
  return { ...rig, onAir, turns, runTo, heard };
}

test("stations on one output take turns under their own call signs, and an EAN takes them all under the first", async () => {
  const rig = await cluster({ output: SHARED, stations: { am: sister("WABC/AM", { output: SHARED }) } });
  rig.play(1, rig.newHeader("TOR"), 0);
  await rig.runTo(() => rig.turns.length === 2 && rig.unit().idle);
  rig.play(1, rig.newHeader("EAN"), 0);
  await rig.runTo(() => rig.turns.length === 3);
  expect(await rig.heard()).toEqual({ main: ["TOR WXYZ/FM", "EAN WXYZ/FM"], am: ["TOR WABC/AM", "EAN WXYZ/FM"] });
  expect(rig.turns).toEqual(["main", "am", "main,am"]);
});

test("a failed output delays no sister, and a station is removed only when it is off the air", async () => {
  const rig = await cluster({ stations: { am: sister("WABC/AM"), hd2: sister("WXYZ/HD2") } });
  const remove = (id) => rig.sim.running.controls.changeSettings({ patch: { stations: { [id]: null } } }, "ann");
  rig.sim.outputOf("main").fault = "unplugged";
  rig.play(1, rig.newHeader("TOR"), 0);
  await rig.runTo(() => rig.turns.length > 0);
  expect(rig.onAir()).toEqual(["am", "hd2"]);
  expect(rig.unit().status().alarms).toMatchObject([{ code: "output-failed", station: "main" }]);
  expect(await remove("am")).toMatchObject({ ok: false, text: expect.stringMatching(/stations.am.*on air/) });
  await rig.runTo(() => rig.onAir().length === 0);
  expect(await remove("am")).toMatchObject({ ok: true });
  rig.sim.outputOf("main").fault = undefined;
  // The judge reads the removed station's log too.
  expect(await rig.heard()).toEqual({ main: ["TOR WXYZ/FM"], am: ["TOR WABC/AM"], hd2: ["TOR WXYZ/HD2"] });
});

test("an air input vouches for one station, and the others expect nothing of it", async () => {
  const inputs = { 2: { role: "air", airOf: "am" }, 3: { role: "air", airOf: "hd2" }, 4: OFF };
  const rig = await cluster({ inputs, stations: { am: sister("WABC/AM"), hd2: sister("WXYZ/HD2") } });
  const header = rig.newHeader("TOR");
  rig.play(1, header, 0);
  await rig.runTo(() => rig.turns.length > 0);
  rig.play(2, header.replace("KDTX/NWS", "WABC/AM "), 0);
  await rig.runTo(() => rig.unit().idle);
  await rig.sim.run(100, 5000);
  const unconfirmed = rig.unit().cluster.allAlarms.filter(({ code }) => code === "air-unconfirmed");
  expect(unconfirmed.map(({ station }) => station)).toEqual(["hd2"]);
});
