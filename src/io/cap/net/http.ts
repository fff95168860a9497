/** The real network: GET with redirects, each of which passes the guard again. */
import type { SecureContext } from "node:tls";
import type { Dispatcher } from "undici";
import { type Scope, urlProblem } from "./addresses.js";
import { inWords } from "./causes.js";
import { bodyOf, explanationIn, headerIn, nextPageIn, retryAfterIn } from "./reply.js";
import { routeTo } from "./route.js";
import {
  basicAuthorization,
  Deadline,
  Forbidden,
  type NetworkSetup,
  StatusError,
  type Web,
  type WebRequest,
} from "./web.js";

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const ERROR_PAGE_BYTES = 16_384;
const ERROR_PAGE_SECONDS = 1;

/** Each added certificate is trusted as it stands, since a server may send too little of its chain to reach a root. */
async function contextWith(certificates: readonly string[]): Promise<SecureContext> {
  const { createSecureContext, rootCertificates } = await import("node:tls");
  return createSecureContext({ ca: [...rootCertificates, ...certificates], allowPartialTrustChain: true });
}

function checkedUrl(address: string, previous: URL | undefined, scopes: Scope[], { hosts }: WebRequest): URL {
  if (!URL.canParse(address, previous?.href)) throw new Forbidden("its address is not valid");
  const url = new URL(address, previous);
  const problem = scopes.map((scope) => urlProblem(url, scope)).find(Boolean);
  if (problem) throw new Forbidden(problem);
  if (hosts && !hosts.includes(url.host)) throw new Forbidden(`${url.host} is not a listed host`);
  if (previous?.protocol === "https:" && url.protocol === "http:")
    throw new Forbidden("it redirects from https to http");
  return url;
}

const credentialsIn = ({ username, password }: URL): Record<string, string> =>
  username ? { authorization: basicAuthorization(decodeURIComponent(username), decodeURIComponent(password)) } : {};

async function errorPage({ body, headers }: Dispatcher.ResponseData, line: Deadline): Promise<Uint8Array> {
  line.set(ERROR_PAGE_SECONDS, "the error page is slow");
  let page = Buffer.alloc(0);
  try {
    for await (const chunk of bodyOf(body, headers)) {
      page = Buffer.concat([page, chunk]);
      if (page.length >= ERROR_PAGE_BYTES) break;
    }
  } catch {
    // The status is the news; what came of the page will do.
  }
  return page.subarray(0, ERROR_PAGE_BYTES);
}

async function* closing(body: AsyncIterable<Uint8Array>, line: Deadline): AsyncGenerator<Uint8Array> {
  try {
    yield* body;
  } finally {
    line.end();
  }
}

/** A look-up cannot be called off, but nobody need wait for it. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason), { once: true });
    work.then(resolve, reject);
    signal.throwIfAborted();
  });
}

class HttpWeb implements Web {
  #setup: NetworkSetup = { certificates: [] };
  #secureContext: Promise<SecureContext> | undefined;

  constructor(private readonly loopbackOnly: boolean) {}

  configure({ proxy, certificates }: NetworkSetup): void {
    if (certificates.join() !== this.#setup.certificates.join()) this.#secureContext = undefined;
    const outOfBounds = this.loopbackOnly && proxy && urlProblem(new URL(proxy.url), "loopback");
    this.#setup = { proxy: outOfBounds ? undefined : proxy, certificates };
  }

  async open(address: string, request: WebRequest): Promise<AsyncIterable<Uint8Array>> {
    const scopes: Scope[] = this.loopbackOnly ? ["loopback", request.reach] : [request.reach];
    const headers: Record<string, string> = { "user-agent": "Tocsin EAS decoder", ...request.headers };
    let previous: URL | undefined;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const url = checkedUrl(address, previous, scopes, request);
      if (previous && previous.origin !== url.origin) delete headers.authorization;
      const line = new Deadline(request.signal);
      try {
        const reply = await this.#get(url, scopes, { ...credentialsIn(url), ...headers }, line.signal);
        const { statusCode: status } = reply;
        // Closing the line fails a body that nobody reads.
        reply.body.on("error", () => {});
        if (status === 200) {
          const next = nextPageIn(reply.headers);
          if (next) request.onNextPage?.(next);
          return closing(bodyOf(reply.body, reply.headers), line);
        }
        [address, previous] = [headerIn(reply.headers, "location"), url];
        if (!REDIRECTS.includes(status) || !address) {
          const said = request.explain && explanationIn(await errorPage(reply, line), request.explain.secrets);
          throw new StatusError(status, said, retryAfterIn(reply.headers));
        }
        line.end();
      } catch (error) {
        line.end();
        throw inWords(error);
      }
    }
    throw new Error(`the server redirected more than ${MAX_REDIRECTS} times`);
  }

  async #get(
    url: URL,
    scopes: readonly Scope[],
    headers: Record<string, string>,
    signal: AbortSignal,
  ): Promise<Dispatcher.ResponseData> {
    const { proxy, certificates } = this.#setup;
    const route = await unlessAborted(routeTo(url, scopes, proxy), signal);
    if (certificates.length > 0) this.#secureContext ??= contextWith(certificates);
    // Commands that only import this file should not pay for undici.
    const { get } = await import("./connection.js");
    return get({ url, route, headers, secureContext: await this.#secureContext, signal });
  }
}

export const httpWeb = ({ loopbackOnly }: { loopbackOnly: boolean }): Web => new HttpWeb(loopbackOnly);
