/** The alerts already taken in, so that none airs twice (11.33(a)(10)) or after its withdrawal. It survives a restart. */
import { type Duration, hours, type Instant, minutes } from "../base/time.js";
import type { Copy } from "../listening/copy.js";
import { duplicateKey, type Header, validFor } from "../same/header.js";
import { expiryTime } from "../same/validity.js";
import type { Context } from "./context.js";

const MAX_KNOWN = 1000;
const MAX_REFERENCES = 20;

export interface Known {
  readonly header: Header;
  readonly fromCap: boolean;
  readonly heardAt: Instant;
  /** The CAP messages that gave this header. */
  readonly references?: readonly string[];
  /** Why no copy of it may air, in words that follow "since". */
  readonly withdrawn?: string;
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
  private known: { alert: Known; readonly keepUntil: number }[];

  constructor(
    private readonly context: Context,
    stored: readonly Known[],
  ) {
    this.known = stored.map((alert) => this.kept(alert));
  }

  /** What is known of this alert, from any copy. A withdrawal comes first. */
  find(copy: Copy): Known | undefined {
    const wanted = comparable(copy);
    const found = this.known.filter(({ alert }) => same(alert, wanted)).map(({ alert }) => alert);
    return found.find(({ withdrawn }) => withdrawn) ?? found[0];
  }

  add(copy: Copy, withdrawn?: string): void {
    const { now, world } = this.context;
    const wanted = comparable(copy);
    const isOver = ({ alert, keepUntil }: (typeof this.known)[number]): boolean =>
      world.clockTrusted && now.mono > keepUntil && now.utc > expiryTime(alert.header, now.utc);
    const before = this.known.find(({ alert }) => alert.fromCap === wanted.fromCap && same(alert, wanted));
    const references = copy.cap && [...new Set([...(before?.alert.references ?? []), copy.cap.reference])];
    this.known = this.known.filter((item) => item !== before && !isOver(item)).slice(1 - MAX_KNOWN);
    this.known.push(
      this.kept({
        ...wanted,
        heardAt: now.utc,
        references: references?.slice(-MAX_REFERENCES),
        withdrawn: withdrawn ?? before?.alert.withdrawn,
      }),
    );
    this.context.changed = true;
  }

  /** Returns a test for the copies of what was withdrawn. */
  withdraw(references: readonly string[], why: string): (copy: Copy) => boolean {
    const named = this.known.filter(({ alert }) => alert.references?.some((one) => references.includes(one)));
    for (const item of named) item.alert = { ...item.alert, withdrawn: why };
    this.context.changed = true;
    return (copy) =>
      (copy.cap !== undefined && references.includes(copy.cap.reference)) ||
      named.some(({ alert }) => same(alert, comparable(copy)));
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
