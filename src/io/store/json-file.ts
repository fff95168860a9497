/** JSON that a person wrote: settings, scenarios, backups. */
import { createReadStream } from "node:fs";
import { InputError } from "../../core/base/errors.js";
import { decodeText } from "../../core/base/text.js";
import { flashCause } from "./flash-errors.js";

const DEEPEST_NESTING = 64;
const SPACE = /[ \t\n]*/y;
const PLAIN_TEXT = /[ !#-[\]-\uffff]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?!\d)|true|false|null/y;

/** JSON.parse does not always say where it stopped, and its message may quote a password. */
function checkSyntax(text: string, name: string): void {
  let at = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const token = pattern.exec(text)?.[0];
    at += token?.length ?? 0;
    return token;
  };
  const takeMark = (mark: string): boolean => {
    take(SPACE);
    if (text[at] !== mark) return false;
    at++;
    return true;
  };
  const fail = (cause: string): never => {
    const lines = text.slice(0, at).split("\n");
    const place = `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
    throw new InputError(`${name} is not valid JSON at ${place}: ${at < text.length ? cause : "it ends too soon"}`);
  };
  const takeString = (): string | undefined => {
    if (!takeMark('"')) return undefined;
    const start = at - 1;
    do take(PLAIN_TEXT);
    while (take(ESCAPE));
    if (text[at] !== '"') fail(text[at] === "\\" ? "a backslash in text must be doubled" : "expected a closing quote");
    return text.slice(start, ++at);
  };
  const key = (seen: Set<string>): void => {
    const token = takeString() ?? fail("expected a name in double quotes");
    if (seen.has(token)) fail(`${token.slice(0, 60)} is given twice`);
    seen.add(token);
    if (!takeMark(":")) fail("expected a colon");
  };
  const value = (depth: number): void => {
    if (depth > DEEPEST_NESTING) fail(`it is nested more than ${DEEPEST_NESTING} deep`);
    const closer = takeMark("{") ? "}" : takeMark("[") ? "]" : undefined;
    if (!closer) {
      if (!takeString() && !take(SCALAR)) fail("expected a number, true, false, or text in double quotes");
    } else if (!takeMark(closer)) {
      const seen = new Set<string>();
      do {
        if (closer === "}") key(seen);
        value(depth + 1);
      } while (takeMark(","));
      if (!takeMark(closer)) fail(`expected a comma or ${closer}`);
    }
  };
  value(0);
  take(SPACE);
  if (at < text.length) fail("there is more after its end");
}

/** `name` is what errors call it. */
export function parseJson(bytes: Uint8Array, name: string): unknown {
  const text = decodeText(bytes);
  if (text.trim() === "") throw new InputError(`${name} is empty`);
  checkSyntax(text, name);
  return JSON.parse(text);
}

export async function readJsonFile(path: string, limitBytes: number): Promise<unknown> {
  const chunks: Buffer[] = [];
  try {
    // A pipe or a device has no size to ask for, so read one byte past the limit.
    for await (const chunk of createReadStream(path, { end: limitBytes })) chunks.push(chunk);
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${flashCause(error)}`);
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > limitBytes) {
    throw new InputError(`${path} is larger than the limit of ${limitBytes.toLocaleString("en-US")} bytes`);
  }
  return parseJson(bytes, path);
}
