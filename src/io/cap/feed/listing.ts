/** Reads what a feed answers: an Atom or RSS index, a list with its alerts inline, or one alert. */
import { causeOf } from "../../../core/base/errors.js";
import type { Instant } from "../../../core/base/time.js";
import { asBuffer, decodeText } from "../xml/decode.js";
import { localName, type Tag, tagsOf } from "../xml/scan.js";

export interface Entry {
  readonly url: string;
  /** Its `id`, when that is another address on the same server. */
  readonly otherUrl?: string;
  /** Changes when the entry does. */
  readonly key: string;
  /** IPAWS puts the event code here. */
  readonly title: string;
  readonly updated: number;
}

export interface Listing {
  /** Oldest first. */
  readonly entries: readonly Entry[];
  readonly alerts: readonly Uint8Array[];
  /** The listing's own date. */
  readonly updated?: Instant;
  /** The address of the next page, as it was written. */
  readonly next?: string;
  /** Why the listing is not whole. What came before the damage is still given. */
  readonly problem?: string;
}

const ROOTS = ["feed", "rss", "alerts"];
export const MAX_LISTED = 1500;
const MAX_TAGS = 1_000_000;
const MAX_ENTRY_LENGTH = 300_000;
const MAX_URL_LENGTH = 1000;

const declarationsIn = (tag: string): [string, string][] =>
  Array.from(tag.matchAll(/\s(xmlns(?::[\w.-]+)?)\s*=\s*("[^"]*"|'[^']*')/g), ([, name, value]) => [name, value]);

/** An alert was signed as a document of its own, so it takes from its wrapper only a namespace that it cannot do without. */
function cutOut(text: string, first: Tag, last: Tag, ancestors: readonly Tag[]): Uint8Array {
  const name = first.name.includes(":") ? `xmlns:${first.name.split(":")[0]}` : "xmlns";
  const declaredBy = (tag: Tag): string | undefined =>
    new Map(declarationsIn(text.slice(tag.start, tag.end))).get(name);
  const inherited = declaredBy(first) ? undefined : ancestors.map(declaredBy).findLast(Boolean);
  const split = first.start + 1 + first.name.length;
  return Buffer.from(
    text.slice(first.start, split) + (inherited ? ` ${name}=${inherited}` : "") + text.slice(split, last.end),
  );
}

async function entriesOf(texts: readonly string[], base: string): Promise<Entry[]> {
  if (texts.length === 0) return [];
  const { attribute, children, childText, ownText, readTree } = await import("../xml/tree.js");
  const entryOf = (text: string): Entry[] => {
    const tree = readTree(text);
    const [entry] = [...children(tree, "entry"), ...children(tree, "item")];
    const links = [...children(entry, "link"), ...children(entry, "enclosure")];
    const link =
      links.find((candidate) => attribute(candidate, "type").includes("cap")) ??
      links.find((candidate) => ["", "alternate"].includes(attribute(candidate, "rel")));
    const address = link ? attribute(link, "href") || attribute(link, "url") || ownText(link) : childText(entry, "id");
    if (!address || address.length > MAX_URL_LENGTH || !URL.canParse(address, base)) return [];
    const url = new URL(address, base).href;
    const updated = (childText(entry, "updated") || childText(entry, "pubDate")).slice(0, 40);
    const title = childText(entry, "title").slice(0, 40);
    const id = childText(entry, "id") || childText(entry, "guid");
    const sameServer = id.length <= MAX_URL_LENGTH && URL.canParse(id) && new URL(id).origin === new URL(url).origin;
    const otherUrl = sameServer && new URL(id).href !== url ? id : undefined;
    const key = `${url} ${updated}`;
    return /^https?:/.test(url) ? [{ url, otherUrl, key, title, updated: Date.parse(updated) || 0 }] : [];
  };
  const entries = texts.flatMap((text) => {
    try {
      return entryOf(text);
    } catch {
      // One unreadable entry must not hide the others.
      return [];
    }
  });
  // Feeds put the newest first, which settles ties.
  return [...new Map(entries.reverse().map((entry) => [entry.key, entry])).values()].sort(
    (a, b) => a.updated - b.updated,
  );
}

/** The date of a feed without entries, such as `/update`. */
export const updatedIn = (bytes: Uint8Array): Instant | undefined =>
  Date.parse(/<(?:\w+:)?updated>([^<]{1,60})</.exec(asBuffer(bytes).toString("latin1", 0, 4096))?.[1].trim() ?? "") ||
  undefined;

async function addressIn(linkTag: string | undefined): Promise<string | undefined> {
  if (!linkTag) return undefined;
  const { attribute, children, readTree } = await import("../xml/tree.js");
  const [link] = children(readTree(linkTag.replace(/\/?>$/, "/>")), "link");
  return attribute(link, "href") || undefined;
}

/** Throws when the reply is no feed at all. */
export async function readListing(bytes: Uint8Array, base: string): Promise<Listing> {
  const text = decodeText(bytes);
  const alerts: Uint8Array[] = [];
  const entryTexts: string[] = [];
  const open: Tag[] = [];
  let [rooted, tags, alertsBeforeEntry] = [false, 0, 0];
  let problem: string | undefined;
  let updated: Instant | undefined;
  let nextLink: string | undefined;
  const ofTheFeed = (): boolean => ["feed", "channel"].includes(localName(open.at(-1)?.name ?? ""));
  try {
    for (const tag of tagsOf(text)) {
      if (tag.kind === "other") continue;
      if (++tags > MAX_TAGS) throw new Error(`it has more than ${MAX_TAGS} tags`);
      const name = localName(tag.name);
      if (!rooted && name === "alert") return { entries: [], alerts: [bytes] };
      if (!rooted && !ROOTS.includes(name)) break;
      rooted = true;
      if (name === "link" && ofTheFeed())
        nextLink ??= /^.*\srel\s*=\s*["']next["'].*$/s.exec(text.slice(tag.start, tag.end))?.[0];
      if (tag.kind === "open") open.push(tag);
      const first = tag.kind === "close" ? open.pop() : undefined;
      if (!first || open.length > 3) continue;
      if (name === "updated" && ofTheFeed()) updated = Date.parse(text.slice(first.end, tag.start).trim()) || undefined;
      if (name === "alert") alerts.push(cutOut(text, first, tag, open));
      if (name !== "entry" && name !== "item") continue;
      if (alerts.length === alertsBeforeEntry && tag.end - first.start < MAX_ENTRY_LENGTH)
        entryTexts.push(text.slice(first.start, tag.end));
      alertsBeforeEntry = alerts.length;
    }
    if (open.length > 0) problem = "the listing was cut short";
  } catch (error) {
    if (!rooted) throw error;
    problem = `the listing is damaged: ${causeOf(error)}`;
  }
  if (!rooted)
    throw new Error(
      `the reply is not a feed${/^[{[]/.test(text) ? ": it is JSON, and the unit reads Atom, RSS and CAP" : ""}`,
    );
  if (entryTexts.length > MAX_LISTED || alerts.length > MAX_LISTED) problem = `it lists more than ${MAX_LISTED} alerts`;
  return {
    entries: await entriesOf(entryTexts.slice(0, MAX_LISTED), base),
    alerts: alerts.slice(0, MAX_LISTED),
    updated,
    next: await addressIn(nextLink),
    problem,
  };
}
