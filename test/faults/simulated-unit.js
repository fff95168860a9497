// The whole unit on simulated hardware, with a witness on each station's air.
import assert from "node:assert/strict";
import { MESSAGE_RATE } from "../../dist/src/core/same/signal.js";
import { stationsOf } from "../../dist/src/core/settings/stations.js";
import { stationsIn } from "../../dist/src/core/station/status.js";
import { SimulatedUnit } from "../../dist/src/loop/replay/simulated-unit.js";
import { alertAudio, headerFor, STATION } from "./alerts.js";
import { AirWitness, checkLog, checkStations } from "./witness.js";

export const START = Date.parse("2026-03-01T06:00:00Z");

export async function watchedRig({ config, ...options }) {
  const closedRelays = new Set();
  let serial = 0;
  const sim = await SimulatedUnit.start({
    start: START,
    config: { station: STATION, ...config },
    onEvent({ type, name, closed, station }) {
      if (type === "relay" && name === "on-air") closedRelays[closed ? "add" : "delete"](station);
    },
    ...options,
  });
  const unit = () => sim.running?.unit;
  const all = [...stationsOf(unit().settings())].map(([id, { station }]) => ({
    id,
    ...station,
    output: sim.outputOf(id),
  }));
  const callSigns = all.map(({ callSign }) => callSign);
  const stations = all.map((station) => ({ ...station, witness: new AirWitness(MESSAGE_RATE, callSigns) }));
  const on = (output) => stations.filter((station) => station.output === output);
  for (const { output } of stations) {
    output.sink = (position, samples) => {
      for (const { id, witness } of on(output)) if (closedRelays.has(id)) witness.hearAt(position, samples);
    };
  }
  return {
    sim,
    unit,
    relayClosed: () => closedRelays.size > 0,
    alarms: () => unit().cluster.allAlarms.map(({ code }) => code),
    newHeader: (event) => headerFor(event, sim.board.clock.now().utc, serial++),
    play: (input, header, seconds) => sim.board.input(input).play(alertAudio(header, seconds)),

    /** Runs until nothing is being heard or sent, and only held alerts wait. */
    async runUntilQuiet(tickMs) {
      const end = sim.seconds + 1800;
      const busy = ({ activity, queue }) =>
        activity.receiving || activity.sending || queue.some(({ state }) => state !== "held");
      for (let quiet = 0; quiet < 2; ) {
        await sim.run(1, tickMs);
        quiet =
          !unit() || sim.board.inputs.some(({ playing }) => playing) || stationsIn(unit().status()).some(busy)
            ? 0
            : quiet + 1;
        assert.ok(sim.seconds < end, "the unit never came to rest");
      }
    },

    async judge(acknowledged) {
      assert.deepEqual([...closedRelays], [], "a relay was left closed");
      for (const { output } of stations) await output.close();
      await sim.stop();
      const entries = await checkLog(sim.flash, acknowledged);
      assert.deepEqual(
        entries.filter(({ code }) => code === "internal-error"),
        [],
      );
      const heard = stations.map((one) => ({
        ...one,
        ridesWith: on(one.output)[0].callSign,
        transmissions: one.witness.finish(),
      }));
      return { entries, stations: heard, transmissions: heard[0].transmissions, ...checkStations(heard, entries) };
    },
  };
}
