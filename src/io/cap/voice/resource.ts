/** Which of an info block's resources is its message (ECIG 3.5). */
import type { Resource } from "../message.js";

const DESCRIPTION = /^EAS\s+Broadcast\s+Content$/i;
const STREAM = /^audio\/x-ipaws-streaming-audio(-mp3)?$/i;
/** The guide's types, and the ordinary names of the same two formats. */
const RECORDING = /^audio\/(x-ipaws-audio(-mp3|-wav)?|mpeg|mp3|(x-)?wav)$/i;

export const isStream = (resource: Resource): boolean => STREAM.test(resource.mimeType);

/** An EAN prefers its live stream; any other alert prefers a recording, which is ready sooner. */
export function chooseResource(resources: readonly Resource[], event: string): Resource | undefined {
  const offered = resources.filter(
    ({ description, uri, embedded }) => DESCRIPTION.test(description) && (uri || embedded),
  );
  const stream = offered.find(isStream);
  const recording = offered.find(({ mimeType }) => RECORDING.test(mimeType));
  return event === "EAN" ? (stream ?? recording) : (recording ?? stream);
}

export function describeResource(resource: Resource): string {
  if (resource.embedded) return "the embedded recording";
  const host = (URL.canParse(resource.uri) && new URL(resource.uri).host.slice(0, 100)) || "an unusable address";
  return `the ${isStream(resource) ? "stream" : "recording"} at ${host}`;
}
