/** Finds the audio that a power cut or a crash broke off, so that the log names it and no part passes for the whole. */

import type { Instant } from "../../core/base/time.js";
import { type Subject, subjectOf } from "../../core/listening/copy.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import { recordingPath } from "../../io/store/recordings.js";
import type { Storage } from "../storage.js";
import type { Unit } from "../unit.js";

/** In seconds. */
const ROUNDING = 0.1;

export interface BrokenRecording {
  readonly subject: Subject;
  readonly seconds: number;
  readonly audio?: string;
  readonly heard?: string;
}

/** The memory may lack the latest copies, and the log's last entries the start of a long message. */
function unfinished({ log, memory }: Storage): Map<string, { subject: Subject; path: string; heard?: string }> {
  const found: ReturnType<typeof unfinished> = new Map();
  const fromInput = (subject: Subject, at: Instant): void => {
    const [path, heard] = [subject.alert, `${subject.alert}-heard`].map((name) => recordingPath(name, at));
    if (subject.source.kind === "input") found.set(subject.alert, { subject, path, heard });
  };
  for (const copy of memory.value.copies) {
    const { state, path } = copy.message;
    if (state !== "coming" || !path) continue;
    if (copy.source.kind === "local") found.set(copy.id, { subject: subjectOf(copy), path });
    else fromInput(subjectOf(copy), copy.receivedAt);
  }
  for (const entry of log.recent()) {
    if (entry.kind === "received")
      fromInput({ alert: entry.alert, header: entry.header, source: entry.source }, entry.at);
    else if (entry.kind === "recorded") found.delete(entry.alert);
  }
  return found;
}

async function secondsOf({ recordings }: Storage, path = ""): Promise<number> {
  return ((await recordings.length(path).catch(() => 0)) ?? 0) / MESSAGE_RATE;
}

/** The CAP copies whose audio had all come, and had not all reached storage. They can be fetched again. */
export async function findUnstoredFetches(storage: Storage): Promise<string[]> {
  const ids: string[] = [];
  for (const { id, cap, message } of storage.memory.value.copies) {
    if (cap && message.path && (await secondsOf(storage, message.path)) < message.seconds - ROUNDING) ids.push(id);
  }
  return ids;
}

export function findBrokenRecordings(storage: Storage): Promise<BrokenRecording[]> {
  return Promise.all(
    [...unfinished(storage).values()].map(async ({ subject, path, heard }) => {
      const seconds = await secondsOf(storage, path);
      return {
        subject,
        seconds,
        audio: seconds > 0 ? path : undefined,
        heard: (await secondsOf(storage, heard)) ? heard : undefined,
      };
    }),
  );
}

export function logBrokenRecording(unit: Unit, { subject, seconds, audio, heard }: BrokenRecording): void {
  const rounded = Math.round(seconds * 10) / 10;
  const text = `A restart broke it off. ${audio ? `Storage has ${rounded} s of message.` : "Storage has no message."}`;
  unit.record({ kind: "recorded", ...subject, seconds: rounded, audio, heard, brokenOff: true, text });
  unit.cluster.recovered(subject.alert, seconds, audio);
}
