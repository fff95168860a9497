/** For `tocsin doctor`: asks each feed for its index, and looks at the certificates. It takes no alert and changes nothing. */
import type { Flash } from "../../../hal/ports.js";
import { causeOf } from "../../core/base/errors.js";
import { days, type Instant } from "../../core/base/time.js";
import type { CapSettings } from "../../core/settings/cap.js";
import { type Feed, feedsOf } from "./feed/feeds.js";
import { Line } from "./feed/line.js";
import { pagesOf } from "./feed/pages.js";
import { httpWeb } from "./net/http.js";
import type { Web } from "./net/web.js";
import { ServerCertificates } from "./trust/servers.js";
import { CertificateStore } from "./trust/store.js";
import { dateOf } from "./trust/x509.js";

export interface CapCheck {
  readonly name: string;
  readonly ok: boolean;
  readonly text: string;
}

const CHECK_TIME_LIMIT_MS = 20_000;

async function checkFeed(feed: Feed, web: Web): Promise<CapCheck> {
  const name = `${feed.source.name} feed`;
  const now = { utc: Date.now(), mono: 0 };
  const line = new Line(feed, web, () => now, AbortSignal.timeout(CHECK_TIME_LIMIT_MS));
  const { host } = new URL(feed.url);
  try {
    let count = 0;
    for await (const page of pagesOf(line, feed.policy.ipaws ? `${feed.url}/feed` : feed.url, now.utc, false)) {
      if (page.problem) throw new Error(page.problem);
      count += page.entries.length + page.alerts.length;
    }
    return { name, ok: true, text: `${host} answers, and lists ${count} alert${count === 1 ? "" : "s"}` };
  } catch (error) {
    return { name, ok: false, text: `${host}: ${causeOf(error)}` };
  }
}

/** One result for each feed that is turned on, reached as the running unit would reach it. */
export async function checkFeeds(cap: CapSettings, flash: Flash): Promise<CapCheck[]> {
  const web = httpWeb({ loopbackOnly: false });
  web.configure?.({ proxy: cap.proxy, certificates: await new ServerCertificates(flash).pems().catch(() => []) });
  return Promise.all(feedsOf(cap).map((feed) => checkFeed(feed, web)));
}

export async function checkCertificates(flash: Flash, now: Instant): Promise<CapCheck> {
  const name = "CAP certificates";
  const good = (await new CertificateStore(flash).list(now)).filter(({ problem }) => !problem);
  const [first] = good.sort((a, b) => a.validTo - b.validTo);
  if (!first) return { name, ok: false, text: "none is valid; the running unit fetches them, or they can be uploaded" };
  const text = `${good.length} valid; the first to expire is ${first.subject}, on ${dateOf(first.validTo)}`;
  return { name, ok: first.validTo - now > days(60), text };
}
