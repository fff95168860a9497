/**
 * The log on flash: one JSON line for each entry, in files named for their first entry and the UTC day of all their
 * entries. The names are the only index, so a search opens just the days that it asks for, even after the clock has
 * stepped. Each line holds its own hash and that of the line before; the head holds the last, so the end cannot be cut.
 *
 * Every later version must keep the head's fields, and a line's `seq`, `at`, `text`, `previous` and `hash`. A release
 * that is rolled back to then carries the chain on, and shows the later one's entries by their words.
 */
import { createHash } from "node:crypto";
import type { Flash } from "../../../hal/ports.js";
import type { LogEntry } from "../../core/base/log-records.js";
import { type Instant, padded } from "../../core/base/time.js";
import { NewerFormatError } from "./document.js";

const VERSION = 1;
export const LOG_FOLDER = "log";
export const HEAD_PATH = `${LOG_FOLDER}/head.json`;
/** A file takes no more entries once it is this long, which bounds the work of opening the log. */
export const SEGMENT_BYTES = 256 * 1024;

/** A place in the chain. */
export interface Link {
  readonly seq: number;
  readonly hash: string;
}

export const CHAIN_START: Link = { seq: 0, hash: "0".repeat(64) };
/** Stands for the entry before, when the head was lost and the true end of the log is not known. */
export const UNKNOWN_HASH = "f".repeat(64);

export interface Segment {
  readonly path: string;
  readonly firstSeq: number;
  /** UTC, as `2026-03-10`. */
  readonly day: string;
}

export interface StoredLine extends Link {
  readonly previous: string;
  readonly entry: LogEntry;
}

const LAST_INSTANT = Date.UTC(9999, 11, 31);
const NEWLINE = 0x0a;
const HASH_FIELD_BYTES = `,"hash":"${CHAIN_START.hash}"}`.length;

export const dayOf = (at: Instant): string =>
  new Date(Math.min(Math.max(at || 0, 0), LAST_INSTANT)).toISOString().slice(0, 10);

const sha256 = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");

export function segmentFor({ seq, at }: Pick<LogEntry, "seq" | "at">): Segment {
  return { path: `${LOG_FOLDER}/${padded(seq, 10)}-${dayOf(at)}.jsonl`, firstSeq: seq, day: dayOf(at) };
}

/** In the order in which they were written. */
export async function listSegments(flash: Flash): Promise<Segment[]> {
  return (await flash.list(LOG_FOLDER))
    .filter((name) => /^\d{10}-\d{4}-\d\d-\d\d\.jsonl$/.test(name))
    .map((name) => ({ path: `${LOG_FOLDER}/${name}`, firstSeq: Number(name.slice(0, 10)), day: name.slice(11, 21) }));
}

/** `record` is the record as JSON. The hash covers every byte before `,"hash"`. */
export function formatLine(seq: number, at: Instant, record: string, previous: string): { text: string; hash: string } {
  const body = `{"v":${VERSION},"seq":${seq},"at":${JSON.stringify(at)},${record.slice(1, -1)},"previous":"${previous}"`;
  const hash = sha256(body);
  return { text: `${body},"hash":"${hash}"}\n`, hash };
}

/** The same memory. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Each line that has its newline, without it, and the offset just past it. */
export function* linesOf(bytes: Uint8Array): Generator<{ line: Buffer; end: number }> {
  const buffer = asBuffer(bytes);
  for (let start = 0, stop = buffer.indexOf(NEWLINE); stop >= 0; stop = buffer.indexOf(NEWLINE, start)) {
    const line = buffer.subarray(start, stop);
    start = stop + 1;
    yield { line, end: start };
  }
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

/** Undefined unless it has the shape of an entry. The hash is not checked. */
export function parseLine(line: Buffer): StoredLine | undefined {
  const { v, previous, hash, ...entry } = parseObject(line.toString());
  const { seq, at, kind, text } = entry;
  if (typeof v !== "number" || v < VERSION || typeof previous !== "string" || typeof hash !== "string")
    return undefined;
  if (typeof seq !== "number" || typeof at !== "number" || typeof text !== "string") return undefined;
  if (v > VERSION) return { seq, hash, previous, entry: { seq, at, kind: "system", event: "other", text } };
  return typeof kind === "string" ? { seq, hash, previous, entry: entry as LogEntry } : undefined;
}

/** Undefined unless the line is just as it was written. */
export function intactLine(line: Buffer): StoredLine | undefined {
  const ending = line.subarray(-HASH_FIELD_BYTES).toString("latin1");
  return ending === `,"hash":"${sha256(line.subarray(0, -HASH_FIELD_BYTES))}"}` ? parseLine(line) : undefined;
}

const checkOf = ({ seq, hash }: Link): string => sha256(`${seq} ${hash}`);

const headBytes = ({ seq, hash }: Link): Buffer =>
  Buffer.from(`${JSON.stringify({ version: VERSION, seq, hash, check: checkOf({ seq, hash }) })}\n`);

export const writeHead = (flash: Flash, link: Link): Promise<void> => flash.replace(HEAD_PATH, headBytes(link));

/** The last entry known to have reached flash. */
export async function readHead(flash: Flash): Promise<Link | "missing" | "damaged"> {
  const bytes = await flash.read(HEAD_PATH);
  if (!bytes) return "missing";
  const { version, seq, hash, check } = parseObject(Buffer.from(bytes).toString());
  const link = typeof seq === "number" && typeof hash === "string" ? { seq, hash } : undefined;
  if (typeof version === "number" && version > VERSION) {
    if (link && check === checkOf(link)) return link;
    throw new NewerFormatError(HEAD_PATH, version, VERSION);
  }
  return link && headBytes(link).equals(bytes) ? link : "damaged";
}
