/** Follows the chain from its first entry to the head, and names each place where it breaks. */
import type { Flash } from "../../../hal/ports.js";
import {
  CHAIN_START,
  HEAD_PATH,
  intactLine,
  type Link,
  linesOf,
  listSegments,
  readHead,
  type StoredLine,
  segmentFor,
  UNKNOWN_HASH,
} from "./log-format.js";

export interface Verification {
  readonly ok: boolean;
  /** How many are intact. */
  readonly entries: number;
  /** In words: the first hundred. */
  readonly problems: readonly string[];
  readonly last?: Link;
  /** There are bytes past the last stored entry: a write is under way, or a power cut tore one. */
  readonly unfinished: boolean;
}

const MOST_PROBLEMS = 100;

const missing = (first: number, last: number): string =>
  first === last ? `entry ${first} is missing` : `entries ${first} to ${last} are missing`;

function breakBetween(last: Link, next: StoredLine): string {
  if (next.previous === UNKNOWN_HASH)
    return `the log's head was lost after entry ${last.seq}, so its end may have been cut`;
  if (next.seq > last.seq + 1) return missing(last.seq + 1, next.seq - 1);
  if (next.seq <= last.seq) return `entry ${next.seq} is repeated or out of order`;
  return `entry ${next.seq} does not follow from the one before: one of them was rewritten`;
}

export async function verifyLog(flash: Flash, seals: readonly Link[]): Promise<Verification> {
  // The head is read first: the files only grow, so they hold at least what it names.
  const head = await readHead(flash);
  const segments = await listSegments(flash);
  const problems: string[] = [];
  const report = (problem: string): unknown => problems.length < MOST_PROBLEMS && problems.push(problem);
  const headSeq = typeof head === "string" ? Infinity : head.seq;
  const unmet = new Set(seals);
  let last = CHAIN_START;
  let entries = 0;
  let unfinished = false;
  /** Bad lines since the last good one, which explain a break of that many entries. */
  let badLines = 0;

  for (const segment of segments) {
    const { path } = segment;
    const bytes = (await flash.read(path)) ?? new Uint8Array();
    const mayBeTorn = (): boolean => segment === segments.at(-1) && last.seq >= headSeq;
    let lineNumber = 0;
    let checked = 0;
    for (const { line, end } of linesOf(bytes)) {
      const place = `${path}, line ${++lineNumber}`;
      const stored = intactLine(line);
      // A torn write leaves zeros or no newline. Any other bad line was put there.
      if (!stored && mayBeTorn() && line.includes(0)) break;
      checked = end;
      if (!stored) {
        report(`${place}: the line after entry ${last.seq + badLines++} was changed or damaged`);
        continue;
      }
      const explained = badLines > 0 && stored.seq > last.seq && stored.seq - last.seq - 1 <= badLines;
      if (stored.previous !== last.hash && !explained) report(`${place}: ${breakBetween(last, stored)}`);
      const home = segmentFor(stored.entry);
      if (home.day !== segment.day || (lineNumber === 1 && stored.previous === last.hash && home.path !== path)) {
        report(`${place}: entry ${stored.seq} is in the wrong file, where a search would miss it`);
      }
      if (typeof head !== "string" && stored.seq === head.seq && stored.hash !== head.hash) {
        report(`${place}: entry ${stored.seq} is not the one that ${HEAD_PATH} names`);
      }
      for (const seal of unmet) if (seal.seq === stored.seq && stored.hash.startsWith(seal.hash)) unmet.delete(seal);
      last = { seq: stored.seq, hash: stored.hash };
      badLines = 0;
      entries++;
    }
    if (checked === bytes.length) continue;
    if (mayBeTorn()) unfinished = true;
    else report(`${path}: it ends in the middle of a line`);
  }

  if (typeof head === "string") {
    if (head === "damaged" || segments.length > 0)
      report(`${HEAD_PATH} is ${head}, so the log's end may have been cut`);
  } else if (last.seq + badLines < head.seq) {
    report(`the log's end was cut: ${missing(last.seq + badLines + 1, head.seq)}`);
  }
  for (const { seq } of unmet)
    report(`entry ${seq} does not match its seal: the log up to there is not the one sealed`);
  return { ok: problems.length === 0, entries, problems, last: entries > 0 ? last : undefined, unfinished };
}
