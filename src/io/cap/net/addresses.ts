/** Keeps an address in an alert from steering the unit at the station's own network. */
import { BlockList, isIP } from "node:net";
import type { Reach } from "./web.js";

export type Scope = Reach | "loopback";

function rangesOf(list: string): BlockList {
  const ranges = new BlockList();
  for (const range of list.split(" ")) {
    const [base, bits] = range.split("/");
    ranges.addSubnet(base, Number(bits), isIP(base) === 4 ? "ipv4" : "ipv6");
  }
  return ranges;
}

// An IPv4 range also matches its IPv4-mapped IPv6 form.
const LOOPBACK = rangesOf("127.0.0.0/8 ::1/128");
const PRIVATE = rangesOf("10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 100.64.0.0/10 fc00::/7");
/** This host, link-local, special use, multicast, and tunnels that wrap an IPv4 address. No setting opens these. */
const RESERVED_V4 = rangesOf("0.0.0.0/8 169.254.0.0/16 192.0.0.0/24 198.18.0.0/15 224.0.0.0/3");
const RESERVED_V6 = rangesOf("::/96 64:ff9b:1::/48 2001::/32 2002::/16 fe80::/9 ff00::/8");
const NAT64 = rangesOf("64:ff9b::/96");

function kindOf(address: string): "loopback" | "private" | "reserved" | "public" {
  const family = isIP(address) === 4 ? "ipv4" : "ipv6";
  if (isIP(address) === 0 || address.includes("%")) return "reserved";
  if (LOOPBACK.check(address, family)) return "loopback";
  if (PRIVATE.check(address, family)) return "private";
  if (RESERVED_V4.check(address, family) || (family === "ipv6" && RESERVED_V6.check(address, family)))
    return "reserved";
  if (family === "ipv4" || !NAT64.check(address, family)) return "public";
  // An IPv6-only network reaches IPv4 through this prefix; the last 32 bits decide.
  const groups = new URL(`http://[${address}]`).hostname.slice(1, -1).split(":").slice(-2);
  const octets = groups.map((group) => Number.parseInt(group || "0", 16)).flatMap((group) => [group >> 8, group & 255]);
  return kindOf(octets.join(".")) === "public" ? "public" : "reserved";
}

/** Why this IP address may not be contacted, if it may not. */
export function addressProblem(address: string, scope: Scope): string | undefined {
  const kind = kindOf(address);
  if (scope === "loopback") return kind === "loopback" ? undefined : "a simulated unit contacts only its own machine";
  if (scope === "any" || kind === "public" || (scope === "private" && kind !== "reserved")) return undefined;
  return `${address} is a ${kind} address`;
}

/** Without the brackets of an IPv6 address. */
export const bareHost = (url: URL): string => url.hostname.replace(/^\[|\]$/g, "");

/** What can be told before any look-up. A name's addresses are checked when they are known. */
export function urlProblem(url: URL, scope: Scope): string | undefined {
  if (!/^https?:$/.test(url.protocol)) return "its address is not http or https";
  const host = bareHost(url);
  if (host === "localhost") return addressProblem("127.0.0.1", scope);
  return isIP(host) || scope === "loopback" ? addressProblem(host, scope) : undefined;
}
