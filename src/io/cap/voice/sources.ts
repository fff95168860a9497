/** One language's sound: its resource if that works, and otherwise its text in speech. No other address is tried (ECIG 3.5). */

import { causeOf } from "../../../core/base/errors.js";
import { SignalRemover } from "../../../core/dsp/remover/signal-remover.js";
import { joined } from "../../../core/dsp/samples.js";
import { isNational } from "../../../core/same/codes.js";
import { MESSAGE_RATE } from "../../../core/same/signal.js";
import type { CapSettings } from "../../../core/settings/cap.js";
import { type CleanMessage, cleanBlocks, readCleanMessage } from "../../audio-files/without-signals.js";
import { isSilent, type Speech, synthesise } from "../../speech/speak.js";
import type { Rendition } from "../convert.js";
import { MAX_AUDIO_BYTES } from "../limits.js";
import type { Resource } from "../message.js";
import { Deadline, download, Forbidden, type Reach, TooLarge, type Web } from "../net/web.js";
import { chooseResource, describeResource, isStream } from "./resource.js";
import { decodeStream } from "./stream.js";

/** ECIG 3.5: every message but an EAN is cut here. */
const MESSAGE_SECONDS = 120;
export const MESSAGE_SAMPLES = MESSAGE_SECONDS * MESSAGE_RATE;

/** A dead host must not keep an EAN or NPT waiting for the whole of the download's time. */
const NATIONAL_SILENT_SECONDS = 10;

const ONLY_SIGNALS = "it holds only codes and tones";

export interface AudioJob {
  readonly web: Web;
  readonly settings: Pick<CapSettings, "audio" | "speech">;
  readonly event: string;
  /** An untrusted signer may not send the unit to any address. */
  readonly trusted: boolean;
  readonly signal: AbortSignal;
  /** Decoding and speech take turns with other alerts'. */
  inTurn<T>(work: () => Promise<T>): Promise<T>;
}

export interface Clip {
  /** Undefined when there is nothing to play. */
  readonly samples?: Int16Array;
  /** Where it came from, and what failed on the way. */
  readonly account: string;
}

const reachOf = ({ settings }: AudioJob): Reach => (settings.audio.allowPrivateAddresses ? "private" : "public");

function addressOf({ uri }: Resource, job: AudioJob): string {
  if (!job.trusted) throw new Forbidden("nothing is fetched for an untrusted signer");
  return uri;
}

/** A connection that fails outright gets a second try, inside the same time limit. */
async function recordingOf(resource: Resource, job: AudioJob): Promise<Uint8Array> {
  if (resource.embedded) return resource.embedded;
  const seconds = job.settings.audio.downloadSeconds;
  const silentSeconds = isNational(job.event) ? NATIONAL_SILENT_SECONDS : undefined;
  const url = addressOf(resource, job);
  const deadline = new Deadline(job.signal).set(seconds, `it did not arrive within ${seconds} s`);
  const fetch = (): Promise<Uint8Array> =>
    download(job.web, url, {
      reach: reachOf(job),
      maxBytes: MAX_AUDIO_BYTES,
      seconds,
      silentSeconds,
      signal: deadline.signal,
    });
  try {
    return await fetch();
  } catch (error) {
    if (error instanceof Forbidden || error instanceof TooLarge || deadline.signal.aborted) throw error;
    return await fetch();
  } finally {
    deadline.end();
  }
}

/** Any resource, block by block. It starts at its first sound, which must come within the stream's time limit. */
async function* blocksOf(resource: Resource, job: AudioJob): AsyncGenerator<Int16Array> {
  const seconds = job.settings.audio.streamSeconds;
  const recording = isStream(resource) && !resource.embedded ? undefined : await recordingOf(resource, job);
  const deadline = new Deadline(job.signal).set(seconds, `it did not start within ${seconds} s`);
  const { signal } = deadline;
  try {
    const bytes = recording
      ? [recording]
      : await job.web.open(addressOf(resource, job), { reach: reachOf(job), signal });
    let started = false;
    for await (const block of decodeStream(bytes, signal)) {
      started ||= !isSilent(block);
      if (!started) continue;
      deadline.pause();
      yield block;
      deadline.set(seconds, `it stalled for ${seconds} s`);
    }
    if (!started) throw new Error("it is silent");
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    deadline.end();
  }
}

/** The same without its codes and tones, which `remover` then tells of. */
export async function* cleanBlocksOf(
  resource: Resource,
  job: AudioJob,
  remover: SignalRemover,
): AsyncGenerator<Int16Array> {
  let started = false;
  for await (const block of cleanBlocks(blocksOf(resource, job), remover)) {
    started ||= !isSilent(block);
    if (started) yield block;
  }
  if (!started) throw new Error(ONLY_SIGNALS);
}

async function messageOf(resource: Resource, job: AudioJob): Promise<CleanMessage> {
  if (!isStream(resource)) {
    const bytes = await recordingOf(resource, job);
    const message = await job.inTurn(() => readCleanMessage(bytes, MESSAGE_SECONDS));
    if (isSilent(message.samples)) throw new Error(message.removed ? ONLY_SIGNALS : "it is silent");
    return message;
  }
  const limit = MESSAGE_SECONDS + job.settings.audio.streamSeconds;
  const deadline = new Deadline(job.signal).set(limit, `it did not arrive within ${limit} s`);
  const remover = new SignalRemover();
  const blocks: Int16Array[] = [];
  let length = 0;
  try {
    for await (const block of cleanBlocksOf(resource, { ...job, signal: deadline.signal }, remover)) {
      blocks.push(block);
      length += block.length;
      if (length > MESSAGE_SAMPLES) break;
    }
  } finally {
    deadline.end();
  }
  return {
    samples: joined(blocks).subarray(0, MESSAGE_SAMPLES),
    cut: length > MESSAGE_SAMPLES,
    removed: remover.removed,
  };
}

const CUT = `, cut at ${MESSAGE_SECONDS} s`;

export const accountOf = (resource: Resource, removed: string | undefined): string =>
  `${describeResource(resource)}${removed ? `, with ${removed} cut out` : ""}`;

export const failureOf = (resource: Resource, error: unknown, removed?: string): string =>
  `${accountOf(resource, removed)}${removed ? "," : ""} failed (${causeOf(error).slice(0, 200)})`;

export async function spoken(
  { text, language, script = [{ text, language }] }: Rendition,
  job: AudioJob,
): Promise<Clip> {
  const { settings, signal, event } = job;
  if (!settings.speech.enabled) return { account: "speech is turned off" };
  if (script.length === 0) return { account: "not read, since it repeats the English" };
  const limit = event === "EAN" ? Infinity : MESSAGE_SAMPLES;
  const parts: Speech[] = [];
  let room = limit;
  try {
    for (const passage of script) {
      const options = {
        ...settings.speech,
        language: passage.language,
        fitSeconds: Math.max(room / MESSAGE_RATE, 1),
        signal,
      };
      const speech = await job.inTurn(() => synthesise(passage.text, options));
      parts.push(speech);
      room -= speech.samples.length;
    }
  } catch (error) {
    return { account: `speech failed (${causeOf(error)})` };
  }
  return {
    samples: joined(parts.map(({ samples }) => samples)).subarray(0, limit),
    account: `speech by ${parts.map(({ by }) => by).join(", then in English by ")}${room < 0 ? CUT : ""}`,
  };
}

export async function clipOf(rendition: Rendition, job: AudioJob): Promise<Clip> {
  const resource = chooseResource(rendition.resources, job.event);
  if (!resource) return spoken(rendition, job);
  try {
    const { samples, cut, removed } = await messageOf(resource, job);
    return { samples, account: `${accountOf(resource, removed)}${cut ? CUT : ""}` };
  } catch (error) {
    // A damaged embedded copy has used up no address.
    const byAddress = resource.embedded &&
      resource.uri && { ...rendition, resources: [{ ...resource, embedded: undefined }] };
    const { samples, account } = await (byAddress ? clipOf(byAddress, job) : spoken(rendition, job));
    return { samples, account: `${failureOf(resource, error)}; ${account}` };
  }
}
