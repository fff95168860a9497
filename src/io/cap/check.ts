/** For `tocsin doctor`: asks each feed for its index, and looks at the certificates. It takes no alert and changes nothing. */
import type { Flash } from "../../../hal/ports.js";
import { causeOf } from "../../core/base/errors.js";
import { days, type Instant } from "../../core/base/time.js";
import type { CapSettings } from "../../core/settings/cap.js";
import { FeedClient } from "./feed/client.js";
import { type Feed, feedsOf } from "./feed/feeds.js";
import { httpWeb } from "./net/http.js";
import { CertificateStore } from "./trust/store.js";
import { dateOf } from "./trust/x509.js";

export interface CapCheck {
  readonly name: string;
  readonly ok: boolean;
  readonly text: string;
}

const CHECK_TIME_LIMIT_MS = 20_000;

async function checkFeed(feed: Feed, loopbackOnly: boolean): Promise<CapCheck> {
  const name = `${feed.source.name} feed`;
  const inbox = { has: () => true, take: async () => {} };
  const client = new FeedClient(feed, httpWeb({ loopbackOnly }), inbox, AbortSignal.timeout(CHECK_TIME_LIMIT_MS));
  const { host } = new URL(feed.url);
  try {
    const { entries, alerts, problem } = await client.listing(feed.policy.ipaws ? `${feed.url}/feed` : feed.url);
    const count = entries.length + alerts.length;
    const text = problem ? `${host}: ${problem}` : `${host} answers, and lists ${count} alert${count === 1 ? "" : "s"}`;
    return { name, ok: !problem, text };
  } catch (error) {
    return { name, ok: false, text: `${host}: ${causeOf(error)}` };
  }
}

/** One result for each feed that is turned on. With `simulatedFeedUrl`, only loopback is contacted. */
export function checkFeeds(cap: CapSettings, simulatedFeedUrl?: string): Promise<CapCheck[]> {
  return Promise.all(feedsOf(cap, simulatedFeedUrl).map((feed) => checkFeed(feed, simulatedFeedUrl !== undefined)));
}

export async function checkCertificates(flash: Flash, now: Instant): Promise<CapCheck> {
  const name = "CAP certificates";
  const good = (await new CertificateStore(flash).list(now)).filter(({ problem }) => !problem);
  const [first] = good.sort((a, b) => a.validTo - b.validTo);
  if (!first) return { name, ok: false, text: "none is valid; the running unit fetches them, or they can be uploaded" };
  const text = `${good.length} valid; the first to expire is ${first.subject}, on ${dateOf(first.validTo)}`;
  return { name, ok: first.validTo - now > days(60), text };
}
