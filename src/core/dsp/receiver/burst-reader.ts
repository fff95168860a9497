/**
 * Reads one burst, with no help from any other.
 *
 * Energy detection comes first, and a clean burst needs no more. A doubtful one is measured again with the clock and
 * the tone frequencies of the whole burst, and then its bits and its channel are estimated from each other in turn.
 */
import { keepCompiled } from "../keep-compiled.js";
import { Correlator, MARK_TURN } from "./baseband.js";
import type { SoftText } from "./characters.js";
import type { Copy } from "./corroboration.js";
import { cancelEchoes } from "./echo.js";
import type { BurstQuality } from "./events.js";
import type { Follower } from "./follower.js";
import { type Reading, readText } from "./grammar.js";
import { bitClock, powerOf, qualityOf } from "./quality.js";
import { sumAround, turnRate } from "./smoothing.js";
import { SoftBits } from "./soft-bits.js";
import { expectedSign, WORD_BITS } from "./sync-pattern.js";
import { Tone } from "./tone.js";
import { ToneModel } from "./tone-model.js";
import type { Work } from "./work.js";

const CLEAN_DOUBT = 1e-8;
const ROUNDS = 3;
const CLOCK_MEMORY_BITS = 64;
/** Bounds on a character's absence, such that one burst that was cut short cannot shorten a whole one. */
const [SURELY_PRESENT, SURELY_ABSENT] = [-45, 20];
const LONGEST_TRAILER = 4;

export interface BurstReading extends Copy {
  readonly quality: BurstQuality;
  /** In the baseband. */
  readonly power: number;
  /** In baseband time. */
  readonly end: number;
}

export function* readBurst(burst: Follower): Work<BurstReading> {
  const reader = new BurstReader(burst);
  let reading = yield* reader.readByEnergy();
  if (reading.doubt > CLEAN_DOUBT) reading = yield* reader.readCoherently(reading);
  return reader.finished(reading);
}

class BurstReader {
  private readonly count: number;
  private readonly models: readonly [mark: ToneModel, space: ToneModel];
  private readonly bits: SoftBits;
  /** Bits that hold signal. */
  private extent: number;
  private soft: SoftText = { odds: new Float64Array(0), absence: new Float64Array(0) };

  constructor(private readonly burst: Follower) {
    this.count = burst.count - (burst.count % 8);
    this.extent = Math.min(Math.max(burst.carrierBits, burst.textFrom + WORD_BITS), this.count);
    this.models = [new ToneModel(this.count), new ToneModel(this.count)];
    this.bits = new SoftBits(this.count, ...this.models);
    keepCompiled(this);
  }

  *readByEnergy(): Work<Reading> {
    const { burst, models, bits, count } = this;
    for (let bit = 0; bit < this.extent; bit++) {
      models[0].on[bit] = burst.decisions[bit];
      models[1].on[bit] = 1 - burst.decisions[bit];
    }
    models[0].fitMagnitude(burst.mark, this.extent);
    models[1].fitMagnitude(burst.space, this.extent);
    bits.assumeSteadyNoise();
    bits.weigh();
    yield count;
    return this.read();
  }

  *readCoherently(first: Reading): Work<Reading> {
    const { burst, models, bits, count } = this;
    if (first.fit > 0 && first.text.includes("+")) {
      this.extent = Math.min(burst.textFrom + 8 * first.text.length, count);
    }
    const { extent } = this;
    yield count;
    this.believe();
    bits.fitNoise(extent);
    yield count;
    const starts = this.bitStarts();
    const heard: Tone[] = [];
    for (const [index, tone] of [burst.mark, burst.space].entries()) {
      heard.push(this.measureAgain(tone, models[index], index === 0 ? MARK_TURN : -MARK_TURN, starts));
      yield count;
    }
    const cleaned = [new Tone(count), new Tone(count)];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, model] of models.entries()) {
        if (round > 0 && model.coherent) {
          cancelEchoes(heard[index], model, extent, cleaned[index]);
          yield count;
        }
        if (round === 0 || model.coherent) model.fitPhase((round > 0 ? cleaned : heard)[index], extent);
        // Without a steady phase the measured frequency means nothing, so this goes back to the first measurement.
        if (!model.coherent) model.fitMagnitude(index === 0 ? burst.mark : burst.space, extent);
        yield count;
      }
      bits.fitNoise(extent);
      yield count;
      bits.fitTail(extent);
      yield count;
      bits.weigh();
      this.believe();
      yield count;
    }
    return this.read();
  }

  finished(reading: Reading): BurstReading {
    const { burst, soft } = this;
    const { absence } = soft;
    let characters = Math.min(reading.text.length, absence.length);
    if (absence[characters - 1] > 0) characters--;
    const textEnd = burst.textFrom + 8 * characters;
    for (let n = 0; n < LONGEST_TRAILER && absence[characters] < 0; n++) characters++;
    const last = burst.textFrom + 8 * characters - 1;
    return {
      ...reading,
      soft,
      quality: qualityOf(burst, textEnd),
      power: powerOf(burst, textEnd),
      end: burst.starts[last] + burst.sync.period,
    };
  }

  /** Hands the latest odds to the tone models. */
  private believe(): void {
    const [mark, space] = this.models;
    const { sync, textFrom } = this.burst;
    for (let bit = 0; bit < this.extent; bit++) {
      const known = expectedSign(sync.opening, bit - textFrom);
      mark.on[bit] = 1 / (1 + Math.exp(-this.bits.odds[bit] - 12 * known));
      space.on[bit] = 1 - mark.on[bit];
    }
    mark.on.fill(0, this.extent);
    space.on.fill(0, this.extent);
  }

  /** A straight line through the whole burst, bent where the bits' own timings stay to one side of it. */
  private bitStarts(): Float64Array {
    const { burst, count, extent } = this;
    const { first, slope } = bitClock(burst, extent);
    const [errors, seen, errorSums, seenSums] = [0, 1, 2, 3].map(() => new Float64Array(count));
    for (let bit = 0; bit < extent; bit++) {
      if (Number.isNaN(burst.edges[bit])) continue;
      errors[bit] = burst.edges[bit] - first - slope * bit;
      seen[bit] = 1;
    }
    sumAround(errors, count, CLOCK_MEMORY_BITS, errorSums);
    sumAround(seen, count, CLOCK_MEMORY_BITS, seenSums);
    return errorSums.map((sum, bit) => first + slope * bit + sum / (seenSums[bit] + 1));
  }

  /** Correlates each bit again, at the tone's true frequency. */
  private measureAgain(tone: Tone, model: ToneModel, nominalTurn: number, starts: Float64Array): Tone {
    const { burst, count, extent } = this;
    const period = (starts[extent - 1] - starts[0]) / (extent - 1);
    const re = model.on.map((on, bit) => on * model.trust[bit] * tone.re[bit]);
    const im = model.on.map((on, bit) => on * model.trust[bit] * tone.im[bit]);
    const filter = new Correlator(burst.baseband, nominalTurn + turnRate(re, im, extent) / period, burst.start);
    const again = new Tone(count);
    for (let bit = 0; bit < count; bit++) {
      // Past the signal the line may run ahead of the audio that had arrived.
      filter.measure(Math.min(starts[bit], burst.starts[count - 1] + 1), period);
      again.store(bit, filter);
    }
    return again;
  }

  private read(): Reading {
    const { textFrom } = this.burst;
    const absence = new Float64Array((this.count - textFrom) / 8);
    for (let character = 0; character < absence.length; character++) {
      let sum = 0;
      for (let bit = 0; bit < 8; bit++) sum += this.bits.absence[textFrom + 8 * character + bit];
      absence[character] = Math.min(Math.max(sum, SURELY_PRESENT), SURELY_ABSENT);
    }
    this.soft = { odds: this.bits.odds.slice(textFrom), absence };
    return readText([this.soft]);
  }
}
