// The whole unit on simulated hardware, with a witness on its alert output.
import assert from "node:assert/strict";
import { MESSAGE_RATE } from "../../dist/src/core/same/signal.js";
import { SimulatedUnit } from "../../dist/src/loop/replay/simulated-unit.js";
import { alertAudio, headerFor, STATION } from "./alerts.js";
import { AirWitness, checkAir, checkLog } from "./witness.js";

export const START = Date.parse("2026-03-01T06:00:00Z");

export async function watchedRig({ config, ...options }) {
  const witness = new AirWitness(MESSAGE_RATE);
  let relayClosed = false;
  let serial = 0;
  const sim = await SimulatedUnit.start({
    start: START,
    config: { station: STATION, ...config },
    onEvent({ type, name, closed }) {
      if (type === "relay" && name === "on-air") relayClosed = closed;
    },
    onAir: (position, samples) => relayClosed && witness.hearAt(position, samples),
    ...options,
  });
  const unit = () => sim.running?.unit;
  return {
    sim,
    unit,
    relayClosed: () => relayClosed,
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
        quiet = !unit() || sim.board.inputs.some(({ playing }) => playing) || busy(unit().status()) ? 0 : quiet + 1;
        assert.ok(sim.seconds < end, "the unit never came to rest");
      }
    },

    async judge(acknowledged) {
      assert.equal(relayClosed, false, "the relay was left closed");
      await sim.stop();
      const entries = await checkLog(sim.flash, acknowledged);
      assert.deepEqual(
        entries.filter(({ code }) => code === "internal-error"),
        [],
      );
      const transmissions = witness.finish();
      return { entries, transmissions, ...checkAir(transmissions, entries) };
    },
  };
}
