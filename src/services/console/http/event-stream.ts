/** Server-sent events to many browsers, none of which can make the console's memory grow. */
import type { ServerResponse } from "node:http";
import { isDeepStrictEqual } from "node:util";
import type { FastifyReply } from "fastify";
import { KB } from "../limits.js";
import type { Sight } from "../stations/sight.js";
import { SAFETY_HEADERS } from "./app.js";
import { Refusal } from "./refusal.js";

const MAX_LISTENERS = 100;
/** A listener this far behind is cut off. Its browser reconnects and starts from the present. */
const MAX_BACKLOG = 256 * KB;

const frame = (name: string, value: unknown): string => `event: ${name}\ndata: ${JSON.stringify(value)}\n\n`;

export class EventStream {
  /** Each with what it may see, which is nothing once its rights have changed: its page must then start afresh. */
  readonly #listeners = new Map<ServerResponse, () => Sight | undefined>();

  constructor(private readonly onAudience: () => void = () => {}) {}

  get hasListeners(): boolean {
    return this.#listeners.size > 0;
  }

  join(reply: FastifyReply, sightNow: () => Sight | undefined, opening: Readonly<Record<string, unknown>>): void {
    if (this.#listeners.size >= MAX_LISTENERS) {
      throw new Refusal(503, `${MAX_LISTENERS} pages are already watching this unit.`);
    }
    const response = reply.hijack().raw;
    if (response.destroyed) return;
    response.writeHead(200, { ...SAFETY_HEADERS, "content-type": "text/event-stream" });
    if (reply.request.method === "HEAD") return void response.end();
    response.write("retry: 1000\n\n");
    for (const [name, value] of Object.entries(opening)) if (value !== undefined) response.write(frame(name, value));
    const first = sightNow();
    this.#listeners.set(response, () => (isDeepStrictEqual(sightNow(), first) ? first : undefined));
    this.onAudience();
    response.on("close", () => {
      this.#listeners.delete(response);
      this.onAudience();
    });
  }

  /** `valueFor` is asked once for each sight that listeners have. Those for which it gives undefined get nothing. */
  send(name: string, valueFor: (sight: Sight) => unknown): void {
    const frames = new Map<string, Buffer | undefined>();
    for (const [response, sightNow] of this.#listeners) {
      const sight = sightNow();
      if (!sight || response.writableLength >= MAX_BACKLOG) {
        response.destroy();
        continue;
      }
      const key = JSON.stringify(sight);
      if (!frames.has(key)) {
        const value = valueFor(sight);
        frames.set(key, value === undefined ? undefined : Buffer.from(frame(name, value)));
      }
      const bytes = frames.get(key);
      if (bytes) response.write(bytes);
    }
  }
}
