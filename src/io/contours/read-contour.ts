/** A station's contour, from a GeoJSON, KML or KMZ file, in the form that the settings keep. */
import { simplify } from "@turf/simplify";
import { unzipSync } from "fflate";
import { InputError } from "../../core/base/errors.js";
import {
  enclosesGround,
  isSamePlace,
  placeProblem,
  positionAt,
  type Ring,
  ringIn,
  ringText,
} from "../../core/base/geography.js";
import { boxOf } from "../../core/base/overlap.js";
import { decodeText } from "../../core/base/text.js";
import { MAX_CONTOUR_AREAS, MAX_CONTOUR_POINTS } from "../../core/settings/coverage.js";
import { MEGABYTE, megabytes } from "../cap/limits.js";
import { type Figure, figuresInGeoJson, figuresInKml } from "./figures.js";

const MAX_UNPACKED_BYTES = 20 * MEGABYTE;
/** A line whose ends are this near, as a share of its size, was meant to close. */
const WIDEST_GAP = 0.15;
/** In degrees: from about 10 m to about 1 km. */
const TOLERANCES = [0.0001, 0.0003, 0.001, 0.003, 0.01];

export interface Contour {
  readonly areas: string[];
  readonly points: number;
  /** The most by which thinning it may have moved its edge. */
  readonly thinnedByMeters?: number;
  /** Lines that do not close, and so were left out. */
  readonly openLines: number;
}

function textsIn(file: Uint8Array): string[] {
  if (file[0] !== 0x50 || file[1] !== 0x4b) return [decodeText(file)];
  let size = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    if (!/\.(kml|geojson)$/i.test(name) || /(^|\/)\._/.test(name)) return false;
    size += originalSize;
    if (size > MAX_UNPACKED_BYTES) throw new InputError(`it unpacks to more than ${megabytes(MAX_UNPACKED_BYTES)}`);
    return true;
  };
  let files: Uint8Array[];
  try {
    files = Object.values(unzipSync(file, { filter }));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError("it is a damaged KMZ or ZIP file");
  }
  if (files.length === 0)
    throw new InputError("it is a ZIP file with no KML in it; export a shapefile as KML or GeoJSON");
  return files.map(decodeText);
}

function figuresIn(whole: string): Figure[] {
  const text = whole.replace(/^[\s\ufeff]+/, "");
  if (text === "") throw new InputError("it is empty");
  if (text[0] === "<") return figuresInKml(text.replace(/<!DOCTYPE kml[^<>[]*>/i, ""));
  if (/^[{[]/.test(text)) return figuresInGeoJson(text);
  throw new InputError("it is not GeoJSON, KML or KMZ");
}

function ringOf({ kind, points }: Figure): Ring | undefined {
  const ring = points.map(([longitude, latitude]) => {
    const problem = placeProblem(longitude, latitude);
    if (!problem) return positionAt(longitude, latitude);
    throw new InputError(
      problem.includes("swapped") ? `${problem}. In these files the longitude comes first` : problem,
    );
  });
  if (ring.length < 3 || !enclosesGround(ring)) {
    if (kind === "polygon") throw new InputError("one of its polygons encloses no ground");
    return undefined;
  }
  const [first, last, [west, south, east, north]] = [ring[0], ring[ring.length - 1], boxOf([ring])];
  const gap = Math.hypot(first[0] - last[0], first[1] - last[1]) / Math.hypot(east - west, north - south);
  if (kind === "line" && gap > WIDEST_GAP) return undefined;
  return isSamePlace(first, last) ? ring : [...ring, first];
}

function thinned(ring: Ring, tolerance: number): Ring {
  return simplify({ type: "Polygon", coordinates: [ring] }, { tolerance }).coordinates[0] as Ring;
}

function contourOf(figures: readonly Figure[]): Contour {
  const all = figures.map(ringOf);
  // A file often draws one contour twice, as an edge and as a fill.
  const rings = [...new Map(all.flatMap((ring) => (ring ? [[ringText(ring), ring] as const] : []))).values()];
  const openLines = all.filter((ring) => !ring).length;
  if (rings.length === 0) {
    throw new InputError(
      openLines > 0 ? "none of its lines comes back to its start" : "it holds no polygon or closed line",
    );
  }
  if (rings.length > MAX_CONTOUR_AREAS) {
    throw new InputError(`it holds ${rings.length} areas, and the limit is ${MAX_CONTOUR_AREAS}`);
  }
  for (const tolerance of [0, ...TOLERANCES]) {
    const kept = tolerance === 0 ? rings : rings.map((ring) => thinned(ring, tolerance));
    const points = kept.reduce((total, { length }) => total + length, 0);
    if (points > MAX_CONTOUR_POINTS) continue;
    const areas = kept.map(ringText);
    const problem = areas.map(ringIn).find((ring) => typeof ring === "string");
    if (problem) throw new InputError(`one of its areas is too small: ${problem}`);
    return { areas, points, openLines, thinnedByMeters: Math.ceil(tolerance * 222_000) || undefined };
  }
  throw new InputError(`its edge is too ragged to be drawn with ${MAX_CONTOUR_POINTS} points; smooth it first`);
}

/** Throws `InputError`. */
export function readContour(file: Uint8Array): Contour {
  try {
    return contourOf(textsIn(file).flatMap(figuresIn));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`the contour cannot be used: ${error.message}`) : error;
  }
}
