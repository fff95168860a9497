/** The software logic pins (SLIO) of a WheatNet blade. */
import type { SwitchAddress } from "../network-ports.js";
import { type Dialect, type NodeMessage, quoted } from "./node-dialect.js";

type Address = Extract<SwitchAddress, { kind: "wheatnet" }>;

function parse(raw: string): NodeMessage | undefined {
  const line = raw.trim();
  if (/^<SYS\|.*>$/.test(line)) return { type: "pong" };
  if (/^<NAK\b/.test(line)) return { type: "refusal", text: quoted(line) };
  const [, pin, value] = /^<SLIO(?:EVENT)?:(\d{1,5})\|LVL:([01])>$/.exec(line) ?? [];
  return value ? { type: "report", subject: `SLIO ${Number(pin)}`, value } : undefined;
}

export const wheatnet: Dialect<Address> = {
  greeting: () => [],
  ping: ["<SYS?SLIO>", "<SYS?BLID>"],
  parse,
  subjectOf: ({ pin }) => `SLIO ${pin}`,
  subscribe: ({ pin }) => [`<SLIOSUB:${pin}|LVL:1>`],
  read: ({ pin }) => [`<SLIO:${pin}?LVL>`],
  write: ({ pin }, closed) => `<SLIO:${pin}|LVL:${Number(closed)}>`,
  isClosed: (_address, value) => value === "1",
};
