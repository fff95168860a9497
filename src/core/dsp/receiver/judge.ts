/**
 * Decides what the bursts of a message amount to.
 *
 * - `valid` is the rule of 11.33(a)(10): two of three bursts, each read on its own, match exactly.
 * - Two weak bursts can share an error, so a match must also be all but certain on the combined evidence.
 *   If it is not yet, the third burst is awaited.
 * - `recovered` rests on the combined evidence alone, and needs at least two bursts.
 */
import { formatHeader, parseHeader } from "../../same/header.js";
import { BURSTS_PER_MESSAGE } from "../../same/signal.js";
import { type Copy, dissent, isCorroborated, isMatched, MOST_DISSENT, SURE } from "./corroboration.js";
import { type BurstQuality, OTHER_STATION_DB, type ReceiverEvent } from "./events.js";
import { type Reading, readText } from "./grammar.js";
import type { Work } from "./work.js";

/** Real encoders pause for up to 2 s between bursts. */
const LONGEST_PAUSE_SECONDS = 2.5;

/** Positions are in input samples. */
export interface HeardBurst extends Copy {
  readonly quality: BurstQuality;
  readonly levelDb: number;
  readonly start: number;
  readonly end: number;
}

const contradicts = (burst: HeardBurst, text: string): boolean => burst.text !== text && burst.doubt < SURE;

export class Judge {
  private readonly pause: number;
  private bursts: HeardBurst[] = [];
  private reported: { type: string; text: string } | undefined;
  /** Whether the present bursts have had their last hearing. */
  private concluded = true;
  private eomDeadline = -Infinity;
  private eomLevelDb = -Infinity;

  constructor(
    rate: number,
    private readonly emit: (event: ReceiverEvent) => void,
  ) {
    this.pause = LONGEST_PAUSE_SECONDS * rate;
  }

  /** If no burst has started by this position, `conclude` is due. */
  get deadline(): number {
    return this.concluded ? Infinity : this.bursts[this.bursts.length - 1].end + this.pause;
  }

  *header(burst: HeardBurst): Work<void> {
    if (!this.belongs(burst)) yield* this.close();
    if (burst.text.startsWith("ZCZC")) this.eomDeadline = -Infinity;
    this.bursts = [...this.bursts.slice(1 - BURSTS_PER_MESSAGE), burst];
    if (this.reported && this.reported.type !== "recovered") return;
    const twin = this.bursts.find((other) => other !== burst && other.text === burst.text);
    if (twin) {
      const together = Math.max(twin.doubt, burst.doubt) < SURE ? burst : yield* this.combine([twin, burst]);
      if (together.text === burst.text && together.doubt < SURE) return this.report(burst.text, true);
    }
    this.concluded = this.bursts.length < 2;
    if (this.bursts.length === BURSTS_PER_MESSAGE) yield* this.conclude();
  }

  /** A fainter station's end neither parts the bursts of a header nor stands in for the stronger station's end. */
  *endOfMessage(start: number, end: number, levelDb: number): Work<void> {
    const last = this.bursts.at(-1);
    if (!last || start > last.end + this.pause || levelDb > last.levelDb - OTHER_STATION_DB) yield* this.close();
    if (start > this.eomDeadline || levelDb > this.eomLevelDb + OTHER_STATION_DB / 2) {
      this.eomLevelDb = levelDb;
      this.emit({ type: "eom", start, end, levelDb });
    } else if (levelDb < this.eomLevelDb - OTHER_STATION_DB) return;
    this.eomDeadline = end + (end - start) + 2 * this.pause;
  }

  /** Judges the bursts so far on their combined evidence. */
  *conclude(): Work<void> {
    if (this.concluded) return;
    this.concluded = true;
    // A burst that slipped a bit, or is no header at all, would only mislead.
    let usable = this.bursts.filter(({ fit }) => fit > 0);
    if (usable.length < 2) return;
    let reading = yield* this.combine(usable);
    const dissents = usable.map(({ soft }) => dissent(soft, reading.text));
    if (Math.max(...dissents) > MOST_DISSENT) {
      usable = usable.toSpliced(dissents.indexOf(Math.max(...dissents)), 1);
      if (usable.length < 2) return;
      reading = yield* this.combine(usable);
    }
    yield 8 * reading.text.length;
    if (isCorroborated(reading, usable)) this.report(reading.text, isMatched(usable, reading.text));
  }

  private *close(): Work<void> {
    yield* this.conclude();
    this.bursts = [];
    this.reported = undefined;
  }

  /** The wait allows for one lost burst. */
  private belongs(burst: HeardBurst): boolean {
    const last = this.bursts.at(-1);
    if (!last) return false;
    const length = Math.max(last.end - last.start, burst.end - burst.start);
    if (burst.start - last.end > length + 2 * this.pause) return false;
    return !this.reported || (this.bursts.length < BURSTS_PER_MESSAGE && !contradicts(burst, this.reported.text));
  }

  private *combine(bursts: readonly HeardBurst[]): Work<Reading> {
    yield bursts[0].soft.odds.length;
    return readText(bursts.map(({ soft }) => soft));
  }

  private report(text: string, matched: boolean): void {
    const parsed = parseHeader(text);
    if (text === "" || (!matched && (!parsed.ok || this.reported))) return;
    // A stray burst before the message is not one of its three.
    while (this.bursts.length > 2 && contradicts(this.bursts[0], text)) this.bursts.shift();
    const last = this.bursts[this.bursts.length - 1];
    const levels = this.bursts.filter((burst) => !contradicts(burst, text)).map((burst) => burst.levelDb);
    const levelDb = levels.length > 0 ? levels.reduce((sum, level) => sum + level) / levels.length : last.levelDb;
    const span = { start: this.bursts[0].start, end: last.end, quality: last.quality, levelDb };
    const event: ReceiverEvent = parsed.ok
      ? { type: matched ? "valid" : "recovered", text: formatHeader(parsed.header), header: parsed.header, ...span }
      : { type: "malformed", text, reason: parsed.reason, ...span };
    this.reported = { type: event.type, text };
    this.concluded = true;
    this.emit(event);
  }
}
