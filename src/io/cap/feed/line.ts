/** Requests to a feed's servers, which stop while a server has asked for a pause. */
import type { Now } from "../../../../hal/ports.js";
import { type Duration, minutes } from "../../../core/base/time.js";
import { download, StatusError, type Web } from "../net/web.js";
import type { Feed } from "./feeds.js";

const UNSTATED_PAUSE = minutes(1);
/** IPAWS keeps an alert for half an hour, so no server may silence the unit for long. */
const LONGEST_PAUSE = minutes(10);

/** A server that offers several forms, as the weather service's does, picks by this order. */
const ACCEPT = {
  listing: "application/atom+xml, application/cap+xml;q=0.9, application/xml;q=0.8, */*;q=0.1",
  alert: "application/cap+xml, application/xml;q=0.9, */*;q=0.1",
};

export interface Errand {
  readonly wants: keyof typeof ACCEPT;
  readonly maxBytes: number;
  readonly silentSeconds?: number;
  /** Goes even during a pause. */
  readonly insist?: boolean;
  onNextPage?(address: string): void;
}

interface Pause {
  /** On the monotonic clock. */
  readonly until: number;
  readonly refusal: StatusError;
}

const pauseFor = ({ status, retryAfter }: StatusError): Duration =>
  Math.min(status === 429 ? (retryAfter ?? UNSTATED_PAUSE) : status === 503 ? (retryAfter ?? 0) : 0, LONGEST_PAUSE);

export class Line {
  readonly #origin: string;
  /** By origin. */
  readonly #pauses = new Map<string, Pause>();

  constructor(
    private readonly feed: Feed,
    private readonly web: Web,
    private readonly now: () => Now,
    private readonly signal: AbortSignal,
  ) {
    this.#origin = new URL(feed.url).origin;
  }

  /** What the feed's own server has asked for, while that stands. */
  get pause(): Pause | undefined {
    const pause = this.#pauses.get(this.#origin);
    return pause && pause.until > this.now().mono ? pause : undefined;
  }

  endPause(): void {
    this.#pauses.delete(this.#origin);
  }

  /** The feed's own server gets its credentials. A link to anywhere else is treated as an address from outside. */
  async get(address: string, { wants, insist, silentSeconds = 10, ...errand }: Errand): Promise<Uint8Array> {
    const { pin, authorization, secrets } = this.feed;
    const url = new URL(address);
    for (const [origin, { until }] of this.#pauses) if (until <= this.now().mono) this.#pauses.delete(origin);
    const pause = this.#pauses.get(url.origin);
    if (pause && !insist) throw pause.refusal;

    const own = url.origin === this.#origin;
    if (own && pin) url.searchParams.set("pin", pin);
    const headers = {
      accept: ACCEPT[wants],
      "accept-encoding": "gzip, deflate, br",
      "cache-control": "no-cache",
      ...(own && authorization && { authorization }),
    };
    const request = { ...errand, headers, explain: { secrets }, seconds: 90, silentSeconds, signal: this.signal };
    try {
      return await download(this.web, url.href, { ...request, reach: own ? "any" : "public" });
    } catch (error) {
      if (error instanceof StatusError && pauseFor(error) > 0) {
        const until = Math.max(this.now().mono + pauseFor(error), this.#pauses.get(url.origin)?.until ?? 0);
        this.#pauses.set(url.origin, { until, refusal: error });
      }
      throw error;
    }
  }
}
