/** Finds the tags in one pass, without building anything. It stands before the parsers, which have no bounds. */
import { InputError } from "../../../core/base/errors.js";
import { MAX_ATTRIBUTES, MAX_DEPTH, MAX_MARKUP, MAX_NODES, MAX_SPECIAL, MAX_TAG_LENGTH, megabytes } from "../limits.js";
import { Garbled } from "./decode.js";

export class MalformedXml extends Garbled {
  constructor(cause: string) {
    super(`it is not well-formed XML: ${cause}`);
  }
}

export interface Tag {
  /** `other` is a comment, a CDATA section or a processing instruction. */
  readonly kind: "open" | "close" | "empty" | "other";
  /** With its prefix. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

const SPANS = [
  ["<!--", "-->"],
  ["<![CDATA[", "]]>"],
  ["<?", "?>"],
] as const;

export const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

function tagEnd(text: string, start: number): number {
  let quote = "";
  for (let at = start + 1; at < text.length; at++) {
    if (at - start > MAX_TAG_LENGTH) throw new InputError(`it has a tag of more than ${MAX_TAG_LENGTH} characters`);
    const sign = text[at];
    if (quote) quote = sign === quote ? "" : quote;
    else if (sign === '"' || sign === "'") quote = sign;
    else if (sign === ">") return at + 1;
  }
  throw new MalformedXml("it ends inside a tag");
}

function tagAt(text: string, start: number): Tag {
  for (const [opening, closing] of SPANS) {
    if (!text.startsWith(opening, start)) continue;
    const end = text.indexOf(closing, start + opening.length);
    if (end < 0) throw new MalformedXml(`${opening} is never closed`);
    return { kind: "other", name: "", start, end: end + closing.length };
  }
  if (text[start + 1] === "!") {
    if (/^<!doctype html/i.test(text.slice(start, start + 14))) throw new MalformedXml("it is a web page");
    throw new InputError("it has a document type declaration (DTD), which CAP does not use");
  }
  const end = tagEnd(text, start);
  const kind = text[start + 1] === "/" ? "close" : text[end - 2] === "/" ? "empty" : "open";
  return { kind, name: /^<\/?([^\s/>]*)/.exec(text.slice(start, end))?.[1] ?? "", start, end };
}

export function* tagsOf(text: string): Generator<Tag> {
  for (let at = text.indexOf("<"); at >= 0; ) {
    const tag = tagAt(text, at);
    yield tag;
    at = text.indexOf("<", tag.end);
  }
}

/** Stops counting just past the limit. */
function countOf(signs: string, text: string, limit: number): number {
  let count = 0;
  for (const sign of signs) {
    for (let at = text.indexOf(sign); at >= 0 && count <= limit; at = text.indexOf(sign, at + 1)) count++;
  }
  return count;
}

/** Throws unless the parsers can take this text in bounded time and memory. */
export function checkBounds(text: string): void {
  if (text === "") throw new MalformedXml("it is empty");
  if (text[0] !== "<") throw new MalformedXml("it does not start with a tag");
  let [depth, nodes, markup] = [0, 0, 0];
  for (const { kind, start, end } of tagsOf(text)) {
    depth += kind === "open" ? 1 : kind === "close" ? -1 : 0;
    if (depth < 0) throw new MalformedXml("it closes an element that is not open");
    if (depth > MAX_DEPTH) throw new InputError(`its elements nest more than ${MAX_DEPTH} deep`);
    const attributes = kind === "other" ? 0 : countOf("=", text.slice(start, end), MAX_ATTRIBUTES);
    if (attributes > MAX_ATTRIBUTES) throw new InputError(`an element has more than ${MAX_ATTRIBUTES} attributes`);
    if (kind !== "close") nodes += 1 + attributes;
    if (nodes > MAX_NODES) throw new InputError(`it has more than ${MAX_NODES} elements and attributes`);
    if (!text.startsWith("<![", start)) markup += end - start;
    if (markup > MAX_MARKUP) throw new InputError(`its tags and comments take more than ${megabytes(MAX_MARKUP)}`);
  }
  if (depth > 0) throw new MalformedXml("it ends before its last element is closed");
  if (countOf("&<>\r", text, MAX_SPECIAL) > MAX_SPECIAL) {
    throw new InputError(`it has more than ${MAX_SPECIAL} characters that XML treats specially`);
  }
}
