/** Session descriptions (RFC 8866) of linear audio, as AES67 devices write them. */
import { RTP_CHANNELS, RTP_ENCODINGS, RTP_RATES, type RtpOutput, type RtpStream } from "../network-ports.js";
import { isIPv4, isMulticast } from "./addresses.js";

export const LONGEST_SDP = 8000;
const LONGEST_NAME = 80;
/** The payload types that need no `rtpmap` (RFC 3551). */
const STATIC_FORMATS: Partial<Record<string, string>> = { 10: "L16/44100/2", 11: "L16/44100/1" };

/** Has a stream, or the reason why not. */
export interface Session {
  readonly name: string;
  readonly stream?: RtpStream;
  readonly unusable?: string;
}

const plain = (text: string): string => text.replace(/\p{C}/gu, " ").trim().slice(0, LONGEST_NAME);

function firstMatch(lines: readonly string[], pattern: RegExp): string[] {
  return lines.map((line) => pattern.exec(line)).find((match) => match !== null) ?? [];
}

function streamIn(media: readonly string[], session: readonly string[]): RtpStream | string {
  const lines = [...media, ...session];
  const [, port, types] = firstMatch(media, /^m=audio (\d{1,5})(?:\/\d+)? RTP\/AVPF? (\d[\d ]*)$/i);
  if (!types || Number(port) < 1 || Number(port) > 65_535) return "its m=audio line needs a port and RTP/AVP";
  const [, address = ""] = firstMatch(lines, /^c=IN IP4 ([^/ ]+)/i);
  if (!isIPv4(address)) return "it has no c= line with an IPv4 address";
  const formats = types.split(" ", 20).map((type) => {
    const [, format = STATIC_FORMATS[type] ?? ""] = firstMatch(media, new RegExp(`^a=rtpmap: ?${type} (\\S+)`, "i"));
    const [name, rate, channels = "1"] = format.toUpperCase().split("/");
    const encoding = RTP_ENCODINGS.find((known) => known === name);
    return { name, encoding, rate: Number(rate), channels: Number(channels), payloadType: Number(type) };
  });
  const { name, encoding, ...format } = formats.find((one) => one.encoding) ?? formats[0];
  if (!encoding) return `its audio is ${plain(name) || "of no stated format"}, not L24 or L16`;
  if (!RTP_RATES.some((rate) => rate === format.rate)) return `its sample rate is not one of ${RTP_RATES.join(", ")}`;
  if (!Number.isInteger(format.channels) || format.channels < 1 || format.channels > RTP_CHANNELS) {
    return `it must have 1 to ${RTP_CHANNELS} channels`;
  }
  if (format.payloadType > 127) return "its payload type is above 127";
  const [, sender] = firstMatch(lines, /^a=source-filter: ?incl IN IP4 \S+ (\S+)/i);
  if (sender !== undefined && !isIPv4(sender)) return "its source-filter names no IPv4 address";
  return { address, port: Number(port), encoding, ...format, ...(sender && { sender }) };
}

/** Of several audio streams, such as a redundant pair, it takes the first that it can use. */
export function parseSdp(text: string): Session {
  if (text.length > LONGEST_SDP) return { name: "", unusable: `it is longer than ${LONGEST_SDP} characters` };
  const sections: string[][] = [[]];
  for (const line of text.split(/[\r\n]+/).map((raw) => raw.replace(/\s+/g, " ").trim())) {
    if (line.startsWith("m=")) sections.push([]);
    sections[sections.length - 1].push(line);
  }
  const [session, ...media] = sections;
  const name = plain(firstMatch(session, /^s=(.*)/)[1] ?? "");
  const streams = media.filter(([line]) => /^m=audio /i.test(line)).map((lines) => streamIn(lines, session));
  const found = streams.find((one) => typeof one !== "string") ?? streams[0] ?? "it has no m=audio line";
  return typeof found === "string" ? { name, unusable: found } : { name, stream: found };
}

export interface Origin {
  readonly address: string;
  /** Raised whenever the description changes. */
  readonly version: number;
  readonly clock?: { readonly grandmaster: string; readonly domain: number };
}

export function formatSdp(stream: RtpOutput, origin: Origin): string {
  const { address, port, payloadType, encoding, rate, channels, packetFrames } = stream;
  const { clock } = origin;
  // The same after a restart, so that receivers keep their routes.
  const sessionId = address.split(".").reduce((id, part) => id * 256 + Number(part), port % 1000);
  const lines = [
    "v=0",
    `o=- ${sessionId} ${origin.version} IN IP4 ${origin.address}`,
    `s=${plain(stream.name) || "-"}`,
    `c=IN IP4 ${address}${isMulticast(address) ? `/${stream.ttl}` : ""}`,
    "t=0 0",
    clock && `a=clock-domain:PTPv2 ${clock.domain}`,
    `m=audio ${port} RTP/AVP ${payloadType}`,
    `a=rtpmap:${payloadType} ${encoding}/${rate}/${channels}`,
    "a=recvonly",
    `a=ptime:${Number(((1000 * packetFrames) / rate).toFixed(3))}`,
    `a=framecount:${packetFrames}`,
    "a=sync-time:0",
    `a=ts-refclk:${clock ? `ptp=IEEE1588-2008:${clock.grandmaster}:${clock.domain}` : "local"}`,
    "a=mediaclk:direct=0",
  ];
  return `${lines.filter(Boolean).join("\r\n")}\r\n`;
}
