/**
 * Takes out of each bit what its neighbours left in it, by echo or through a narrow filter.
 *
 * The part that each neighbour leaves is found by least squares over the whole burst, in units of the tone's own
 * gain, so it holds through fading. Parts too small to tell from noise are left alone.
 */
import type { Tone } from "./tone.js";
import type { ToneModel } from "./tone-model.js";

/** The bit itself, the next, and the six before it: echoes up to 11 ms late. */
const LAGS = [0, -1, 1, 2, 3, 4, 5, 6];
/** One for each lag, and a constant. */
const TERMS = LAGS.length + 1;
/** A part counts once its power is this many times that of its own error. */
const SIGNIFICANCE = 3;

/** Gauss-Jordan elimination in place. The matrix is positive definite, so it needs no pivoting. */
function invert(matrix: Float64Array): void {
  for (let pivot = 0; pivot < TERMS; pivot++) {
    const scale = 1 / matrix[pivot * TERMS + pivot];
    matrix[pivot * TERMS + pivot] = 1;
    for (let column = 0; column < TERMS; column++) matrix[pivot * TERMS + column] *= scale;
    for (let row = 0; row < TERMS; row++) {
      if (row === pivot) continue;
      const factor = matrix[row * TERMS + pivot];
      matrix[row * TERMS + pivot] = 0;
      for (let column = 0; column < TERMS; column++) {
        matrix[row * TERMS + column] -= factor * matrix[pivot * TERMS + column];
      }
    }
  }
}

/** Term 0 is whether the tone is on, and the last is 1. The others run from -1 to 1, and are 0 outside the burst. */
function fillTerms(terms: Float64Array, on: Float64Array, bit: number, extent: number): void {
  terms[0] = on[bit];
  for (let term = 1; term < LAGS.length; term++) {
    const other = bit - LAGS[term];
    terms[term] = other >= 0 && other < extent ? 2 * on[other] - 1 : 0;
  }
  terms[LAGS.length] = 1;
}

/** Writes `heard` less its echoes to `into`. */
export function cancelEchoes(heard: Tone, model: ToneModel, extent: number, into: Tone): void {
  const { on, gainRe, gainIm } = model;
  const terms = new Float64Array(TERMS);
  const matrix = new Float64Array(TERMS * TERMS);
  const sumsRe = new Float64Array(TERMS);
  const sumsIm = new Float64Array(TERMS);
  for (let bit = 0; bit < extent; bit++) {
    fillTerms(terms, on, bit, extent);
    const share = heard.share[bit] * model.trust[bit];
    const weight = share * heard.share[bit] * (gainRe[bit] ** 2 + gainIm[bit] ** 2);
    const re = share * (heard.re[bit] * gainRe[bit] + heard.im[bit] * gainIm[bit]);
    const im = share * (heard.im[bit] * gainRe[bit] - heard.re[bit] * gainIm[bit]);
    for (let row = 0; row < TERMS; row++) {
      sumsRe[row] += terms[row] * re;
      sumsIm[row] += terms[row] * im;
      const weighted = weight * terms[row];
      for (let column = 0; column <= row; column++) matrix[row * TERMS + column] += weighted * terms[column];
    }
    // An uncertain bit is still wholly on or wholly off.
    matrix[0] += weight * on[bit] * (1 - on[bit]);
  }
  for (let row = 0; row < TERMS; row++) {
    matrix[row * TERMS + row] += model.noise;
    for (let column = 0; column < row; column++) matrix[column * TERMS + row] = matrix[row * TERMS + column];
  }
  invert(matrix);

  const partsRe = new Float64Array(TERMS);
  const partsIm = new Float64Array(TERMS);
  for (let row = 1; row < TERMS; row++) {
    for (let column = 0; column < TERMS; column++) {
      partsRe[row] += matrix[row * TERMS + column] * sumsRe[column];
      partsIm[row] += matrix[row * TERMS + column] * sumsIm[column];
    }
    const standing = (partsRe[row] ** 2 + partsIm[row] ** 2) / (model.noise * matrix[row * TERMS + row]);
    const kept = Math.max(1 - (SIGNIFICANCE / (standing + 1e-9)) ** 2, 0);
    partsRe[row] *= kept;
    partsIm[row] *= kept;
  }

  for (let bit = 0; bit < on.length; bit++) {
    fillTerms(terms, on, bit, extent);
    let re = 0;
    let im = 0;
    for (let term = 1; term < TERMS; term++) {
      re += terms[term] * partsRe[term];
      im += terms[term] * partsIm[term];
    }
    const share = bit < extent ? heard.share[bit] : 0;
    into.re[bit] = heard.re[bit] - share * (re * gainRe[bit] - im * gainIm[bit]);
    into.im[bit] = heard.im[bit] - share * (re * gainIm[bit] + im * gainRe[bit]);
    into.share[bit] = heard.share[bit];
  }
}
