/** The strict reading of a message, which signatures need. */
import { DOMParser, type Document, type Element, type Node } from "@xmldom/xmldom";
import { causeOf, InputError } from "../../../core/base/errors.js";
import { MAX_MESSAGE_BYTES, megabytes } from "../limits.js";
import { decodeText } from "./decode.js";
import { checkBounds, MalformedXml } from "./scan.js";

export function readDocument(bytes: Uint8Array): Document {
  if (bytes.length > MAX_MESSAGE_BYTES) throw new InputError(`it is larger than ${megabytes(MAX_MESSAGE_BYTES)}`);
  const text = decodeText(bytes);
  checkBounds(text);
  let complaint: string | undefined;
  const parser = new DOMParser({
    locator: false,
    // The default follows XML 1.1, and would change U+0085 and U+2028 under the signature.
    normalizeLineEndings: (source) => (source.includes("\r") ? source.split(/\r\n?/).join("\n") : source),
    onError: (_level, message) => {
      if (message.includes("replacement character")) return;
      complaint ??= message;
      throw new Error(message);
    },
  });
  try {
    return parser.parseFromString(text, "text/xml");
  } catch (error) {
    throw new MalformedXml((complaint ?? causeOf(error)).replace(/[\s\p{Cc}]+/gu, " ").slice(0, 120));
  }
}

export const elementsIn = (parent: Node): Element[] =>
  Array.from(parent.childNodes).filter((node): node is Element => node.nodeType === node.ELEMENT_NODE);
