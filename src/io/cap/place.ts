/** What a message says of its place that its header cannot hold. */
import { circleIn, type Outline, ringIn } from "../../core/base/geography.js";
import type { CapPlace } from "../../core/listening/cap-alert.js";
import { isLocationCode, MAX_LOCATIONS } from "../../core/same/header.js";
import { MAX_OUTLINE_POINTS, MAX_SHAPES } from "./limits.js";
import { type Area, type CapMessage, type Info, valuesNamed } from "./message.js";

/** IPAWS's profile knows only SAME; other feeds may still write FIPS6 (ECIG 3.10). */
export function codesOf({ geocodes }: Area, ipaws: boolean): string[] {
  const same = valuesNamed(geocodes, "SAME");
  return same.length > 0 || ipaws ? same : valuesNamed(geocodes, "FIPS6");
}

/** The block that makes the header. It never depends on the station's language, so that other stations' copies match. */
export const mainInfoOf = ({ infos }: CapMessage): Info | undefined =>
  infos.find(({ language }) => language === "en") ?? infos[0];

/** All or nothing: an area without a readable shape could be anywhere in its counties. */
function outlineOf(areas: readonly Area[]): Outline | undefined {
  if (areas.length === 0 || areas.some(({ polygons, circles }) => polygons.length + circles.length === 0)) return;
  const polygonTexts = [...new Set(areas.flatMap(({ polygons }) => polygons))];
  const circleTexts = [...new Set(areas.flatMap(({ circles }) => circles))];
  const length = [...polygonTexts, ...circleTexts].reduce((total, text) => total + text.length, 0);
  if (polygonTexts.length + circleTexts.length > MAX_SHAPES || length > 50 * MAX_OUTLINE_POINTS) return;
  const rings = polygonTexts.map(ringIn).filter((ring) => typeof ring !== "string");
  const circles = circleTexts.map(circleIn).filter((circle) => typeof circle !== "string");
  const allRead = rings.length === polygonTexts.length && circles.length === circleTexts.length;
  return allRead && rings.flat().length <= MAX_OUTLINE_POINTS ? { rings, circles } : undefined;
}

export function placeOf(message: CapMessage, ipaws: boolean): CapPlace {
  const codes = (areas: readonly Area[]): string[] => areas.flatMap((area) => codesOf(area, ipaws));
  const own = mainInfoOf(message)?.areas ?? [];
  const ownCodes = new Set(codes(own));
  // Another language's block mostly repeats the same counties, at times without their shape.
  const adds = (area: Area): boolean =>
    area.polygons.length + area.circles.length > 0 || codes([area]).some((code) => !ownCodes.has(code));
  const areas = [...own, ...message.infos.flatMap((info) => (info.areas === own ? [] : info.areas.filter(adds)))];

  const first = codes(areas.slice(0, 1));
  const seen = new Set(first.slice(0, MAX_LOCATIONS));
  const unseen = (list: string[]): string[] =>
    list.filter((code) => isLocationCode(code) && !seen.has(code) && seen.add(code));
  return { pastHeader: unseen(first), inOtherAreas: unseen(codes(areas.slice(1))), outline: outlineOf(areas) };
}
