/** A client of the API that keeps a session as a browser does, and lets a test set any header or source address. */
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest, type RequestOptions } from "node:https";
import { buffer } from "node:stream/consumers";

export class Client {
  cookie = "";
  csrf = "";

  constructor(
    readonly url: string,
    readonly options: RequestOptions & { headers?: Record<string, string> } = {},
  ) {}

  withToken(secret: string) {
    return new Client(this.url, { ...this.options, headers: { authorization: `Bearer ${secret}` } });
  }

  async newToken(role: string, name = role) {
    return this.withToken((await this.ok("POST", "/api/tokens", { name, role })).secret);
  }

  /** All of 127/8 is loopback, so each test can have an address, and so a throttle, of its own. */
  from(localAddress: string) {
    return new Client(this.url, { ...this.options, localAddress });
  }

  open(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const bytes = body === undefined || body instanceof Uint8Array ? body : Buffer.from(JSON.stringify(body));
    const all = {
      ...(this.cookie && { cookie: this.cookie, "x-csrf-token": this.csrf }),
      ...(bytes && { "content-length": String(bytes.length) }),
      ...(bytes && { "content-type": bytes === body ? "application/octet-stream" : "application/json" }),
      ...this.options.headers,
      ...headers,
    };
    const send = this.url.startsWith("https") ? httpsRequest : httpRequest;
    return new Promise<IncomingMessage>((resolve, reject) =>
      send(this.url, { ...this.options, agent: false, method, path, headers: all }, resolve)
        .on("error", reject)
        .end(bytes),
    );
  }

  async call(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const response = await this.open(method, path, body, headers);
    const bytes = await buffer(response);
    const json = /^application\/json(;|$)/.test(response.headers["content-type"] ?? "")
      ? JSON.parse(String(bytes))
      : undefined;
    this.cookie = response.headers["set-cookie"]?.[0].split(";")[0] ?? this.cookie;
    this.csrf = json?.csrf ?? this.csrf;
    return { status: response.statusCode, headers: response.headers, bytes, text: String(bytes), json };
  }

  async ok(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const { status, json, text } = await this.call(method, path, body, headers);
    if (status !== 200) throw new Error(`${method} ${path} gave ${status}: ${text}`);
    return json ?? text;
  }

  get(path: string) {
    return this.ok("GET", path);
  }

  /** Gathers server-sent events until the stream ends or is closed. */
  async listen(path: string) {
    const response = await this.open("GET", path);
    // biome-ignore lint/suspicious/noExplicitAny: tests read whatever the events hold
    const stream = { events: [] as { name: string; value: any }[], ended: false, close: () => response.destroy() };
    let rest = "";
    response.setEncoding("utf8").on("data", (text) => {
      const frames = (rest + text).split("\n\n");
      rest = frames.pop() ?? "";
      for (const frame of frames) {
        const [, name, data] = /^event: (.*)\ndata: (.*)$/s.exec(frame) ?? [];
        if (name) stream.events.push({ name, value: JSON.parse(data) });
      }
    });
    response
      .on("error", () => {})
      .on("close", () => {
        stream.ended = true;
      });
    return stream;
  }
}
