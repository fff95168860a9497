/** A listing and the pages that follow it (RFC 5005, RFC 8288). */
import { hours, type Instant } from "../../../core/base/time.js";
import { MAX_LISTING_BYTES } from "../limits.js";
import type { Line } from "./line.js";
import { type Listing, MAX_LISTED, readListing } from "./listing.js";

export const MAX_PAGES = 30;
/** A header's period ends at 99 hours and a half. */
const LONGEST_VALIDITY = hours(100);

/** Ends at an empty page, at one that was already read, or where an archive has gone back past any valid alert. */
export async function* pagesOf(line: Line, first: string, now: Instant, insist: boolean): AsyncGenerator<Listing> {
  const seen = new Set<string>();
  let [url, count, newestBefore] = [new URL(first).href, 0, 0];
  for (;;) {
    seen.add(url);
    let inHeader: string | undefined;
    const onNextPage = (address: string): void => {
      inHeader = address;
    };
    const errand = { wants: "listing", maxBytes: MAX_LISTING_BYTES, insist, onNextPage } as const;
    const page = await readListing(await line.get(url, errand), url);
    yield page;

    const size = page.entries.length + page.alerts.length;
    const newest = page.entries.at(-1)?.updated ?? 0;
    const spent = newest > 0 && newest < newestBefore && newest < now - LONGEST_VALIDITY;
    const next = page.next ?? inHeader;
    if (!next || size === 0 || spent) return;
    if (!URL.canParse(next, url)) throw new Error("its address is not valid");
    [url, count, newestBefore] = [new URL(next, url).href, count + size, newest];
    if (seen.has(url)) return;
    if (seen.size >= MAX_PAGES || count >= MAX_LISTED) {
      throw new Error(`the feed runs past ${MAX_PAGES} pages or ${MAX_LISTED} alerts`);
    }
  }
}
