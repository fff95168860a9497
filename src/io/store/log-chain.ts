/** The end of the log on flash: finding it after a power cut, and adding to it. */
import type { Flash } from "../../../hal/ports.js";
import type { Instant } from "../../core/base/time.js";
import { codeOf } from "./flash-errors.js";
import {
  CHAIN_START,
  dayOf,
  formatLine,
  HEAD_PATH,
  intactLine,
  type Link,
  linesOf,
  listSegments,
  readHead,
  SEGMENT_BYTES,
  type Segment,
  segmentFor,
  UNKNOWN_HASH,
  writeHead,
} from "./log-format.js";
import { asidePath } from "./set-aside.js";

export interface Unwritten {
  readonly seq: number;
  readonly at: Instant;
  /** The record as JSON. */
  readonly json: string;
}

/** The most that one write hashes, since that is done on the control loop's thread. */
const BATCH_BYTES = 16 * 1024;

/** A file to be cut back to `length`. */
interface Cut {
  readonly path: string;
  readonly length: number;
  readonly aside?: { readonly path: string; readonly bytes: Uint8Array };
}

/**
 * Past `safeSeq`, the first bad line ends a file: a power cut can leave a hole with whole lines beyond it, and nobody
 * was told that those were stored. Before it, damage that good lines follow stays in place for `verify` to name.
 */
function goodPart(bytes: Uint8Array, { firstSeq }: Segment, safeSeq: number): { length: number; last?: Link } {
  let good: { length: number; last?: Link } = { length: 0 };
  for (const { line, end } of linesOf(bytes)) {
    const stored = intactLine(line);
    if (stored) good = { length: end, last: { seq: stored.seq, hash: stored.hash } };
    else if ((good.last?.seq ?? firstSeq - 1) >= safeSeq) break;
  }
  return good;
}

export class LogChain {
  /** What was found wrong, in words. */
  readonly findings: string[] = [];
  #last = CHAIN_START;
  #segment: (Segment & { length: number }) | undefined;
  #cuts: Cut[] = [];
  /** What the head on flash names. */
  #head: Link | undefined;
  /** A process that was killed leaves lines that can be read but have not reached the card. */
  #inheritedUnsynced = true;

  private constructor(private readonly flash: Flash) {}

  /** Only reads, and only the newest files. `settle` makes the repairs. */
  static async find(flash: Flash): Promise<LogChain> {
    const chain = new LogChain(flash);
    const head = await readHead(flash);
    const segments = await listSegments(flash);
    if (typeof head !== "string") chain.#head = head;
    for (const segment of segments.toReversed()) if (await chain.#resumeFrom(segment)) break;
    chain.#compareWith(head, segments.length > 0);
    return chain;
  }

  get lastSeq(): number {
    return this.#last.seq;
  }

  /** Makes the flash agree with the end of the chain: torn bytes go, and the head names the last entry. */
  async settle(): Promise<void> {
    for (const cut of this.#cuts) await this.#cut(cut);
    this.#cuts = [];
    if (this.#inheritedUnsynced && this.#segment) await this.flash.sync(this.#segment.path);
    this.#inheritedUnsynced = false;
    if (this.#head?.hash === this.#last.hash) return;
    await writeHead(this.flash, this.#last);
    this.#head = this.#last;
  }

  /** Syncs some of the first entries to flash, and returns how many. The chain must be settled. */
  async write(entries: readonly Unwritten[]): Promise<number> {
    let last = this.#last;
    // Numbers that were given out while the log could not be read may be taken.
    const numberFor = ({ seq }: Unwritten): number => Math.max(seq, last.seq + 1);
    const [first] = entries;
    const current = this.#segment;
    const segment =
      current && current.day === dayOf(first.at) && current.length < SEGMENT_BYTES
        ? current
        : { ...segmentFor({ seq: numberFor(first), at: first.at }), length: 0 };
    let text = "";
    let count = 0;
    for (const entry of entries) {
      if (text.length >= BATCH_BYTES || dayOf(entry.at) !== segment.day) break;
      const line = formatLine(numberFor(entry), entry.at, entry.json, last.hash);
      last = { seq: numberFor(entry), hash: line.hash };
      text += line.text;
      count++;
    }
    const bytes = Buffer.from(text);
    try {
      await this.flash.append(segment.path, bytes);
      await this.flash.sync(segment.path);
    } catch (error) {
      // Part of it may be there, and a second sync would not say whether the first one's bytes reached the card.
      this.#cuts.push({ path: segment.path, length: segment.length });
      throw error;
    }
    this.#segment = { ...segment, length: segment.length + bytes.length };
    this.#last = last;
    return count;
  }

  async #resumeFrom(segment: Segment): Promise<boolean> {
    const { path } = segment;
    const bytes = (await this.flash.read(path)) ?? new Uint8Array();
    const { length, last } = goodPart(bytes, segment, this.#head?.seq ?? Number.POSITIVE_INFINITY);
    const torn = bytes.subarray(length);
    if (torn.length > 0) {
      const aside = { path: asidePath(path, torn), bytes: torn };
      this.#cuts.push({ path, length, aside });
      this.findings.push(
        `The last ${torn.length} bytes of ${path} were torn or damaged; they are kept as ${aside.path}.`,
      );
    } else if (!last) {
      this.#cuts.push({ path, length });
    }
    if (!last) return false;
    this.#last = last;
    this.#segment = { ...segment, length };
    return true;
  }

  /** Where the end is in doubt, the next entry is chained to what is missing, so that a restart hides nothing. */
  #compareWith(head: Link | "missing" | "damaged", hasFiles: boolean): void {
    const { seq, hash } = this.#last;
    if (typeof head === "string") {
      if (head === "missing" && !hasFiles) return;
      this.findings.push(`${HEAD_PATH} was ${head}, so entries after number ${seq} may have been removed.`);
      this.#last = { seq, hash: UNKNOWN_HASH };
    } else if (head.seq > seq || (head.seq === seq && head.hash !== hash)) {
      this.findings.push(`The log had reached entry ${head.seq}, but what is left of it ends at entry ${seq}.`);
      this.#last = head;
    }
  }

  async #cut({ path, length, aside }: Cut): Promise<void> {
    if (aside) await this.flash.replace(aside.path, aside.bytes);
    if (length === 0) return this.flash.remove(path);
    await this.flash.truncate(path, length).catch((error) => {
      if (codeOf(error) !== "ENOENT") throw error;
    });
  }
}
