/** Names for location codes, imported from the National Weather Service's tables. */
import { z } from "zod";
import type { Flash } from "../../../hal/ports.js";
import { InputError } from "../../core/base/errors.js";
import { decodeText, oneLine } from "../../core/base/text.js";
import type { LocationNames } from "../../core/same/locations.js";
import { STATES } from "../../core/same/states.js";
import { locationCode } from "../../core/settings/fields.js";
import { type DocumentFormat, StoredDocument } from "./document.js";

const PATH = "locations.json";
export const MAX_TABLE_BYTES = 4 * 2 ** 20;
const MAX_NAMES = 20_000;
const MAX_NAME_LENGTH = 300;
const MAX_HEADING_LINES = 5;
/** It has a cell that is a code: four digits if a spreadsheet has dropped two zeros, but then not a year in a title. */
const FIRST_ROW = /(^|[\t|;,])[ "]*(\d{5,6}[ "]*($|[\t|;,])|\d{4}[ "]*[\t|;,] *[^\s|;,])/;

const FORMAT: DocumentFormat<LocationNames> = {
  version: 1,
  parse: (value) => z.record(locationCode, z.string()).parse(value),
  fallback: {},
};

/** Where a table keeps each field. */
interface Layout {
  readonly code: number;
  readonly name: number;
  readonly state?: number;
}

/** SameCode.txt: `001001,Autauga, AL` */
const COUNTY_LAYOUT: Layout = { code: 0, name: 1, state: 2 };
/** The marine list: `AM|75131|Alligator River|35.8324|-76.008` */
const MARINE_LAYOUT: Layout = { code: 1, name: 2 };

function cellsOf(line: string, separator: string): string[] {
  const cell = new RegExp(`(?:^|[${separator}])(?: *"((?:[^"]|"")*)" *(?=[${separator}]|$)|([^${separator}]*))`, "g");
  return [...line.matchAll(cell)].map(([, quoted, bare]) => oneLine(quoted?.replaceAll('""', '"') ?? bare).trim());
}

function layoutFromHeading(cells: string[]): Layout | undefined {
  const column = (pattern: RegExp): number => cells.findIndex((cell) => pattern.test(cell));
  const code = column(/^(same|fips|psscc+|code)([ _]?code)?$/i);
  const name = column(/^((county|location|zone)[ _]?)?name$|^county$/i);
  return code >= 0 && name >= 0 ? { code, name, state: column(/^(state|st)$/i) } : undefined;
}

/** The whole table or an error: half a table would name some counties and silently miss others. */
export function parseLocationTable(bytes: Uint8Array): LocationNames {
  if (bytes.length > MAX_TABLE_BYTES) throw new InputError(`the table is larger than ${MAX_TABLE_BYTES / 2 ** 20} MB`);
  const lines = decodeText(bytes)
    .split("\n")
    .map((text, index) => ({ text, number: index + 1 }))
    .filter(({ text }) => /[^\s,;|]/.test(text) && !/^(#|sep=.$)/.test(text));
  // A title or a heading may stand above the first row.
  const firstRow = lines.slice(0, MAX_HEADING_LINES + 1).findIndex(({ text }) => FIRST_ROW.test(text));
  const above = lines.splice(0, Math.max(firstRow, 0));
  const firstLine = lines[0]?.text ?? "";
  const separator = /[\t|;,]/.exec(firstLine)?.[0] ?? ",";
  const firstCells = cellsOf(firstLine, separator);
  const heading = above.map(({ text }) => layoutFromHeading(cellsOf(text, separator))).findLast(Boolean);
  const layout = heading ?? (/^[A-Z]{2}$/.test(firstCells[0]) ? MARINE_LAYOUT : COUNTY_LAYOUT);
  const names: Record<string, string> = {};
  for (const { text, number } of lines) {
    const cells = cellsOf(text, separator);
    const [digits = "", name = "", state] = [cells[layout.code], cells[layout.name], cells[layout.state ?? -1]];
    if (!/^\d{4,6}$/.test(digits) || /^([A-Z]{2}|county|)$/.test(name)) {
      throw new InputError(`line ${number} of the table is not a location code and a name, as in 026087,Lapeer,MI`);
    }
    if (name.length > MAX_NAME_LENGTH) {
      throw new InputError(`line ${number} of the table has a name of more than ${MAX_NAME_LENGTH} characters`);
    }
    // The marine list leaves out the part digit, and a spreadsheet drops leading zeros.
    const code = digits.padStart(6, "0");
    const postal = STATES.get(code.slice(1, 3))?.postal;
    names[code] = state && postal && !name.endsWith(`, ${postal}`) ? `${name}, ${postal}` : name;
  }
  if (Object.keys(names).length === 0) throw new InputError("the table holds no locations");
  return names;
}

export const readLocationNames = (flash: Flash): Promise<LocationNames> => StoredDocument.read(flash, PATH, FORMAT);

/** Adds a table's names to those imported before. */
export async function importLocationTable(
  flash: Flash,
  bytes: Uint8Array,
): Promise<{ imported: number; total: number }> {
  const table = parseLocationTable(bytes);
  const stored = await StoredDocument.open(flash, PATH, FORMAT);
  const names = { ...stored.value, ...table };
  const total = Object.keys(names).length;
  if (total > MAX_NAMES) throw new InputError(`that would make ${total} imported names; the limit is ${MAX_NAMES}`);
  await stored.save(names);
  return { imported: Object.keys(table).length, total };
}

export async function replaceLocationNames(flash: Flash, names: LocationNames): Promise<void> {
  await (await StoredDocument.open(flash, PATH, FORMAT)).save(names);
}

/** Brings back the built-in names. */
export const clearLocationNames = (flash: Flash): Promise<void> => replaceLocationNames(flash, {});
