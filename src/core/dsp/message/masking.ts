/** Takes a tone or a burst out of a frame in which someone is speaking, and leaves the words. */
import { MESSAGE_RATE } from "../../same/signal.js";
import { kaiser, lowPass } from "../kaiser.js";
import { joined, toSample } from "../samples.js";
import { FRAME, type Frame, isBurst } from "./frames.js";

const REACH = FRAME / 2;
const window = kaiser(6);

/** One side of a symmetric filter that stops `from` to `to` Hz by 60 dB, with edges 200 Hz wide. */
function bandStop(from: number, to: number): Float64Array {
  return Float64Array.from(
    { length: REACH + 1 },
    (_, n) => (n === 0 ? 1 : 0) - window(n / REACH) * (lowPass(to / MESSAGE_RATE, n) - lowPass(from / MESSAGE_RATE, n)),
  );
}

const WITHOUT_TONES = bandStop(720, 1190);
/** All above the lower skirt goes, so that no decoder downstream can read what is left. */
const WITHOUT_FSK = bandStop(950, MESSAGE_RATE / 2);
/** Little is left of a faint burst's skirts, so the voice may keep its sibilants. */
const WITHOUT_FAINT_FSK = bandStop(950, 3200);
/** A voice with this many times a faint burst's power in the same band hides it from any decoder. */
const COVERS = 10;
const NOTHING = new Int16Array(FRAME);

function filterFor(frame: Frame): Float64Array | undefined {
  if (isBurst(frame)) return WITHOUT_FSK;
  if (frame.tone || frame.coveredTone) return WITHOUT_TONES;
  return frame.fskPower < COVERS * frame.faintBurst ? WITHOUT_FAINT_FSK : undefined;
}

/** A copy of the frame's samples, untouched if it holds neither. */
export function masked(before: Frame | undefined, frame: Frame, after: Frame | undefined): Int16Array {
  const taps = filterFor(frame);
  if (!taps) return frame.samples.slice();
  const around = joined([before?.samples ?? NOTHING, frame.samples, after?.samples ?? NOTHING]);
  const result = new Int16Array(FRAME);
  for (let n = FRAME; n < 2 * FRAME; n++) {
    let sum = taps[0] * around[n];
    for (let k = 1; k <= REACH; k++) sum += taps[k] * (around[n - k] + around[n + k]);
    result[n - FRAME] = toSample(sum);
  }
  return result;
}
