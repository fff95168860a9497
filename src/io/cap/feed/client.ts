/**
 * One poll of one feed. For IPAWS: the cheap `/update` check, the index when that has changed, then each new entry.
 * When the index or an entry fails, the inline list is a second way to the same alerts.
 */

import { causeOf } from "../../../core/base/errors.js";
import { hours, type Instant, minutes } from "../../../core/base/time.js";
import { isNational } from "../../../core/same/codes.js";
import { MAX_LISTING_BYTES, MAX_MESSAGE_BYTES } from "../limits.js";
import { download, Forbidden, StatusError, TooLarge, type Web } from "../net/web.js";
import { asBuffer } from "../xml/decode.js";
import type { Feed } from "./feeds.js";
import { type Entry, type Listing, readListing } from "./listing.js";
import { inBatches } from "./pool.js";

export type Arrival = { readonly entry?: string } & ({ readonly bytes: Uint8Array } | { readonly refused: string });

export interface Inbox {
  /** Whether this entry has been dealt with for good. */
  has(entry: string): boolean;
  take(feed: Feed, arrivals: readonly Arrival[]): Promise<void>;
}

export interface PollResult {
  /** The server gave a listing, so there is no call to back off. */
  readonly answered: boolean;
  /** Why an alert may have been missed. */
  readonly problem?: string;
}

/** An expired entry answers 403 while the index still lists it. That is no outage. */
const GONE = [403, 404, 410];
/** An entry can also be listed just before it can be had, so it is asked for on this many polls running. */
const PROMPT_TRIES = 3;
/** The index is read this often even though `/update` shows no change. */
const INDEX_EVERY = minutes(5);
/** IPAWS keeps an alert for about half of this. */
const INLINE_SPAN = hours(1);
const ACCEPT = "application/atom+xml, application/cap+xml, application/xml;q=0.9, */*;q=0.1";

export class FeedClient {
  /** What `/update` said before the last index that was dealt with in full. */
  #settled: { update: Buffer; at: Instant } | undefined;
  /** How often each entry that is still open has been asked for. */
  #tries = new Map<string, number>();
  #retrying = false;

  constructor(
    readonly feed: Feed,
    private readonly web: Web,
    private readonly inbox: Inbox,
    private readonly signal: AbortSignal,
  ) {}

  /** `thorough` goes straight to the index, as the poll of 11.55(c)(2) must. */
  async poll(now: Instant, thorough: boolean): Promise<PollResult> {
    const { url, policy } = this.feed;
    if (!policy.ipaws) return this.#follow(url);
    const settled = this.#settled;
    this.#settled = undefined;
    const update = thorough
      ? undefined
      : await this.#get(`${url}/update`, MAX_LISTING_BYTES, 5).then(asBuffer, () => undefined);
    if (settled && update?.equals(settled.update) && Math.abs(now - settled.at) < INDEX_EVERY) {
      this.#settled = settled;
      return { answered: true };
    }
    const result = await this.#follow(`${url}/feed`);
    if (!result.problem) {
      // An error page that never changes must not pass for a quiet feed.
      if (update?.includes("updated>") && !this.#retrying) this.#settled = { update, at: now };
      return result;
    }
    const since = `${new Date(now - INLINE_SPAN).toISOString().slice(0, 19)}Z`;
    const inline = await this.#follow(`${url}/eas/recent/${since}`);
    return inline.problem ? result : inline;
  }

  async listing(url: string): Promise<Listing> {
    return readListing(await this.#get(url, MAX_LISTING_BYTES), url);
  }

  async #follow(url: string): Promise<PollResult> {
    let listing: Listing;
    try {
      listing = await this.listing(url);
    } catch (error) {
      return { answered: false, problem: causeOf(error) };
    }
    await this.#deliver(listing.alerts.map((bytes) => ({ bytes })));
    const problem = await this.#fetchEntries(listing.entries.filter(({ key }) => !this.inbox.has(key)));
    return { answered: !listing.problem, problem: listing.problem ?? problem };
  }

  /** Resolves to why one of them could not be had, if one could not. */
  async #fetchEntries(entries: Entry[]): Promise<string | undefined> {
    // National alerts go first, and entries that have failed before last, so that none of them holds up a new one.
    const rank = ({ title, key }: Entry): number => (isNational(title) ? 0 : this.#tries.has(key) ? 2 : 1);
    const causes = new Map<string, string>();
    const fetchEntry = async ({ url, key: entry }: Entry): Promise<Arrival | undefined> => {
      try {
        const bytes = await this.#get(url, MAX_MESSAGE_BYTES);
        // A damaged alert is its sender's fault, but a page in its place means that something blocks the feed.
        if (!asBuffer(bytes).includes("emergency:cap")) causes.set(entry, "the reply is not CAP");
        return { entry, bytes };
      } catch (error) {
        if (error instanceof TooLarge) return { entry, refused: error.message };
        if (error instanceof Forbidden) return { entry, refused: `it was not fetched: ${error.message}` };
        if (!(error instanceof StatusError && GONE.includes(error.status))) causes.set(entry, causeOf(error));
        return undefined;
      }
    };
    entries.sort((a, b) => rank(a) - rank(b));
    await inBatches(entries, fetchEntry, (arrivals) => this.#deliver(arrivals));
    const open = entries.filter(({ key }) => !this.inbox.has(key));
    if (entries.length > 0) this.#tries = new Map(open.map(({ key }) => [key, (this.#tries.get(key) ?? 0) + 1]));
    this.#retrying = open.some(({ key }) => (this.#tries.get(key) ?? 0) < PROMPT_TRIES);
    const cause = open.map(({ key }) => causes.get(key)).find(Boolean);
    return cause && `a listed alert could not be fetched: ${cause}`;
  }

  async #deliver(arrivals: readonly Arrival[]): Promise<void> {
    if (arrivals.length > 0 && !this.signal.aborted) await this.inbox.take(this.feed, arrivals);
  }

  /** The feed's own server gets its credentials. A link to anywhere else is treated as an address from outside. */
  #get(address: string, maxBytes: number, silentSeconds = 10): Promise<Uint8Array> {
    const { pin, authorization } = this.feed;
    const url = new URL(address);
    const own = url.origin === new URL(this.feed.url).origin;
    if (own && pin) url.searchParams.set("pin", pin);
    const headers = { accept: ACCEPT, ...(own && authorization && { authorization }) };
    const reach = own ? "any" : "public";
    return download(this.web, url.href, { reach, headers, maxBytes, seconds: 90, silentSeconds, signal: this.signal });
  }
}
