/** Streams in and out, and the network that carries them. */
import { z } from "zod";
import { RTP_CHANNELS, RTP_ENCODINGS, RTP_RATES, type RtpOutput, type RtpStream } from "../../../hal/network-ports.js";
import { isIPv4, isMulticast, LAST_LIVEWIRE_CHANNEL, livewireGroup, RTP_PORT } from "../../../hal/wire/addresses.js";
import { frameBytes } from "../../../hal/wire/rtp.js";
import { LONGEST_SDP, parseSdp } from "../../../hal/wire/sdp.js";
import { label, secret } from "./fields.js";
import { portNumber } from "./network.js";

const RATE = 48_000;
/** AES67's limit, which keeps a packet within one Ethernet frame. */
const LARGEST_PAYLOAD = 1440;

export const ipv4 = z.string().refine(isIPv4, "must be an IPv4 address, such as 239.69.1.10");
export const livewireChannel = z.int().min(1).max(LAST_LIVEWIRE_CHANNEL);

export const exactlyOne = (...given: unknown[]): boolean => given.filter((one) => one !== undefined).length === 1;

const format = {
  livewire: livewireChannel.optional().meta({ title: "Livewire channel", description: "In place of an address." }),
  port: portNumber.default(RTP_PORT),
  encoding: z.enum(RTP_ENCODINGS).default("L24"),
  channels: z.int().min(1).max(RTP_CHANNELS).default(2).meta({ title: "Channels in the stream" }),
};

export const rtpInput = z
  .strictObject({
    address: ipv4.optional().meta({ description: "A multicast group, or the unit's own address to listen on." }),
    ...format,
    rate: z.literal(RTP_RATES).default(RATE).meta({ title: "Sample rate (Hz)" }),
    sender: ipv4.optional().meta({
      title: "Only from",
      description: "The sender's address. Without it, anyone on the network can feed the unit an alert.",
    }),
    sdp: z
      .string()
      .max(LONGEST_SDP)
      .refine((text) => parseSdp(text).stream, { error: ({ input }) => parseSdp(String(input)).unusable })
      .optional()
      .meta({
        title: "SDP",
        description: "Pasted in place of an address. It gives the port and the format too.",
        multiline: true,
      }),
  })
  .refine(({ address, livewire, sdp }) => exactlyOne(address, livewire, sdp), "needs one of address, livewire and sdp")
  .meta({ title: "AES67 or Livewire stream" });

/** Undefined only for settings that are about to be refused. */
export function inputStream({
  sdp,
  livewire,
  address,
  sender,
  ...rest
}: z.infer<typeof rtpInput>): RtpStream | undefined {
  const group = livewire === undefined ? address : livewireGroup(livewire);
  const stream = sdp === undefined ? group && { address: group, ...rest } : parseSdp(sdp).stream;
  return stream ? { ...stream, ...(sender && { sender }) } : undefined;
}

const framesIn = (packetMs: number): number => Math.round((packetMs * RATE) / 1000);

export const rtpOutput = z
  .strictObject({
    address: ipv4
      .refine((address) => !/^(0|2[45]\d)\./.test(address), "is not an address that audio can be sent to")
      .optional()
      .meta({ description: "A multicast group that nothing else uses, or a receiver's address." }),
    ...format,
    packetMs: z.literal([0.125, 0.25, 0.333, 1, 4, 5]).default(1).meta({ title: "Packet time (ms)" }),
    payloadType: z.int().min(96).max(127).default(96),
    ttl: z.int().min(1).max(255).default(32).meta({ title: "Multicast TTL" }),
    name: label.optional().meta({ description: "As receivers list it." }),
    announce: z.boolean().default(true).meta({ title: "Announce by SAP", description: "For a multicast stream." }),
  })
  .refine(({ address, livewire }) => exactlyOne(address, livewire), "needs one of address and livewire")
  .refine((stream) => framesIn(stream.packetMs) * frameBytes(stream) <= LARGEST_PAYLOAD, {
    path: ["packetMs"],
    error: `makes packets of more than ${LARGEST_PAYLOAD} bytes; shorten it, or use fewer channels`,
  })
  .meta({ title: "AES67 or Livewire stream", description: "It never stops, and is silent between alerts." });

export function outputStream({
  livewire,
  address: given,
  packetMs,
  name,
  announce,
  ...rest
}: z.infer<typeof rtpOutput>): RtpOutput {
  const address = given ?? livewireGroup(livewire ?? 0);
  return {
    address,
    ...rest,
    rate: RATE,
    packetFrames: framesIn(packetMs),
    name: name || `EAS ${livewire ?? address}`,
    announce: announce && isMulticast(address),
  };
}

export const icecast = z
  .strictObject({
    url: z
      .url({ protocol: /^https?$/, abort: true, error: "must be an address such as http://192.0.2.30:8005/eas" })
      .max(500)
      .refine((url) => !/^\w+:\/\/[^/]*@/.test(url), "must not hold the login: give it under user and password")
      .meta({ title: "Server and mount", description: "Such as http://192.0.2.30:8005/eas." }),
    user: label.default("source"),
    password: secret,
    format: z.enum(["mp3", "ogg"]).default("mp3"),
    cutInMs: z.int().min(0).max(8000).default(3000).meta({
      title: "Time to cut in (ms)",
      description: "The lead-in and the tail last at least this long. Make it longer than the server's buffer.",
    }),
  })
  .meta({ title: "Icecast source", description: "Connects for each alert, so that Liquidsoap cuts to it." });

const use = z.enum(["auto", "on", "off"]).default("auto");

export const audioNetwork = z
  .strictObject({
    interface: z
      .string()
      .regex(/^[\w.-]{1,15}$/, "must be an interface's name, such as eth1")
      .optional()
      .meta({ description: "The one that carries multicast, such as eth1. Not set, the routing table chooses." }),
    discovery: use.meta({
      title: "Find streams (SAP)",
      description: "Auto listens once any input or output is a multicast stream.",
    }),
    ptp: use.meta({
      title: "Follow PTP",
      description: "Auto follows it once any output is a multicast stream. It never sets the date.",
    }),
    ptpDomain: z.int().min(0).max(127).default(0).meta({ title: "PTP domain" }),
  })
  .meta({ title: "Audio network" });

export const folder = z
  .string()
  .regex(/^\/\P{Cc}{1,300}$/u, "must be a folder's full path, such as /mnt/tocsin")
  .meta({
    title: "Folder for automation",
    description:
      "Alerts are left here for Rivendell's easpanel to air. An EAN or NPT still takes the output, if one is named.",
  });
