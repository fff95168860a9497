/** What the console draws of a stored message. */
import type { Outline } from "../../core/base/geography.js";
import { isLocationCode } from "../../core/same/header.js";
import { readCapMessage } from "./message.js";
import { codesOf, placeOf } from "./place.js";
import { decodeText } from "./xml/decode.js";
import { checkBounds } from "./xml/scan.js";

export interface AlertArea {
  /** Of all its areas, and not only those that fit its header. */
  readonly locations: readonly string[];
  readonly outline?: Outline;
}

/** Throws `InputError` for a file that is not XML. */
export function alertAreaIn(bytes: Uint8Array): AlertArea {
  const xml = decodeText(bytes);
  checkBounds(xml);
  const message = readCapMessage(xml, "1.2");
  const codes = message.infos.flatMap(({ areas }) => areas.flatMap((area) => codesOf(area, false)));
  return { locations: [...new Set(codes.filter(isLocationCode))], outline: placeOf(message, false).outline };
}
