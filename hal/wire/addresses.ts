/** IPv4 addresses, and how Livewire's channel numbers stand for them. */
import type { RtpStream, SwitchAddress } from "../network-ports.js";

export const RTP_PORT = 5004;
export const LWRP_PORT = 93;
export const WHEATNET_PORT = 55_776;
export const LAST_LIVEWIRE_CHANNEL = 32_767;

export const isIPv4 = (text: string): boolean => /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/.test(text);

export const isMulticast = (address: string): boolean => /^2(2[4-9]|3\d)\./.test(address);

export const livewireGroup = (channel: number): string => `239.192.${channel >> 8}.${channel & 255}`;

export const streamName = ({ address, port }: Pick<RtpStream, "address" | "port">): string => `${address}:${port}`;

/** In words. Two addresses with one name are one pin or destination. */
export function switchName(address: SwitchAddress): string {
  const usualPort = address.kind === "wheatnet" ? WHEATNET_PORT : LWRP_PORT;
  const node = address.port === usualPort ? address.host : `${address.host}:${address.port}`;
  if (address.kind === "wheatnet") return `WheatNet pin ${address.pin} on ${node}`;
  if (address.kind === "livewire-route") return `Livewire destination ${address.destination} on ${node}`;
  return `Livewire ${address.side} ${address.number} pin ${address.pin} on ${node}`;
}
