/**
 * Relays one alert through a second unit, made of stand-ins, soon after a start. Node compiles code only once it has
 * been used, so without this the first real alert would be read and sent by code that is many times slower.
 *
 * The second unit has its own board, clock and flash, all in memory: it can reach no sound card, relay or log (11.45).
 */
import { SimulatedBoard, seededRandom } from "../../../hal/sim/board.js";
import { SimulatedClock } from "../../../hal/sim/clock.js";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import type { AirOutcome } from "../../core/base/log-records.js";
import { seconds } from "../../core/base/time.js";
import { babble } from "../../core/dsp/babble.js";
import { DEFAULT_LEVELS } from "../../core/dsp/modulator.js";
import { blocksOf, sequence } from "../../core/dsp/sound.js";
import { transmission } from "../../core/dsp/transmission.js";
import { issueCode } from "../../core/same/validity.js";
import type { CapLink } from "../../io/cap/link.js";
import { openUnit } from "../open-unit.js";
import { TICK_MS } from "../unit.js";
import { DEMO_COUNTY, hiss } from "./samples.js";

const START = Date.UTC(2026, 5, 1, 12);
const header = (event: string): string => `ZCZC-WXR-${event}-${DEMO_COUNTY}+0030-${issueCode(START)}-UPSTREAM-`;
/** Bursts are short, and it takes some dozens before the code that reads them is compiled. */
const WEEKLY_TESTS = 4;
const SOURCE_LEVELS = { ...DEFAULT_LEVELS, fsk: -15, tone853: -19.5, tone960: -19.5, message: -12 };
/** A weak burst is read by other code than a clean one. */
const NOISE_DB = [-60, -13];
const GIVE_UP_AFTER = seconds(180);

const NO_CAP: CapLink = {
  configure: () => {},
  tick: () => [],
  pollNow: () => {},
  acknowledge: () => {},
  prepareAudio: () => {},
  cancelAudio: () => {},
  settled: () => undefined,
  close: async () => {},
};

export interface Rehearsal {
  readonly rate: number;
  readonly timeZone: string;
  /** Awaited before each step, so that the real unit comes first. */
  giveWay(): Promise<void>;
}

/** Rejects unless the alert aired in full. */
export async function rehearse({ rate, timeZone, giveWay }: Rehearsal): Promise<void> {
  // Real time has fractions of a millisecond, and code compiled for whole numbers would be thrown away.
  const clock = new SimulatedClock(START, () => 0.5);
  const random = seededRandom(1);
  const board = new SimulatedBoard({ clock, flash: new MemoryFlash(), inputRate: rate, random });
  const config = {
    station: { callSign: "REHEARSE", timeZone, locations: [DEMO_COUNTY] },
    inputs: { 3: { enabled: false }, 4: { enabled: false } },
    cap: { enabled: false },
    weeklyTest: { automatic: false },
  };
  const { unit } = await openUnit({ board, cap: NO_CAP, simulated: true, outputRate: rate, config });
  let outcome: AirOutcome | undefined;
  unit.events.on("event", (event) => {
    if (event.type === "air-end") outcome = event.outcome;
  });
  const inputs = NOISE_DB.map((level, index) => {
    const input = board.input(index + 1);
    input.background = hiss(rate + 1, level, random);
    return input;
  });
  const codesAlone = Array.from({ length: WEEKLY_TESTS }, () =>
    transmission(header("RWT"), undefined, rate, SOURCE_LEVELS),
  );
  const source = sequence(...codesAlone, transmission(header("TOR"), babble(4), rate, SOURCE_LEVELS));
  const blocks = blocksOf(source, (rate * TICK_MS) / 1000);
  while (!(outcome && unit.idle) && clock.now().mono < GIVE_UP_AFTER) {
    await giveWay();
    const { value: block } = blocks.next();
    if (block) for (const input of inputs) input.play(block);
    clock.advance(TICK_MS);
    unit.tick();
  }
  await unit.close();
  if (outcome !== "complete") throw new Error(outcome ? `its alert ended as ${outcome}` : "its alert was not relayed");
}
