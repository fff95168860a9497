/** Stands in for IPAWS-OPEN, with the same paths and the same shapes of reply. */
import type { AddressInfo } from "node:net";
import type { Instant } from "../../core/base/time.js";
import { decodeText } from "./xml/decode.js";

export interface Reply {
  readonly status: number;
  readonly body: Uint8Array;
}

const MAX_KEPT = 200;

const reply = (status: number, body: Uint8Array | string): Reply => ({
  status,
  body: typeof body === "string" ? Buffer.from(body) : body,
});

function withoutDeclaration(xml: Uint8Array): string {
  try {
    return decodeText(xml).replace(/^<\?xml[^>]*>/, "");
  } catch {
    return "";
  }
}

export class SimulatedFeed {
  /** While set, every request fails. */
  down = false;
  #published: { number: number; xml: Uint8Array; at: Instant }[] = [];
  #count = 0;

  /** The next poll finds it. `at` is the time that the index shows for it. */
  publish(xml: Uint8Array | string, at: Instant): void {
    const entry = { number: ++this.#count, xml: typeof xml === "string" ? Buffer.from(xml) : xml, at };
    this.#published = [...this.#published.slice(1 - MAX_KEPT), entry];
  }

  answer({ origin, pathname }: URL): Reply {
    if (this.down) return reply(503, "The simulated feed is down.");
    if (pathname === "/rest/update") return reply(200, this.#index(origin, false));
    if (pathname === "/rest/feed") return reply(200, this.#index(origin, true));
    if (pathname.startsWith("/rest/eas/recent/")) {
      const since = Date.parse(pathname.slice("/rest/eas/recent/".length));
      const alerts = this.#published.filter(({ at }) => at >= since).map(({ xml }) => withoutDeclaration(xml));
      return reply(200, `<ns1:alerts xmlns:ns1="http://gov.fema.ipaws.services/feed">${alerts.join("")}</ns1:alerts>`);
    }
    const entry = this.#published.find(({ number }) => pathname === `/rest/eas/${number}`);
    return entry ? reply(200, entry.xml) : reply(403, '{"message":"no such alert"}');
  }

  /** Serves on loopback. `url` is the feed's base. */
  async listen(): Promise<{ url: string; close(): Promise<void> }> {
    const { createServer } = await import("node:http");
    let origin = "";
    const server = createServer((request, response) => {
      const url = `${origin}${request.url}`;
      const { status, body } = URL.canParse(url) ? this.answer(new URL(url)) : reply(400, "");
      response.writeHead(status, { "content-type": "application/xml", "content-length": body.length }).end(body);
    });
    await new Promise<void>((resolve, reject) => server.on("error", reject).listen(0, "127.0.0.1", resolve));
    origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const close = (): Promise<void> => new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
    return { url: `${origin}/rest`, close };
  }

  #index(origin: string, withEntries: boolean): string {
    const updated = (at: Instant): string => `<updated>${new Date(at).toISOString()}</updated>`;
    const entries = (withEntries ? this.#published.toReversed() : []).map(({ number, at }) => {
      const link = `${origin}/rest/eas/${number}`;
      return `<entry><title type="text">CAP</title><link href="${link}"/><id>${link}</id>${updated(at)}</entry>`;
    });
    // The count tells apart two alerts of the same instant.
    const head = `<title type="text">SIMULATED EAS FEED ${this.#count}</title>${updated(this.#published.at(-1)?.at ?? 0)}`;
    return `<feed xmlns="http://www.w3.org/2005/Atom">${head}<id>${origin}/rest/feed</id>${entries.join("")}</feed>`;
  }
}
