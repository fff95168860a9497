import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../../hal/sim/board.js";
import { MediaClock } from "../../../hal/wire/media-clock.js";
import { PtpFollower } from "../../../hal/wire/ptp-follower.js";
import { damaged, ptpPacket, RUNS } from "./packets.js";

/** A follower and the media clock behind it, on a virtual clock. One Sync in five is heard up to 3 ms late. */
function plant() {
  const follower = new PtpFollower(0);
  const clock = new MediaClock({ mono: 0, time: 0, drift: 0 });
  const random = seededRandom(1);
  const state = {
    follower,
    mono: 0,
    jumps: 0,
    errorTo: (master) => Math.abs(clock.time(state.mono) - master.time(state.mono)),
  };
  return Object.assign(state, {
    run(seconds, masters, each = () => {}) {
      for (let step = 0; step < 4 * seconds; step++) {
        const { mono } = state;
        for (const { time, ...master } of masters) {
          const message = { ...master, sequence: mono / 250, time: time(mono) };
          const heardAt = mono + 0.05 + (random() < 0.2 ? 3 : 0.1) * random();
          const types = master.twoStep === false ? ["sync"] : step % 3 ? ["sync", "follow-up"] : ["follow-up", "sync"];
          for (const type of mono % 2000 ? types : ["announce", ...types])
            follower.accept(ptpPacket(type, message), heardAt);
        }
        state.mono += 250;
        if (state.mono % 1000 === 0 && follower.line && clock.follow(follower.line, state.mono) !== 0) state.jumps++;
        each();
      }
      return follower.status(state.mono);
    },
  });
}

const master = (ppm, rest = {}, epoch = 1.8e12) => ({ time: (mono) => epoch + mono * (1 + ppm / 1e6), ...rest });

test.each([100, -100])(
  "through an hour at %i ppm of drift the media clock stays within 0.2 ms, with no jump",
  (ppm) => {
    const [unit, grandmaster] = [plant(), master(ppm, { twoStep: ppm > 0 })];
    unit.run(60, [grandmaster]);
    let worst = 0;
    const status = unit.run(3600, [grandmaster], () => {
      worst = Math.max(worst, unit.errorTo(grandmaster));
    });
    expect(worst).toBeLessThan(0.2);
    expect([unit.jumps, status.state, status.grandmaster]).toEqual([1, "locked", "00-00-00-00-00-00-00-01"]);
    expect(Math.abs(status.ppm - ppm)).toBeLessThan(3);
  },
);

test("without its master it runs on at the last pace, says so, and locks again without a jump", () => {
  const [unit, grandmaster] = [plant(), master(100)];
  expect(unit.run(10, []).state).toBe("listening");
  unit.run(60, [grandmaster]);
  expect(unit.run(300, []).state).toBe("lost");
  expect(unit.errorTo(grandmaster)).toBeLessThan(1);
  expect([unit.run(20, [grandmaster]).state, unit.jumps]).toEqual(["locked", 1]);
});

test("it follows the best master of its domain, then the next, and a master whose time is set", () => {
  const unit = plant();
  const [best, spare] = [master(20, { clock: 2, priority: 10 }, 5000), master(-50, { clock: 1 })];
  const foreign = master(0, { clock: 3, priority: 1, domain: 1 }, 9e9);
  expect(unit.run(40, [spare, best, foreign]).grandmaster).toMatch(/02$/);
  expect(unit.errorTo(best)).toBeLessThan(0.3);
  expect(unit.run(40, [spare, foreign]).grandmaster).toMatch(/01$/);
  expect(unit.errorTo(spare)).toBeLessThan(0.3);
  const set = master(-50, { clock: 1 }, 1.8e12 - 37_000);
  unit.run(40, [set]);
  expect(unit.errorTo(set)).toBeLessThan(0.3);
});

test("a moment of damaged messages does not move the clock", () => {
  const good = ["sync", "follow-up", "announce"].map((type) => ptpPacket(type, { time: 1.8e12, twoStep: false }));
  fc.assert(
    fc.property(fc.array(damaged(...good), { maxLength: 30 }), (junk) => {
      const [unit, grandmaster] = [plant(), master(0)];
      unit.run(12, [grandmaster]);
      for (const bytes of junk) unit.follower.accept(bytes, unit.mono - 1);
      expect(unit.run(20, [grandmaster]).state).toBe("locked");
      expect(unit.jumps).toBe(1);
      expect(unit.errorTo(grandmaster)).toBeLessThan(0.5);
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 4 },
  );
});
