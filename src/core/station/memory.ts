/** What the station remembers across a restart. It is stored, so a field may be added but never changed. */
import { z } from "zod";
import type { Copy } from "./copy.js";
import type { Known } from "./duplicates.js";
import type { StoredEntry } from "./entry.js";
import type { StoredHistory } from "./history.js";
import type { OpenHeader } from "./playout.js";
import type { StoredTestWatch } from "./test-watch.js";
import type { StoredWeeklyTest } from "./weekly-test.js";

export const MEMORY_VERSION = 1;

export interface Memory {
  readonly known: readonly Known[];
  readonly queue: readonly StoredEntry[];
  readonly history: StoredHistory;
  /** Its EOM is owed. */
  readonly open?: OpenHeader;
  readonly weeklyTest: StoredWeeklyTest;
  readonly testWatch: StoredTestWatch;
}

export const emptyMemory = (): Memory => ({
  known: [],
  queue: [],
  history: { recent: [], count: 0 },
  weeklyTest: {},
  testWatch: { inputs: {} },
});

const [text, number, flag] = [z.string(), z.number(), z.boolean()];

const header = z.object({
  originator: text,
  event: text,
  locations: z.array(text),
  purge: text.regex(/^\d{4}$/),
  issued: text.regex(/^\d{7}$/),
  sender: text,
});

const copy: z.ZodType<Copy> = z.object({
  id: text,
  header,
  text,
  source: z.object({ kind: z.enum(["input", "port", "cap", "local"]), id: text, name: text }),
  receivedAt: number,
  cap: z.object({ file: text, reference: text }).optional(),
  practice: flag.optional(),
  message: z.object({
    state: z.enum(["unasked", "coming", "ended"]),
    speech: flag,
    hadEom: flag.optional(),
    seconds: number,
    path: text.optional(),
    afterEom: z.object({ id: text, path: text.optional() }).optional(),
  }),
  sentAt: number.optional(),
});

const watch = z.object({ since: number, heardAt: number.optional() });

const memory: z.ZodType<Memory> = z.object({
  known: z.array(z.object({ header, fromCap: flag, heardAt: number })),
  queue: z.array(
    z.object({
      copies: z.array(copy).min(1),
      hold: z
        .object({ cause: z.enum(["rule", "mode", "unconfirmed", "clock", "cut-short", "repeat"]), text })
        .optional(),
      approved: flag,
      mandatory: flag,
      delay: number,
      unstamped: flag.optional(),
      microphone: number.optional(),
      failures: number,
      withdrawn: text.optional(),
    }),
  ),
  history: z.object({ recent: z.array(copy), unread: copy.optional(), count: number }),
  open: z
    .object({
      copy,
      header: text,
      unsounded: flag.optional(),
      outcome: z.enum(["complete", "aborted", "overridden", "failed", "interrupted"]).optional(),
    })
    .optional(),
  weeklyTest: z.object({
    planned: z.object({ at: number, window: text }).optional(),
    testSentAt: number.optional(),
    coveredAt: number.optional(),
  }),
  testWatch: z.object({ inputs: z.record(text, watch), monthly: watch.optional() }),
});

export const parseMemory = (value: unknown): Memory => memory.parse(value);

/** A working copy in which an alert that was stored in several places is one object again. */
export function revived(stored: Memory): { memory: Memory; copies: Copy[] } {
  const { queue, history, open, ...rest } = structuredClone(stored);
  const copies = new Map<string, Copy>();
  const one = (copy: Copy): Copy => copies.get(copy.id) ?? (copies.set(copy.id, copy).get(copy.id) as Copy);
  const memory = {
    ...rest,
    queue: queue.map((entry) => ({ ...entry, copies: entry.copies.map(one) })),
    history: { ...history, recent: history.recent.map(one), unread: history.unread && one(history.unread) },
    open: open && { ...open, copy: one(open.copy) },
  };
  return { memory, copies: [...copies.values()] };
}
