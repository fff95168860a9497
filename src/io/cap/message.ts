/** The parts of a CAP message that EAS uses, as they were written. A missing element is an empty string. */
import type { Instant } from "../../core/base/time.js";
import { children, childText, ownText, readTree, type Tree } from "./xml/tree.js";

export interface NamedValue {
  readonly name: string;
  readonly value: string;
}

export interface Resource {
  readonly description: string;
  readonly mimeType: string;
  readonly uri: string;
  readonly embedded?: Uint8Array;
}

export interface Area {
  readonly geocodes: readonly NamedValue[];
  readonly polygons: readonly string[];
  readonly circles: readonly string[];
}

export interface Info {
  /** The first part of the tag, in lower case: `es` for `es-US`. */
  readonly language: string;
  readonly eventCodes: readonly NamedValue[];
  readonly expires: string;
  readonly senderName: string;
  readonly description: string;
  readonly instruction: string;
  readonly parameters: readonly NamedValue[];
  readonly resources: readonly Resource[];
  /** Only the first counts for the header (ECIG 6.7). */
  readonly areas: readonly Area[];
}

export interface CapMessage {
  readonly version: string;
  readonly identifier: string;
  readonly sender: string;
  readonly sent: string;
  readonly status: string;
  readonly msgType: string;
  readonly scope: string;
  readonly codes: readonly string[];
  readonly references: string;
  readonly infos: readonly Info[];
}

const namedValues = (tree: Tree, name: string): NamedValue[] =>
  children(tree, name).map((pair) => ({ name: childText(pair, "valueName"), value: childText(pair, "value") }));

export const valuesNamed = (pairs: readonly NamedValue[], name: string): string[] =>
  pairs.filter((pair) => pair.name.toUpperCase() === name.toUpperCase()).map((pair) => pair.value);

const bytesOf = (base64: string): Uint8Array | undefined => (base64 ? Buffer.from(base64, "base64") : undefined);

function readArea(area: Tree): Area {
  // The weather service writes an empty polygon where there is none.
  const shapes = (name: string): string[] => children(area, name).map(ownText).filter(Boolean);
  return { geocodes: namedValues(area, "geocode"), polygons: shapes("polygon"), circles: shapes("circle") };
}

function readInfo(info: Tree): Info {
  return {
    language: childText(info, "language").toLowerCase().split(/[-_]/)[0] || "en",
    eventCodes: namedValues(info, "eventCode"),
    expires: childText(info, "expires"),
    senderName: childText(info, "senderName"),
    description: childText(info, "description"),
    instruction: childText(info, "instruction"),
    parameters: namedValues(info, "parameter"),
    resources: children(info, "resource").map((resource) => ({
      description: childText(resource, "resourceDesc"),
      mimeType: childText(resource, "mimeType"),
      uri: childText(resource, "uri"),
      embedded: bytesOf(childText(resource, "derefUri")),
    })),
    areas: children(info, "area").map(readArea),
  };
}

export function readCapMessage(xml: string, version: string): CapMessage {
  const [alert] = children(readTree(xml), "alert");
  return {
    version,
    identifier: childText(alert, "identifier"),
    sender: childText(alert, "sender"),
    sent: childText(alert, "sent"),
    status: childText(alert, "status"),
    msgType: childText(alert, "msgType"),
    scope: childText(alert, "scope"),
    codes: children(alert, "code").map(ownText),
    references: childText(alert, "references"),
    infos: children(alert, "info").map(readInfo),
  };
}

/** Takes the `Z` that CAP forbids and the `-6:00` of the guide's own examples, but never a time without a zone. */
export function capTime(text: string): Instant | undefined {
  const match = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.\d{1,9})?(?:Z|([+-])(\d\d?):([0-5]\d))$/.exec(text);
  if (!match) return undefined;
  const [, wall, sign, hours = "0", minutes = "0"] = match;
  const asIfUtc = Date.parse(`${wall}Z`);
  // Date.parse rolls 30 February over into March.
  const exists = !Number.isNaN(asIfUtc) && new Date(asIfUtc).toISOString().startsWith(wall);
  if (!exists || Number(hours) > 14 || wall < "1970" || wall > "9000") return undefined;
  return asIfUtc - (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** One instant may be written with any offset, so references hold it in UTC. */
export const referenceOf = (sender: string, identifier: string, sent: Instant): string =>
  `${sender},${identifier},${new Date(sent).toISOString()}`;

const MAX_REFERENCED = 500;

/** Splits after each time, not at each space: real senders hold spaces, though CAP forbids them. */
export function referencesIn({ references }: CapMessage): string[] {
  const parts = references.split(/,\s?(\d{4}-\d\d-\d\dT[\d:.+Z-]{8,30})/, 2 * MAX_REFERENCED);
  const found: string[] = [];
  for (let at = 0; at + 1 < parts.length; at += 2) {
    const comma = parts[at].lastIndexOf(",");
    const sent = capTime(parts[at + 1]);
    if (comma < 0 || sent === undefined) continue;
    found.push(referenceOf(parts[at].slice(0, comma).trim(), parts[at].slice(comma + 1).trim(), sent));
  }
  return found;
}
