/** Estimates that vary slowly along a burst. */

/**
 * For each of the first `count` places, the sum of the other `values`, fading by 1/e every `memory` places.
 * A place's own value is left out, so that a bit is never judged against its own noise.
 */
export function sumAround(values: Float64Array, count: number, memory: number, into: Float64Array): Float64Array {
  const kept = Math.exp(-1 / memory);
  let sum = 0;
  for (let n = 0; n < count; n++) {
    into[n] = sum;
    sum = kept * sum + values[n];
  }
  sum = 0;
  for (let n = count - 1; n >= 0; n--) {
    into[n] += sum;
    sum = kept * sum + values[n];
  }
  return into;
}

/**
 * How fast a noisy phasor turns, in radians a place. Each round compares neighbours, takes out the turn that it
 * found and merges them in pairs, so the estimate sharpens without ever becoming ambiguous. The input is used up.
 */
export function turnRate(re: Float64Array, im: Float64Array, count: number): number {
  let rate = 0;
  for (let span = 1, length = count; length >= 4; span *= 2, length >>= 1) {
    let sumRe = 0;
    let sumIm = 0;
    for (let n = 1; n < length; n++) {
      sumRe += re[n] * re[n - 1] + im[n] * im[n - 1];
      sumIm += im[n] * re[n - 1] - re[n] * im[n - 1];
    }
    // Neighbouring bits share echoes and filter tails, which would bias the first round.
    const turn = span === 1 ? 0 : Math.atan2(sumIm, sumRe);
    rate += turn / span;
    turnBack(re, im, length, turn);
    for (let n = 0; 2 * n + 1 < length; n++) {
      re[n] = re[2 * n] + re[2 * n + 1];
      im[n] = im[2 * n] + im[2 * n + 1];
    }
  }
  return rate;
}

export function turnBack(re: Float64Array, im: Float64Array, count: number, turn: number): void {
  const stepRe = Math.cos(turn);
  const stepIm = -Math.sin(turn);
  let turnRe = 1;
  let turnIm = 0;
  for (let n = 0; n < count; n++) {
    const turned = re[n] * turnRe - im[n] * turnIm;
    im[n] = re[n] * turnIm + im[n] * turnRe;
    re[n] = turned;
    const nextRe = turnRe * stepRe - turnIm * stepIm;
    turnIm = turnRe * stepIm + turnIm * stepRe;
    turnRe = nextRe;
  }
}

export interface Line {
  readonly first: number;
  readonly slope: number;
}

/** The least-squares line through the first `count` values, passing over NaN. */
export function fitLine(values: Float64Array, count: number, guess: Line): Line {
  let [points, sumX, sumY, sumXX, sumXY] = [0, 0, 0, 0, 0];
  for (let x = 0; x < count; x++) {
    const y = values[x] - guess.first - guess.slope * x;
    if (Number.isNaN(y)) continue;
    points++;
    sumX += x;
    sumY += y;
    sumXX += x * x;
    sumXY += x * y;
  }
  if (points < 2) return guess;
  const slope = (points * sumXY - sumX * sumY) / (points * sumXX - sumX * sumX);
  return { first: guess.first + (sumY - slope * sumX) / points, slope: guess.slope + slope };
}
