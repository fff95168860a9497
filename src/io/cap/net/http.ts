/** GET over node:http, where the address that is checked is the very one that is connected to. */
import { type LookupAddress, lookup } from "node:dns";
import { get, type IncomingMessage } from "node:http";
import type { LookupFunction } from "node:net";
import { addressProblem, type Scope, urlProblem } from "./addresses.js";
import { Forbidden, StatusError, type Web, type WebRequest } from "./web.js";

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

const CAUSES: Record<string, string> = {
  ENOTFOUND: "the server's name was not found",
  EAI_AGAIN: "the name server did not answer",
  ECONNREFUSED: "the server refused the connection",
  ECONNRESET: "the connection broke before the reply was whole",
  ETIMEDOUT: "the server did not answer",
  ENETUNREACH: "the network is down",
  EHOSTUNREACH: "the server cannot be reached",
  CERT_HAS_EXPIRED: "the server's certificate has expired, or this unit's clock is wrong",
  CERT_NOT_YET_VALID: "the server's certificate is not valid yet, or this unit's clock is wrong",
};

function inWords(error: unknown): unknown {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
  return cause ? new Error(cause) : error;
}

type Resolver = (host: string, done: (error: Error | null, addresses: LookupAddress[]) => void) => void;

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

async function ask(
  url: URL,
  scopes: Scope[],
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const send = url.protocol === "https:" ? (await import("node:https")).get : get;
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    // Without an agent, no connection opened for one scope is used again for another.
    const options = {
      agent: false,
      headers,
      signal,
      lookup: guardedLookup(scopes),
      autoSelectFamilyAttemptTimeout: 2000,
    };
    send(url, options, resolve).on("error", (error) => reject(inWords(error)));
  });
}

async function* bodyOf(reply: IncomingMessage): AsyncGenerator<Uint8Array> {
  try {
    yield* reply;
  } catch (error) {
    throw inWords(error);
  }
}

export function httpWeb({ loopbackOnly }: { loopbackOnly: boolean }): Web {
  return {
    async open(
      address: string,
      { reach, signal, hosts, headers: given }: WebRequest,
    ): Promise<AsyncIterable<Uint8Array>> {
      const scopes: Scope[] = loopbackOnly ? ["loopback", reach] : [reach];
      const headers: Record<string, string> = { "user-agent": "Tocsin EAS decoder", ...given };
      let previous: URL | undefined;
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        if (!URL.canParse(address, previous?.href)) throw new Forbidden("its address is not valid");
        const url: URL = new URL(address, previous);
        const problem = scopes.map((scope) => urlProblem(url, scope)).find(Boolean);
        if (problem) throw new Forbidden(problem);
        if (hosts && !hosts.includes(url.host)) throw new Forbidden(`${url.host} is not a listed host`);
        if (previous?.protocol === "https:" && url.protocol === "http:")
          throw new Forbidden("it redirects from https to http");
        if (previous && previous.origin !== url.origin) delete headers.authorization;

        const reply = await ask(url, scopes, headers, signal);
        if (reply.statusCode === 200) return bodyOf(reply);
        reply.destroy();
        const status = reply.statusCode ?? 0;
        if (!REDIRECTS.includes(status) || !reply.headers.location) throw new StatusError(status);
        [address, previous] = [reply.headers.location, url];
      }
      throw new Error(`the server redirected more than ${MAX_REDIRECTS} times`);
    },
  };
}
