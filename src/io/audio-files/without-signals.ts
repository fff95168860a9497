/** A message from outside, without the EAS codes and alert tones that its maker left in: ours go around it (11.45). */
import { setImmediate } from "node:timers/promises";
import { SignalRemover } from "../../core/dsp/remover/signal-remover.js";
import { joined } from "../../core/dsp/samples.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import { readMessage } from "./read-audio.js";

/** Three of the longest headers, 25 s of tone, three ends of message, and their pauses. */
const LONGEST_SIGNALS_SECONDS = 50;
const STEP = 2 * MESSAGE_RATE;
/** Less than a word: what stood before the first burst. */
const SCRAP = 0.3 * MESSAGE_RATE;

export interface CleanMessage {
  readonly samples: Int16Array;
  /** It ran past the limit, and ends there. */
  readonly cut: boolean;
  /** What was taken out, in words. */
  readonly removed?: string;
}

/** The limit holds for what is left, so that a message does not lose its end to its own header. */
export async function readCleanMessage(file: Uint8Array, limitSeconds: number): Promise<CleanMessage> {
  const { samples: recording, cut } = await readMessage(file, limitSeconds + LONGEST_SIGNALS_SECONDS);
  const remover = new SignalRemover();
  const parts: Int16Array[] = [];
  for (let at = 0; at < recording.length; at += STEP) {
    parts.push(remover.push(recording.subarray(at, at + STEP)));
    await setImmediate();
  }
  const samples = joined([...parts, remover.finish()]);
  const { removed } = remover;
  const limit = removed && samples.length < SCRAP ? 0 : limitSeconds * MESSAGE_RATE;
  return { samples: samples.subarray(0, limit), cut: cut || samples.length > limitSeconds * MESSAGE_RATE, removed };
}

/** If the blocks stop with an error, what came before it is yielded first. */
export async function* cleanBlocks(
  blocks: AsyncIterable<Int16Array>,
  remover: SignalRemover,
): AsyncGenerator<Int16Array> {
  let broken: { error: unknown } | undefined;
  try {
    for await (const block of blocks) {
      const clean = remover.push(block);
      if (clean.length > 0) yield clean;
    }
  } catch (error) {
    broken = { error };
  }
  const rest = remover.finish();
  if (rest.length > 0) yield rest;
  if (broken) throw broken.error;
}
