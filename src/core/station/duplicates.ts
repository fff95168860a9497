/** The alerts already taken in, so that none airs twice (11.33(a)(10)). The list survives a restart. */

import { type Duration, hours, type Instant, minutes } from "../base/time.js";
import { duplicateKey, type Header, validFor } from "../same/header.js";
import { expiryTime } from "../same/validity.js";
import type { Context } from "./context.js";
import type { Copy } from "./copy.js";

const MAX_KNOWN = 1000;

export interface Known {
  readonly header: Header;
  readonly fromCap: boolean;
  readonly heardAt: Instant;
}

type Comparable = Pick<Known, "header" | "fromCap">;

const comparable = (copy: Copy): Comparable => ({ header: copy.header, fromCap: copy.cap !== undefined });

/** 11.55(c)(2)(iii): between CAP and audio, the locations' order is free and the periods need only be roughly equal. */
function roughlyEqual(a: Header, b: Header): boolean {
  const places = ({ locations }: Header): string => [...new Set(locations)].sort().join();
  const step = minutes(Math.max(validFor(a), validFor(b)) <= hours(1) ? 15 : 30);
  return (
    a.originator === b.originator &&
    a.event === b.event &&
    a.issued === b.issued &&
    Math.abs(validFor(a) - validFor(b)) <= step &&
    places(a) === places(b)
  );
}

function same(a: Comparable, b: Comparable): boolean {
  if (a.header.issued !== b.header.issued) return false;
  return a.fromCap === b.fromCap ? duplicateKey(a.header) === duplicateKey(b.header) : roughlyEqual(a.header, b.header);
}

export const areDuplicates = (a: Copy, b: Copy): boolean => same(comparable(a), comparable(b));

/** A header heard as early as it may be stays valid this long. */
const longestLife = (header: Header): Duration => validFor(header) + minutes(15);

export class Duplicates {
  /** Both clocks must agree that an alert is over, so that a step of the date and back forgets nothing. */
  private known: { readonly alert: Known; readonly keepUntil: number }[];

  constructor(
    private readonly context: Context,
    stored: readonly Known[],
  ) {
    this.known = stored.map((alert) => this.kept(alert));
  }

  has(copy: Copy): boolean {
    const wanted = comparable(copy);
    return this.known.some(({ alert }) => same(alert, wanted));
  }

  add(copy: Copy): void {
    const { now, world } = this.context;
    const wanted = comparable(copy);
    const isOver = ({ alert, keepUntil }: (typeof this.known)[number]): boolean =>
      world.clockTrusted && now.mono > keepUntil && now.utc > expiryTime(alert.header, now.utc);
    const isIt = (alert: Known): boolean => alert.fromCap === wanted.fromCap && same(alert, wanted);
    this.known = this.known.filter((item) => !isIt(item.alert) && !isOver(item)).slice(1 - MAX_KNOWN);
    this.known.push(this.kept({ ...wanted, heardAt: now.utc }));
    this.context.changed = true;
  }

  forget(copy: Copy): void {
    const unwanted = comparable(copy);
    this.known = this.known.filter(({ alert }) => !same(alert, unwanted));
    this.context.changed = true;
  }

  snapshot(): Known[] {
    return this.known.map(({ alert }) => alert);
  }

  private kept(alert: Known): (typeof this.known)[number] {
    const { now } = this.context;
    const age = Math.max(now.utc - alert.heardAt, 0);
    return { alert, keepUntil: now.mono + longestLife(alert.header) - age };
  }
}
