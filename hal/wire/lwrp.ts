/** Livewire's routing protocol. A pin is active when low. */
import type { SwitchAddress } from "../network-ports.js";
import { LAST_LIVEWIRE_CHANNEL, livewireGroup } from "./addresses.js";
import { type Dialect, type NodeMessage, quoted } from "./node-dialect.js";

type Address = Exclude<SwitchAddress, { kind: "wheatnet" }>;

export const LIVEWIRE_PINS = 5;

/** A node may give a channel's number for its group, and a label after either. */
function routeIn(attributes: string): string | undefined {
  for (const [, name, value] of attributes.matchAll(/ (\w{1,16}):("[^"]*"|\S*)/g)) {
    if (name !== "ADDR") continue;
    const route = value.replaceAll('"', "").split("<")[0].trim();
    const channel = /^\d+$/.test(route) ? Number(route) : 0;
    if (channel >= 1 && channel <= LAST_LIVEWIRE_CHANNEL) return livewireGroup(channel);
    // It will be written back, so it must hold nothing that could pass for a command.
    return /^[\w.:@;=/-]{0,100}$/.test(route) ? route : undefined;
  }
  return undefined;
}

function parse(raw: string): NodeMessage | undefined {
  const line = raw.trim();
  if (/^VER /.test(line)) return { type: "pong" };
  if (/^ERROR\b/.test(line)) return { type: "refusal", text: quoted(line) };
  const [, port, pins] = /^(GP[IO] \d{1,5}) "?([hlx]{5})"?(?: |$)/i.exec(line) ?? [];
  if (pins) return { type: "report", subject: port.toUpperCase(), value: pins.toLowerCase() };
  const [, destination, attributes] = /^(DST \d{1,5})( .*)/.exec(line) ?? [];
  const route = attributes && routeIn(attributes);
  return route === undefined ? undefined : { type: "report", subject: destination, value: route };
}

const subjectOf = (address: Address): string =>
  address.kind === "livewire" ? `${address.side} ${address.number}` : `DST ${address.destination}`;

export const lwrp: Dialect<Address> = {
  greeting: (password) => [password ? `LOGIN ${password}` : "LOGIN"],
  ping: ["VER"],
  parse,
  subjectOf,
  subscribe: (address) => (address.kind === "livewire" ? [`ADD ${address.side}`] : []),
  read: (address) => [subjectOf(address)],
  write(address, closed, route) {
    if (address.kind === "livewire-route") return `${subjectOf(address)} ADDR:"${closed ? address.source : route}"`;
    const pins = (closed ? "l" : "h").padStart(address.pin, "x").padEnd(LIVEWIRE_PINS, "x");
    return `${subjectOf(address)} ${pins}`;
  },
  isClosed(address, value) {
    if (address.kind === "livewire-route") return value.split(":")[0] === address.source;
    const level = value[address.pin - 1];
    return level === "x" ? undefined : level === "l";
  },
};
