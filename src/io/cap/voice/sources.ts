/** One language's sound: its resource if that works, and otherwise its text in speech. No other address is tried (ECIG 3.5). */

import { causeOf } from "../../../core/base/errors.js";
import { joined } from "../../../core/dsp/samples.js";
import { isNational } from "../../../core/same/codes.js";
import { MESSAGE_RATE } from "../../../core/same/signal.js";
import type { CapSettings } from "../../../core/settings/cap.js";
import { readMessage } from "../../audio-files/read-audio.js";
import { isSilent, synthesise } from "../../speech/speak.js";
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
export async function* blocksOf(resource: Resource, job: AudioJob): AsyncGenerator<Int16Array> {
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

async function samplesOf(resource: Resource, job: AudioJob): Promise<{ samples: Int16Array; cut: boolean }> {
  if (!isStream(resource)) {
    const bytes = await recordingOf(resource, job);
    const message = await job.inTurn(() => readMessage(bytes, MESSAGE_SECONDS));
    if (isSilent(message.samples)) throw new Error("it is silent");
    return message;
  }
  const limit = MESSAGE_SECONDS + job.settings.audio.streamSeconds;
  const deadline = new Deadline(job.signal).set(limit, `it did not arrive within ${limit} s`);
  const blocks: Int16Array[] = [];
  let length = 0;
  try {
    for await (const block of blocksOf(resource, { ...job, signal: deadline.signal })) {
      blocks.push(block);
      length += block.length;
      if (length > MESSAGE_SAMPLES) break;
    }
  } finally {
    deadline.end();
  }
  return { samples: joined(blocks).subarray(0, MESSAGE_SAMPLES), cut: length > MESSAGE_SAMPLES };
}

const CUT = `, cut at ${MESSAGE_SECONDS} s`;

export const failureOf = (resource: Resource, error: unknown): string =>
  `${describeResource(resource)} failed (${causeOf(error).slice(0, 200)})`;

export async function spoken({ text, language }: Pick<Rendition, "text" | "language">, job: AudioJob): Promise<Clip> {
  const { settings, signal, event } = job;
  if (!settings.speech.enabled) return { account: "speech is turned off" };
  const fitSeconds = event === "EAN" ? undefined : MESSAGE_SECONDS;
  try {
    const { samples, by } = await job.inTurn(() =>
      synthesise(text, { ...settings.speech, language, fitSeconds, signal }),
    );
    const cut = fitSeconds !== undefined && samples.length > MESSAGE_SAMPLES;
    return {
      samples: cut ? samples.subarray(0, MESSAGE_SAMPLES) : samples,
      account: `speech by ${by}${cut ? CUT : ""}`,
    };
  } catch (error) {
    return { account: `speech failed (${causeOf(error)})` };
  }
}

export async function clipOf(rendition: Rendition, job: AudioJob): Promise<Clip> {
  const resource = chooseResource(rendition.resources, job.event);
  if (!resource) return spoken(rendition, job);
  try {
    const { samples, cut } = await samplesOf(resource, job);
    return { samples, account: `${describeResource(resource)}${cut ? CUT : ""}` };
  } catch (error) {
    // A damaged embedded copy has used up no address.
    const byAddress = resource.embedded &&
      resource.uri && { ...rendition, resources: [{ ...resource, embedded: undefined }] };
    const { samples, account } = await (byAddress ? clipOf(byAddress, job) : spoken(rendition, job));
    return { samples, account: `${failureOf(resource, error)}; ${account}` };
  }
}
