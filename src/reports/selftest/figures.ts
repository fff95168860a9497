/** Traces reduced to the few hundred points of a plot. Peaks are kept, so that no spur hides between two points. */
import { FULL_SCALE } from "../../core/dsp/samples.js";
import { excerpt, type PowerSpectrum, peakOf, type Span, strongestBetween, type Trace } from "./instruments.js";
import type { Figure, Point } from "./result.js";

const COLUMNS = 600;
const FLOOR_DB = -140;
const rounded = (value: number): number => Number(value.toPrecision(5));

function amplitudeAxis(samples: Int16Array): Figure["y"] {
  const top = Math.max((1.35 * peakOf(samples)) / FULL_SCALE, 0.001);
  return { label: "Share of full scale", from: -top, to: top };
}

export function envelopeFigure(title: string, trace: Trace, span: Span, spans: Figure["spans"] = []): Figure {
  const { samples, rate } = excerpt(trace, span);
  const step = Math.ceil(samples.length / COLUMNS);
  const points: Point[] = [];
  for (let n = 0; n < samples.length; n += step) {
    points.push([
      rounded(span.from + (n + step / 2) / rate),
      rounded(peakOf(samples.subarray(n, n + step)) / FULL_SCALE),
    ]);
  }
  return {
    title,
    kind: "envelope",
    wide: true,
    x: { label: "Seconds", ...span },
    y: amplitudeAxis(samples),
    points,
    spans,
  };
}

/** The time axis is in milliseconds from the start of `span`, and so are `spans`. */
export function waveformFigure(title: string, trace: Trace, span: Span, spans: Figure["spans"] = []): Figure {
  const { samples, rate } = excerpt(trace, span);
  const points = Array.from(samples, (sample, n): Point => [rounded((1000 * n) / rate), rounded(sample / FULL_SCALE)]);
  const x = { label: "Milliseconds", from: 0, to: 1000 * (span.to - span.from) };
  return { title, kind: "line", x, y: amplitudeAxis(samples), points, spans };
}

/** In decibels against the power `reference`. */
export function spectrumFigure(title: string, spectrum: PowerSpectrum, reference: number, hertz: Span): Figure {
  const step = Math.max((hertz.to - hertz.from) / COLUMNS, 1.01 * spectrum.binHz);
  const points: Point[] = [];
  for (let from = hertz.from; from + step <= hertz.to; from += step) {
    const db = 10 * Math.log10(strongestBetween(spectrum, from, from + step) / reference);
    points.push([rounded(from + step / 2), db > FLOOR_DB ? rounded(db) : FLOOR_DB]);
  }
  return { title, kind: "line", x: { label: "Hertz", ...hertz }, y: { label: "dB", from: FLOOR_DB, to: 10 }, points };
}
