/** What a reply holds: its body unpacked, and what its headers and its error page say. */
import { pipeline, Readable, type Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { oneLine } from "../../../core/base/text.js";
import { type Duration, seconds } from "../../../core/base/time.js";
import { inWords } from "./causes.js";

export type Headers = Readonly<Record<string, string | string[] | undefined>>;

export const headerIn = (headers: Headers, name: string): string => [headers[name] ?? []].flat().join(", ").trim();

function unpackerFor(encoding: string, [first]: Uint8Array): Transform {
  if (/^(x-)?gzip$/.test(encoding)) return createGunzip();
  if (encoding === "br") return createBrotliDecompress();
  // Some servers leave out the zlib wrapper, whose first byte names method 8.
  return (first & 0x0f) === 8 ? createInflate() : createInflateRaw();
}

async function* unpacked(body: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<Uint8Array> {
  const source = body[Symbol.asyncIterator]();
  const first = await source.next();
  if (first.done) return;
  const unpacker = unpackerFor(encoding, first.value);
  unpacker.write(first.value);
  // A failure at either end is thrown by the reading of `unpacker`.
  yield* pipeline(Readable.from({ [Symbol.asyncIterator]: () => source }), unpacker, () => {});
}

/** Unpacks only as fast as it is read, so the reader's limit on size also bounds the work that a small reply can cause. */
export async function* bodyOf(body: AsyncIterable<Uint8Array>, headers: Headers): AsyncGenerator<Uint8Array> {
  const encoding = headerIn(headers, "content-encoding").toLowerCase();
  if (/zstd|compress|,/.test(encoding)) {
    throw new Error(`the reply is packed as ${JSON.stringify(encoding.slice(0, 40))}, which the unit did not ask for`);
  }
  try {
    // Any other word, such as a character set, is a server's mistake for none.
    yield* /^((x-)?gzip|deflate|br)$/.test(encoding) ? unpacked(body, encoding) : body;
  } catch (error) {
    throw inWords(error);
  }
}

/** RFC 9110, 10.2.3. A date counts from the server's own, so that the unit's clock plays no part. */
export function retryAfterIn(headers: Headers): Duration | undefined {
  const value = headerIn(headers, "retry-after");
  if (/^\d+(\.\d+)?$/.test(value)) return seconds(Number(value));
  const wait = Date.parse(value) - (Date.parse(headerIn(headers, "date")) || Date.now());
  return /[a-z]/i.test(value) && !Number.isNaN(wait) ? Math.max(wait, 0) : undefined;
}

/** RFC 8288. */
export function nextPageIn(headers: Headers): string | undefined {
  const links = headerIn(headers, "link").matchAll(/<([^<>]*)>([^<]*)/g);
  return [...links].find(([, , rest]) => /;\s*rel\s*=\s*("([^"]* )?next( [^"]*)?"|next\b)/i.test(rest))?.[1];
}

const LONGEST_EXPLANATION = 200;

/** RFC 9457's fields, the weather service's `parameterErrors`, and the `message` that IPAWS sends. */
function saidInJson(text: string): string | undefined {
  try {
    const { title, detail, message, error, parameterErrors } = JSON.parse(text);
    const [{ parameter, message: fault } = { parameter: undefined, message: undefined }] = parameterErrors ?? [];
    const parts = [title, detail, message, error?.message ?? error, parameter, fault];
    return [...new Set(parts.filter((part) => typeof part === "string" && part))].join(": ");
  } catch {
    return undefined;
  }
}

function saidInMarkup(text: string): string {
  const signs: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", nbsp: " " };
  const body = text.replace(/<(style|script)\b[\s\S]*?(<\/\1>|$)/gi, " ").replace(/^[\s\S]*?<body\b[^>]*>/i, "");
  return body
    .replace(/<[^<>]*(>|$)/g, " ")
    .replace(/&#(\d{2,4});/g, (_whole, code) => String.fromCharCode(Number(code)))
    .replace(/&([a-z]+);/g, (whole, name) => (Object.hasOwn(signs, name) ? signs[name] : whole));
}

/** An error page's own words, on one line. Such pages often repeat the request, so its query and secrets are taken out. */
export function explanationIn(page: Uint8Array, secrets: readonly string[]): string | undefined {
  const text = new TextDecoder().decode(page);
  if (text.includes("\0")) return undefined;
  const hidden = secrets.flatMap((secret) => (secret ? [secret, encodeURIComponent(secret)] : []));
  const said = hidden.reduce((rest, secret) => rest.replaceAll(secret, "…"), saidInJson(text) ?? saidInMarkup(text));
  const line = oneLine(said)
    .replace(/\?[^\s=]*=\S*/g, "")
    .replace(/\s+/g, " ")
    .trim();
  const letters = [...line];
  return letters.length > LONGEST_EXPLANATION
    ? `${letters.slice(0, LONGEST_EXPLANATION).join("")}…`
    : line || undefined;
}
