/** XML as plain values, without prefixes. Every child is a list and every value a string: 026087 is no number. */
import { type X2jOptions, XMLParser } from "fast-xml-parser";
import { causeOf } from "../../../core/base/errors.js";
import { MalformedXml, tagsOf } from "./scan.js";

export type Tree = { readonly [name: string]: readonly Tree[] | string | undefined };

const NAMED: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function withoutReferences(text: string): string {
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[0-9a-fA-F]{1,6}));/g, (whole, name, number) => {
    if (name) return NAMED[name];
    const code = Number(`0${number}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}

const OPTIONS: X2jOptions = {
  removeNSPrefix: true,
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  alwaysCreateTextNode: true,
  isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
};

const LONG_TEXT = 200;

/**
 * The parser gathers text a character at a time, at some 30 bytes each, so embedded audio would exhaust the heap.
 * Each long text is set aside and `&N;` takes its place, which well-formed XML cannot hold.
 */
function setAside(xml: string): { short: string; texts: string[] } {
  const pieces: string[] = [];
  const texts: string[] = [];
  let [copied, textStart] = [0, 0];
  for (const { start, end } of tagsOf(xml)) {
    if (start - textStart > LONG_TEXT) {
      pieces.push(xml.slice(copied, textStart), `&${texts.push(xml.slice(textStart, start)) - 1};`);
      copied = start;
    }
    textStart = end;
  }
  return { short: pieces.join("") + xml.slice(copied), texts };
}

export function readTree(xml: string): Tree {
  const { short, texts } = setAside(xml);
  const tagValueProcessor = (_name: string, text: string): string | undefined =>
    texts[Number(/^&(\d+);$/.exec(text)?.[1])];
  try {
    return new XMLParser({ ...OPTIONS, tagValueProcessor }).parse(short);
  } catch (error) {
    throw new MalformedXml(causeOf(error).slice(0, 120));
  }
}

export function children(tree: Tree | undefined, name: string): readonly Tree[] {
  const value = tree?.[name];
  return Array.isArray(value) ? value : [];
}

const stringAt = (tree: Tree | undefined, key: string): string =>
  typeof tree?.[key] === "string" ? withoutReferences(tree[key]).trim() : "";

export const attribute = (tree: Tree, name: string): string => stringAt(tree, `@${name}`);

export const ownText = (tree: Tree | undefined): string => stringAt(tree, "#text");

/** The text of the first such child (ECIG 3.3.1); empty when there is none. */
export const childText = (tree: Tree | undefined, name: string): string => ownText(children(tree, name)[0]);
