/** What a self-test finds. Plain data, so that it passes between threads and prints as JSON. */

import type { Instant } from "../../core/base/time.js";
import type { Levels } from "../../core/dsp/modulator.js";

export interface Finding {
  readonly name: string;
  readonly measured: string;
  readonly limit: string;
  readonly ok: boolean;
}

export interface Axis {
  readonly label: string;
  readonly from: number;
  readonly to: number;
}

export type Point = readonly [x: number, y: number];

export interface Figure {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** An envelope is mirrored about zero and filled. */
  readonly kind: "line" | "envelope";
  readonly wide?: boolean;
  readonly points: readonly Point[];
  /** Labelled stretches of the x axis. */
  readonly spans?: readonly { from: number; to: number; label: string }[];
  /** Lines that the trace must stay under. */
  readonly limits?: readonly (readonly [Point, Point])[];
}

export interface Clause {
  /** Such as `11.32(a)(8)`. */
  readonly clause: string;
  readonly title: string;
  readonly status: "pass" | "fail" | "not-measured";
  /** How it was measured, or how to measure it. */
  readonly procedure: string;
  readonly findings: readonly Finding[];
  readonly figures: readonly Figure[];
}

/** A cable from an output to an input, as ALSA device names. */
export interface Loopback {
  readonly output: string;
  readonly input: string;
  readonly channel?: "left" | "right";
}

export interface SelfTestResult {
  readonly at: Instant;
  readonly callSign: string;
  readonly levels: Levels;
  /** Undefined when the samples were measured in software. */
  readonly loopback?: Loopback;
  readonly rate: number;
  readonly header: string;
  /** No measured clause failed. */
  readonly passed: boolean;
  readonly clauses: readonly Clause[];
}

export interface Heading {
  readonly clause: string;
  readonly title: string;
  readonly procedure: string;
}

export function measured(heading: Heading, findings: readonly Finding[], figures: readonly Figure[] = []): Clause {
  return { ...heading, status: findings.every(({ ok }) => ok) ? "pass" : "fail", findings, figures };
}

export const notMeasured = (heading: Heading): Clause => ({
  ...heading,
  status: "not-measured",
  findings: [],
  figures: [],
});

export interface Unit {
  readonly symbol: string;
  readonly places: number;
}

export const SECONDS: Unit = { symbol: "s", places: 3 };

const shown = (value: number, { symbol, places }: Unit): string =>
  Number.isFinite(value) ? `${value.toFixed(places)} ${symbol}` : "no reading";

/** Each comparison is false for NaN, so a reading that could not be taken fails. */
export function near(name: string, value: number, wanted: number, within: number, unit: Unit): Finding {
  const limit = `${Number(wanted.toFixed(unit.places))} ± ${within} ${unit.symbol}`;
  return { name, measured: shown(value, unit), limit, ok: Math.abs(value - wanted) <= within };
}

export function atLeast(name: string, value: number, least: number, unit: Unit): Finding {
  const ok = Number(value.toFixed(unit.places)) >= least;
  return { name, measured: shown(value, unit), limit: `at least ${least} ${unit.symbol}`, ok };
}

export function atMost(name: string, value: number, most: number, unit: Unit): Finding {
  return { name, measured: shown(value, unit), limit: `at most ${most} ${unit.symbol}`, ok: value <= most };
}

export function exactly(name: string, value: string | number, wanted: string | number): Finding {
  return { name, measured: `${value}`, limit: `${wanted}`, ok: value === wanted };
}

export function summaryOf({ clauses }: SelfTestResult): string {
  const count = (status: Clause["status"]): number => clauses.filter((clause) => clause.status === status).length;
  return `${count("pass")} passed, ${count("fail")} failed, ${count("not-measured")} not measured`;
}
