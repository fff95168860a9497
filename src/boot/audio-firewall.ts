/**
 * Run by the image, as root, whenever the unit's streams change: `audio-firewall.js NEEDS_FILE` prints the rules that
 * admit and mark them. The unit writes that file without privileges, so only addresses and ports are taken from it.
 */
import { constants, existsSync, openSync, readSync } from "node:fs";
import { z } from "zod";
import type { FirewallNeeds, Flow } from "../../hal/linux/rtp/firewall-needs.js";
import { isIPv4, isMulticast } from "../../hal/wire/addresses.js";

const LARGEST_FILE = 65_536;
const EXPEDITED_FORWARDING = 46;

const address = z.string().refine(isIPv4);
const flows = z.array(z.object({ address, port: z.int().min(1).max(65_535), sender: address.optional() })).max(64);
const schema = z.object({
  interface: z
    .string()
    .regex(/^[\w.-]{1,15}$/)
    .optional(),
  admit: flows,
  mark: flows,
});

function readNeeds(path: string): FirewallNeeds {
  if (!existsSync(path)) return { admit: [], mark: [] };
  const bytes = Buffer.alloc(LARGEST_FILE);
  const length = readSync(openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK), bytes);
  return schema.parse(JSON.parse(bytes.toString("utf8", 0, length)));
}

const to = ({ address, port }: Flow): string =>
  `${address === "0.0.0.0" ? "" : `ip daddr ${address} `}udp dport ${port}`;

function admitting(flow: Flow, multicastInterface: string | undefined): string[] {
  const from = flow.sender ? `ip saddr ${flow.sender} ` : "";
  if (isMulticast(flow.address))
    return [`${multicastInterface ? `iifname "${multicastInterface}" ` : ""}${from}${to(flow)}`];
  // A port of the unit's own is not opened to everyone.
  return (from ? [from] : ["ip saddr @allowed4 ", "iifname @audio_interfaces "]).map((who) => who + to(flow));
}

try {
  const needs = readNeeds(process.argv[2]);
  const rules = [
    "flush chain inet tocsin audio_in",
    "flush chain inet tocsin audio_out",
    ...needs.admit
      .flatMap((flow) => admitting(flow, needs.interface))
      .map((match) => `add rule inet tocsin audio_in ${match} accept`),
    ...needs.mark.map((flow) => `add rule inet tocsin audio_out ${to(flow)} ip dscp set ${EXPEDITED_FORWARDING}`),
  ];
  console.log([...new Set(rules)].join("\n"));
} catch {
  console.error(`${process.argv[2]} is not a list of streams, so the firewall stays as it is`);
  process.exitCode = 1;
}
