/**
 * Finds the attention signal and the weather radio's alarm in a recording that may hold anything. Music and sirens
 * pass through the same pitches, so a tone must be on frequency, steady and long. Just after a header, where a tone
 * is due, it may be as far off as a worn tape would put it.
 */
import { ATTENTION_HZ, WEATHER_ALARM_HZ } from "../../same/signal.js";
import { BIN_HZ, binOf, framesIn } from "../message/frames.js";
import { strongestOf, sumOf } from "../spectrum.js";

interface Signature {
  readonly pitches: readonly number[];
  readonly toleranceHz: number;
  /** Of the power from 220 Hz up to `upToHz`, for `proof` frames. */
  readonly share: number;
  readonly upToHz: number;
  readonly proof: number;
}

/** No two notes of a scale lie this near 853 and 960 Hz. But a high C is 1046.5 Hz, so the single tone must prove more. */
const ANYWHERE: readonly Signature[] = [
  { pitches: ATTENTION_HZ, toleranceHz: 8, share: 0.5, upToHz: 1250, proof: framesIn(0.4) },
  { pitches: [WEATHER_ALARM_HZ], toleranceHz: 2.5, share: 0.85, upToHz: 3400, proof: framesIn(3) },
];
const AFTER_HEADER = { toleranceHz: 30, share: 0.5, upToHz: 1250, proof: framesIn(0.6) };
const WANDER_HZ = 6;
const LONGEST_GAP = framesIn(0.3);
/** A drone that never proves itself must not hold up what follows it. */
const LONGEST_DOUBT = framesIn(5);
const [FIRST_SHARE, FADED, WEAKER_LINE] = [0.1, 1 / 6, 1 / 30];

interface Line {
  readonly hertz: number;
  readonly power: number;
}

function lineNear(spectrum: Float64Array, nominal: number): Line {
  const peak = strongestOf(
    spectrum,
    binOf(nominal - AFTER_HEADER.toleranceHz),
    binOf(nominal + AFTER_HEADER.toleranceHz),
  );
  const [left, middle, right] = spectrum.slice(peak - 1, peak + 2).map(Math.sqrt);
  const offset = (2 * (right - left)) / (left + 2 * middle + right);
  return { hertz: (peak + offset) * BIN_HZ, power: sumOf(spectrum, peak - 1, peak + 1) };
}

interface Run {
  readonly rule: Signature;
  readonly first: number;
  last: number;
  proofs: number;
  /** As they were when the run was young. */
  lines: readonly Line[];
}

/** Frames `first` to `last`, both included. */
export interface Span {
  readonly first: number;
  readonly last: number;
}

const isProven = (run: Run): boolean => run.proofs >= run.rule.proof;

export class AlertTones {
  private readonly runs: (Run | undefined)[] = ANYWHERE.map(() => undefined);

  /** No frame before this one can still turn out to be tone. */
  get undecidedFrom(): number {
    return Math.min(...this.runs.map((run) => (run ? (isProven(run) ? run.last : run.first) : Infinity)));
  }

  /** The tones that are sounding in frame `index`, each from its start. */
  next(index: number, spectrum: Float64Array, afterHeader: boolean): Span[] {
    return ANYWHERE.flatMap((signature, kind) => {
      const run = this.follow(
        this.runs[kind],
        afterHeader ? { ...signature, ...AFTER_HEADER } : signature,
        index,
        spectrum,
      );
      this.runs[kind] = run;
      return run && isProven(run) && run.last === index ? [run] : [];
    });
  }

  private follow(run: Run | undefined, fresh: Signature, index: number, spectrum: Float64Array): Run | undefined {
    const { pitches, toleranceHz, share, upToHz } = run?.rule ?? fresh;
    const lines = pitches.map((nominal) => lineNear(spectrum, nominal));
    const together = lines.reduce((sum, { power }) => sum + power, 0);
    const band = sumOf(spectrum, binOf(220), binOf(upToHz));
    if (!run) {
      const isNear = lines.every(
        ({ hertz, power }, n) =>
          Math.abs(hertz - pitches[n]) < toleranceHz + WANDER_HZ && power > WEAKER_LINE * together,
      );
      return isNear && together > FIRST_SHARE * band
        ? { rule: fresh, first: index, last: index, proofs: 0, lines }
        : undefined;
    }
    // The window is still filling with the tone's onset.
    if (index - run.first <= 3) run.lines = lines;
    const holds = lines.every(
      ({ hertz, power }, n) => Math.abs(hertz - run.lines[n].hertz) < WANDER_HZ && power > FADED * run.lines[n].power,
    );
    if (holds) {
      run.last = index;
      const isExact = lines.every(({ hertz }, n) => Math.abs(hertz - pitches[n]) < toleranceHz);
      if (isExact && together > share * band) run.proofs++;
    }
    const isLost = index - run.last > Math.min(2 + run.proofs / 2, LONGEST_GAP);
    return isLost || (!isProven(run) && index - run.first > LONGEST_DOUBT) ? undefined : run;
  }
}
