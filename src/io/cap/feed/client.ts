/**
 * One poll of one feed. For IPAWS: the cheap `/update` check, the index when that has changed, then each new entry.
 * When the index fails or is stale, or an entry cannot be had, the inline list is a second way to the same alerts.
 */
import type { Now } from "../../../../hal/ports.js";
import { causeOf } from "../../../core/base/errors.js";
import { hours, type Instant, minutes } from "../../../core/base/time.js";
import { isNational } from "../../../core/same/codes.js";
import { MAX_LISTING_BYTES, MAX_MESSAGE_BYTES } from "../limits.js";
import { Forbidden, StatusError, TooLarge } from "../net/web.js";
import { asBuffer } from "../xml/decode.js";
import type { Feed } from "./feeds.js";
import type { Line } from "./line.js";
import { type Entry, updatedIn } from "./listing.js";
import type { Failure, MissingAlerts } from "./missing.js";
import { pagesOf } from "./pages.js";
import { inBatches } from "./pool.js";
import { entriesAmong } from "./stand-ins.js";

export type Arrival = { readonly entry?: string } & ({ readonly bytes: Uint8Array } | { readonly refused: string });

export interface Inbox {
  /** Whether this entry has been dealt with for good. */
  has(entry: string): boolean;
  take(feed: Feed, arrivals: readonly Arrival[]): Promise<void>;
}

export interface PollResult {
  /** The server gave a listing, so there is no call to back off. */
  readonly answered: boolean;
  /** Why the feed counts as failing. */
  readonly problem?: string;
}

interface Reading extends PollResult {
  readonly entries: readonly Entry[];
  /** The first page's own date, and the alerts that it holds inline. */
  readonly updated?: Instant;
  readonly alerts: readonly Uint8Array[];
}

/** An expired entry answers 403 while the index still lists it. That is no outage. */
const GONE = [403, 404, 410];
/** The index is read this often even though `/update` shows no change, since a cache can hold that back too. */
const INDEX_EVERY = minutes(2);
/** IPAWS keeps an alert for about half of this. */
const INLINE_SPAN = hours(1);

const toTheSecond = (at: Instant): string => `${new Date(at).toISOString().slice(0, 19)}Z`;

function staleness(index: Instant | undefined, update: Instant | undefined): string | undefined {
  // One of the two may be written without its fraction of a second.
  if (index === undefined || update === undefined || index >= update - (index % 1000 ? 0 : update % 1000)) return;
  return `its index is a stale copy, dated ${toTheSecond(index)} though the feed changed at ${toTheSecond(update)}`;
}

export class FeedClient {
  /** What `/update` said before the last index that was dealt with in full. */
  #settled: { update: Buffer; at: number } | undefined;
  /** When the feed last changed, by the latest `/update` that answered. */
  #changedAt: Instant | undefined;

  constructor(
    private readonly feed: Feed,
    private readonly line: Line,
    private readonly inbox: Inbox,
    private readonly missing: MissingAlerts,
    private readonly signal: AbortSignal,
  ) {}

  /** `thorough` goes straight to the index, as the poll of 11.55(c)(2) must. */
  async poll(now: Now, thorough: boolean): Promise<PollResult> {
    const { url, policy } = this.feed;
    if (!policy.ipaws) return this.#readIndex(url, now);
    const settled = this.#settled;
    this.#settled = undefined;
    const checking = this.#checkForChange(thorough ? 2 : 5);
    const unchanged = !thorough && (await checking)?.equals(settled?.update ?? Buffer.alloc(0));
    if (settled && unchanged && now.mono - settled.at < INDEX_EVERY && !this.missing.anyDue(now)) {
      this.#settled = settled;
      return { answered: true };
    }
    const index = await this.#readIndex(`${url}/feed`, now);
    const update = await checking;
    const stale = staleness(index.updated, this.#changedAt);
    const problem = index.problem ?? stale;
    // Neither an error page that never changes nor a stale `/update` may pass for a quiet feed.
    if (!problem && update?.includes("updated>") && !staleness(this.#changedAt, index.updated)) {
      this.#settled = { update, at: now.mono };
    }
    if (!problem && !this.missing.wanted) return { answered: true };
    // One request for all of them is the answer to a server that objects to a request for each.
    const inline = await this.#read(`${url}/eas/recent/${toTheSecond(now.utc - INLINE_SPAN)}`, now, index.answered);
    const had = index.entries.filter(({ key }) => this.inbox.has(key));
    const sought = index.entries.filter(({ key }) => !this.inbox.has(key));
    this.missing.stoodIn(entriesAmong(inline.alerts, had, sought));
    // The list makes up for a stale index only if it holds what changed.
    const change = { title: "", updated: this.#changedAt ?? 0 };
    const madeUp = !inline.problem && (!stale || entriesAmong(inline.alerts, index.entries, [change]).length > 0);
    return madeUp ? { answered: true } : { answered: index.answered, problem };
  }

  async #checkForChange(silentSeconds: number): Promise<Buffer | undefined> {
    const errand = { wants: "listing", maxBytes: MAX_LISTING_BYTES, silentSeconds } as const;
    const update = await this.line.get(`${this.feed.url}/update`, errand).then(asBuffer, () => undefined);
    if (update) this.#changedAt = updatedIn(update);
    return update;
  }

  /** Reads it, and then seeks what it used to list. */
  async #readIndex(url: string, now: Now): Promise<Reading> {
    const index = await this.#read(url, now, false);
    if (!index.answered) return index;
    const dropped = this.missing.dropped(index.entries);
    await this.#fetchEntries(dropped, now);
    return { ...index, entries: [...index.entries, ...dropped] };
  }

  /** Each page's alerts go to the station before the next page is asked for. */
  async #read(url: string, now: Now, insist: boolean): Promise<Reading> {
    let reading: Reading | undefined;
    try {
      for await (const page of pagesOf(this.line, url, now.utc, insist)) {
        await this.#deliver(page.alerts.map((bytes) => ({ bytes })));
        const problem = await this.#fetchEntries(page.entries, now);
        reading = {
          ...(reading ?? { answered: !page.problem, updated: page.updated, alerts: page.alerts }),
          entries: [...(reading?.entries ?? []), ...page.entries],
          problem: reading?.problem ?? page.problem ?? problem,
        };
      }
    } catch (error) {
      const problem = reading ? `a later page could not be read: ${causeOf(error)}` : causeOf(error);
      return { answered: false, entries: [], alerts: [], ...reading, problem };
    }
    return reading ?? { answered: false, entries: [], alerts: [] };
  }

  /** Resolves to why one of them could not be had, if that shows the feed to be failing. */
  async #fetchEntries(listed: readonly Entry[], now: Now): Promise<string | undefined> {
    const open = listed.filter(({ key }) => !this.inbox.has(key));
    // National alerts go first, and entries that have failed before last, so that none of them holds up a new one.
    const rank = (entry: Entry): number => (isNational(entry.title) ? 0 : this.missing.has(entry) ? 2 : 1);
    const due = open.filter((entry) => this.missing.isDue(entry, now)).sort((a, b) => rank(a) - rank(b));
    const failures = new Map<Entry, Failure>();
    await inBatches(
      due,
      (entry) => this.#fetchEntry(entry, (failure) => failures.set(entry, failure)),
      (arrivals) => this.#deliver(arrivals),
    );
    for (const entry of due) {
      if (this.inbox.has(entry.key)) this.missing.fetched(entry);
      else this.missing.failed(entry, failures.get(entry) ?? { kind: "damaged", cause: "what came is damaged" }, now);
    }
    const cause = this.missing.outageAmong(open);
    return cause && `a listed alert could not be fetched: ${cause}`;
  }

  async #fetchEntry(listed: Entry, fail: (failure: Failure) => void): Promise<Arrival | undefined> {
    const { url, otherUrl, key: entry } = listed;
    const errand = { wants: "alert", maxBytes: MAX_MESSAGE_BYTES } as const;
    const isCap = (bytes: Uint8Array): boolean => asBuffer(bytes).includes("emergency:cap");
    let arrival: Arrival | undefined;
    try {
      arrival = { entry, bytes: await this.line.get(url, errand) };
      if (isCap(arrival.bytes)) return arrival;
      // A damaged alert is its sender's fault, but a page in its place means that something blocks the feed.
      fail({ kind: "outage", cause: "the reply is not CAP" });
    } catch (error) {
      if (error instanceof TooLarge) return { entry, refused: error.message };
      if (error instanceof Forbidden) return { entry, refused: `it was not fetched: ${error.message}` };
      const gone = error instanceof StatusError && GONE.includes(error.status);
      fail({ kind: gone ? "gone" : "outage", cause: causeOf(error) });
    }
    const other = otherUrl ? await this.line.get(otherUrl, errand).catch(() => undefined) : undefined;
    return other && isCap(other) ? { entry, bytes: other } : arrival;
  }

  async #deliver(arrivals: readonly Arrival[]): Promise<void> {
    if (arrivals.length > 0 && !this.signal.aborted) await this.inbox.take(this.feed, arrivals);
  }
}
