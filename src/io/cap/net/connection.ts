/** One GET on a connection of its own, so that none opened for one scope is used again for another. */
import type { Socket } from "node:net";
import type { SecureContext } from "node:tls";
import type * as Undici from "undici";
import { causeOf } from "../../../core/base/errors.js";
import type { ProxySettings } from "../../../core/settings/cap.js";
import { inWords } from "./causes.js";
import type { Route } from "./route.js";
import { buildConnector, Client } from "./undici.js";
import { basicAuthorization } from "./web.js";

export interface Call {
  readonly url: URL;
  readonly route: Route;
  readonly headers: Readonly<Record<string, string>>;
  /** Present when the station has added certificates of its own. */
  readonly secureContext?: SecureContext;
  /** Closes the connection. The caller keeps the time. */
  readonly signal: AbortSignal;
}

type Connector = Undici.buildConnector.connector;

const UNTIMED = { headersTimeout: 0, bodyTimeout: 0 };

function connectorFor({ secureContext, signal }: Call, more: object = {}): Connector {
  return buildConnector({ timeout: 0, autoSelectFamilyAttemptTimeout: 2000, secureContext, signal, ...more });
}

function clientOf(origin: string, connect: Connector, signal: AbortSignal): Undici.Client {
  const client = new Client(origin, { ...UNTIMED, connect });
  signal.addEventListener("abort", () => void client.destroy().catch(() => {}), { once: true });
  return client;
}

function proxyClient({ url }: ProxySettings, call: Call): Undici.Client {
  const connect = connectorFor(call);
  const blamingProxy: Connector = (options, done) =>
    connect(options, (error, socket) =>
      error ? done(new Error(`the proxy cannot be reached: ${causeOf(inWords(error))}`), null) : done(null, socket),
    );
  return clientOf(new URL(url).origin, blamingProxy, call.signal);
}

const proxyHeaders = ({ username, password }: ProxySettings): Record<string, string> =>
  username ? { "proxy-authorization": basicAuthorization(username, password) } : {};

const proxyRefusal = (status: number, target: string): Error =>
  new Error(
    status === 407 || status === 401
      ? `the proxy wants a user name and password that it knows (status ${status})`
      : `the proxy would not connect to ${target} (status ${status})`,
  );

async function tunnel(proxy: ProxySettings, target: string, call: Call): Promise<Socket> {
  const headers = { host: target, ...proxyHeaders(proxy) };
  const { statusCode, socket } = await proxyClient(proxy, call).connect({ path: target, headers });
  // The request's own client reports what goes wrong from here on.
  socket.on("error", () => {});
  if (statusCode !== 200) throw proxyRefusal(statusCode, target);
  return socket as Socket;
}

export async function get(call: Call): Promise<Undici.Dispatcher.ResponseData> {
  const { url, route, headers, signal } = call;
  const request = { method: "GET", path: url.pathname + url.search, headers, reset: true, signal } as const;
  signal.throwIfAborted();
  if (route.kind === "direct") {
    return clientOf(url.origin, connectorFor(call, { lookup: route.lookup }), signal).request(request);
  }
  if (route.kind === "forward") {
    const reply = await proxyClient(route.proxy, call).request({
      ...request,
      path: url.origin + request.path,
      headers: { ...headers, host: url.host, ...proxyHeaders(route.proxy) },
    });
    if (reply.statusCode !== 407) return reply;
    reply.body.on("error", () => {});
    throw proxyRefusal(reply.statusCode, url.host);
  }
  const httpSocket = await tunnel(route.proxy, route.target, call);
  const throughTunnel: Connector = (options, done) => {
    if (httpSocket.destroyed) done(new Error("the proxy closed the connection"), null);
    else if (url.protocol === "https:") connectorFor(call)({ ...options, httpSocket }, done);
    else queueMicrotask(() => done(null, httpSocket));
  };
  signal.throwIfAborted();
  return clientOf(url.origin, throughTunnel, signal).request(request);
}
