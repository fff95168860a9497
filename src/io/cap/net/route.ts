/** The way to a server, decided before any connection. The address that is checked is the very one that is reached. */
import { type LookupAddress, lookup } from "node:dns";
import { isIP, type LookupFunction } from "node:net";
import type { ProxySettings } from "../../../core/settings/cap.js";
import { addressProblem, bareHost, type Scope } from "./addresses.js";
import { Forbidden } from "./web.js";

export type Resolver = (host: string, done: (error: Error | null, addresses: LookupAddress[]) => void) => void;

export type Route =
  | { readonly kind: "direct"; readonly lookup: LookupFunction }
  /** The proxy gets the whole request. Most refuse a tunnel to port 80. */
  | { readonly kind: "forward"; readonly proxy: ProxySettings }
  | { readonly kind: "tunnel"; readonly proxy: ProxySettings; readonly target: string };

const systemResolver: Resolver = (host, done) => lookup(host, { all: true }, done);

export function guardedLookup(scopes: readonly Scope[], resolve: Resolver = systemResolver): LookupFunction {
  return (host, options, done) =>
    resolve(host, (error, addresses) => {
      if (error) return done(error, "");
      const problem = addresses
        .flatMap(({ address }) => scopes.map((scope) => addressProblem(address, scope)))
        .find(Boolean);
      if (problem) return done(new Forbidden(problem), "");
      return options.all ? done(null, addresses) : done(null, addresses[0].address, addresses[0].family);
    });
}

const isExcepted = (host: string, { except }: ProxySettings): boolean =>
  except.some((other) => host === other || (!isIP(host) && host.endsWith(`.${other}`)));

/** IPv4 first: the unit cannot know whether the proxy has IPv6. */
function checkedAddress(host: string, guarded: LookupFunction): Promise<string> {
  return new Promise((resolve, reject) =>
    guarded(host, { all: true }, (error, found) => {
      if (error) return reject(error);
      const addresses = (found as LookupAddress[]).map(({ address }) => address);
      resolve(addresses.find((address) => isIP(address) === 4) ?? `[${addresses[0]}]`);
    }),
  );
}

/** `url` has passed `urlProblem`. */
export async function routeTo(
  url: URL,
  scopes: readonly Scope[],
  proxy: ProxySettings | undefined,
  resolve?: Resolver,
): Promise<Route> {
  const [host, guarded] = [bareHost(url), guardedLookup(scopes, resolve)];
  if (!proxy || isExcepted(host, proxy)) return { kind: "direct", lookup: guarded };
  const typed = scopes.includes("any");
  if (typed && url.protocol === "http:") return { kind: "forward", proxy };
  // A name from outside is never left to the proxy, whose own look-up could lead into the station's network.
  const address = typed || isIP(host) ? url.hostname : await checkedAddress(host, guarded);
  return { kind: "tunnel", proxy, target: `${address}:${url.port || (url.protocol === "https:" ? 443 : 80)}` };
}
