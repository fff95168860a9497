/** Reads the memory of every release. Version 1 knew one station, and kept an alert's state as flags. */
import { z } from "zod";
import { type Copy, unmeasured } from "../listening/copy.js";
import { formatHeader } from "../same/header.js";
import { MAIN_STATION } from "../settings/stations.js";
import { type Airing, type AlertState, NO_PAST, ORDINARY_TERMS } from "./alert.js";
import { BY_OPERATOR, BY_RULE } from "./life-cycle.js";
import {
  airOutcome,
  header,
  lastingParts,
  type Memory,
  memorySchema,
  messageRef,
  messageState,
  type StoredAlert,
  source,
} from "./memory.js";

const [text, number, flag] = [z.string(), z.number(), z.boolean()];

const oldCopy = z.object({
  id: text,
  header,
  text,
  source,
  receivedAt: number,
  cap: z.object({ file: text, reference: text }).optional(),
  message: z.object({
    state: messageState,
    speech: flag,
    hadEom: flag.optional(),
    seconds: number,
    path: text.optional(),
    afterEom: messageRef.optional(),
  }),
  sentAt: number.optional(),
});

const oldEntry = z.object({
  copies: z.array(oldCopy).min(1),
  hold: z.object({ cause: z.enum(["rule", "mode", "unconfirmed", "clock", "cut-short", "repeat"]), text }).optional(),
  approved: flag,
  mandatory: flag,
  delay: number,
  microphone: number.optional(),
  failures: number,
  withdrawn: text.optional(),
});

const version1 = z.object({
  ...lastingParts,
  queue: z.array(oldEntry),
  history: z.object({ recent: z.array(oldCopy), unread: oldCopy.optional(), count: number }),
  open: z
    .object({ copy: oldCopy, header: text, unsounded: flag.optional(), outcome: airOutcome.optional() })
    .optional(),
});

type OldCopy = z.infer<typeof oldCopy>;
type OldMemory = z.infer<typeof version1>;

function copyOf({ text, cap, sentAt, message: { speech, hadEom, ...message }, ...copy }: OldCopy): Copy {
  const ending =
    message.state !== "ended" ? undefined : hadEom ? "eom" : copy.source.kind === "input" ? "no-eom" : "whole";
  return {
    ...copy,
    clockTrusted: true,
    cap: cap && { ...cap, text },
    message: { ...message, ending, voice: unmeasured(message.seconds), pauses: [] },
  };
}

function airingOf({ id, header, sentAt }: OldCopy): Airing | undefined {
  if (sentAt === undefined) return undefined;
  return { copy: id, voice: id, why: "", header: formatHeader(header), startedAt: sentAt, stage: "message" };
}

function alertOf(entry: z.infer<typeof oldEntry>, open: OldMemory["open"]): StoredAlert {
  const { copies, hold, approved, mandatory, delay, microphone, failures, withdrawn } = entry;
  const turn = approved ? BY_OPERATOR : BY_RULE;
  let state: AlertState = hold ? { name: "held", hold } : { name: "waiting", turn };
  if (open && copies.some(({ id }) => id === open.copy.id)) {
    const stage = open.unsounded ? "lead-in" : "message";
    const airing = {
      ...airingOf({ sentAt: open.copy.receivedAt, ...open.copy }),
      header: open.header,
      stage,
    } as Airing;
    state = { name: "eom-owed", turn, airing, outcome: open.outcome ?? "interrupted" };
  }
  const sent = copies.map(airingOf).find(Boolean);
  const past = { ...NO_PAST, owed: mandatory || !hold, setbacks: failures, sent, withdrawn };
  const terms = { mandatory, delay, live: false, microphone };
  return { copies: copies.map(({ id }) => id), echoes: [], terms, life: { state, past } };
}

function fromVersion1({ queue, history, open, known, weeklyTest, testWatch }: OldMemory): Memory {
  const orphan = open && !queue.some(({ copies }) => copies.some(({ id }) => id === open.copy.id));
  const entries = orphan
    ? [...queue, { copies: [open.copy], approved: false, mandatory: false, delay: 0, failures: 0 }]
    : queue;
  const alerts = entries.map((entry) => alertOf(entry, open));
  const placeOf = (copy: OldCopy): number => {
    const found = alerts.findIndex(({ copies }) => copies.includes(copy.id));
    if (found >= 0) return found;
    const sent = airingOf(copy);
    const life = { state: { name: "over", fate: sent ? "aired" : "logged" }, past: { ...NO_PAST, sent } } as const;
    return alerts.push({ copies: [copy.id], echoes: [], terms: ORDINARY_TERMS, life }) - 1;
  };
  const recent = [...new Set(history.recent.map(placeOf))];
  const unread = history.unread && placeOf(history.unread);
  const all = [
    ...(history.unread ? [history.unread] : []),
    ...history.recent,
    ...entries.flatMap(({ copies }) => copies),
  ];
  // Version 1 did not keep which CAP message gave a header, and a Cancel names only that.
  const referencesOf = (one: OldMemory["known"][number]): string[] =>
    all.flatMap((copy) =>
      copy.cap && formatHeader(copy.header) === formatHeader(one.header) ? copy.cap.reference : [],
    );
  return {
    // An update stops the unit in good order, so the log holds nothing that this memory lacks.
    logSeq: Number.MAX_SAFE_INTEGER,
    copies: [...new Map(all.map((copy) => [copy.id, copyOf(copy)])).values()],
    count: history.count,
    alarms: [],
    stations: {
      [MAIN_STATION]: {
        alerts,
        recent,
        unread,
        known: known.map((one) => (one.fromCap ? { ...one, references: referencesOf(one) } : one)),
        alarms: [],
        weeklyTest,
        testWatch,
      },
    },
  };
}

export const parseMemory = (value: unknown, version: number): Memory =>
  version === 1 ? fromVersion1(version1.parse(value)) : memorySchema.parse(value);
