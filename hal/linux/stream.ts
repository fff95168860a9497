/** An internet stream (Icecast, SHOUTcast or HLS), decoded by ffmpeg. */
import type { AudioSource, SourceAddress } from "../ports.js";
import { ProgramSource } from "./program-source.js";

const RATE = 24_000;

/** ffmpeg's last line is `URL: cause`. The URL may hold a password, and faults are logged. */
function explain(complaints: string): string | undefined {
  if (/certificate/i.test(complaints)) return "its certificate is not trusted";
  if (/Failed to resolve/.test(complaints)) return "no host has that name";
  if (/Invalid data found|matches no streams/.test(complaints)) return "it is not an audio stream";
  if (/Stream ends prematurely/.test(complaints)) return "the server ended it";
  const lastLine = complaints.trim().split("\n").at(-1) ?? "";
  return (
    lastLine
      .replace(/^\[.*?\] |\S+:\/\/\S+ ?/g, "")
      .replace(/[^ -~]/g, "")
      .slice(0, 200) || undefined
  );
}

export function openStream({ url }: Extract<SourceAddress, { kind: "stream" }>): AudioSource {
  const { href, host, protocol } = new URL(url);
  const args = [
    ...["-nostdin", "-loglevel", "error", "-threads", "1", "-analyzeduration", "500000"],
    // Should the unit be killed, this ends an ffmpeg that waits on a silent server.
    ...["-rw_timeout", "30000000"],
    // A playlist must not be able to name a file on the unit.
    ...["-protocol_whitelist", "http,https,tcp,tls,crypto"],
    ...(protocol === "https:" ? ["-tls_verify", "1"] : []),
    ...["-i", href, "-map", "0:a:0", "-ac", "1", "-ar", `${RATE}`, "-f", "s16le", "-flush_packets", "1", "-"],
  ];
  return new ProgramSource({
    name: `the stream from ${host}`,
    command: "ffmpeg",
    debianPackage: "ffmpeg",
    attempt: async () => ({ args }),
    rate: RATE,
    // Longer than the gap between two HLS segments.
    stallSeconds: 15,
    explain,
  });
}
