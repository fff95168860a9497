/** The lines and polygons in a GeoJSON or KML text, with their numbers as they were written. */
import { causeOf, InputError } from "../../core/base/errors.js";
import { isDecimal, tuplesIn } from "../../core/base/geography.js";
import { localName, type Tag, tagsOf } from "../cap/xml/scan.js";

export interface Figure {
  /** A line counts as an area only if it comes back to its start, as the FCC's KML contours do. */
  readonly kind: "polygon" | "line";
  readonly points: readonly (readonly [longitude: number, latitude: number])[];
}

const MAX_DEPTH = 100;

const shown = (value: unknown): string => `${JSON.stringify(value)}`.slice(0, 60);

function pointOf(value: unknown): [number, number] {
  const isNumber = (part: unknown): boolean =>
    typeof part === "number" || (typeof part === "string" && isDecimal(part));
  if (Array.isArray(value) && value.length >= 2 && value.length <= 4 && value.slice(0, 2).every(isNumber)) {
    return [Number(value[0]), Number(value[1])];
  }
  throw new InputError(`it has ${shown(value)} where a longitude and a latitude belong`);
}

function listIn(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw new InputError(`it has ${shown(value)} where a list belongs`);
}

const figure = (kind: Figure["kind"], points: unknown): Figure => ({ kind, points: listIn(points).map(pointOf) });
/** Holes are left out, which errs toward airing. */
const polygon = (rings: unknown): Figure[] =>
  listIn(rings)
    .slice(0, 1)
    .map((ring) => figure("polygon", ring));

function figuresInValue(value: unknown, depth: number): Figure[] {
  if (depth > MAX_DEPTH) throw new InputError(`it nests more than ${MAX_DEPTH} deep`);
  const within = (values: unknown): Figure[] => listIn(values).flatMap((inner) => figuresInValue(inner, depth + 1));
  if (Array.isArray(value)) return within(value);
  const { type, features, geometry, geometries, coordinates } = (value ?? {}) as Record<string, unknown>;
  if (type === "FeatureCollection") return within(features);
  if (type === "Feature") return within([geometry]);
  if (type === "GeometryCollection") return within(geometries);
  if (type === "Polygon") return polygon(coordinates);
  if (type === "MultiPolygon") return listIn(coordinates).flatMap(polygon);
  if (type === "LineString") return [figure("line", coordinates)];
  if (type === "MultiLineString") return listIn(coordinates).map((line) => figure("line", line));
  if (value === null || type === "Point" || type === "MultiPoint") return [];
  throw new InputError(
    `it is not GeoJSON: it has ${type === undefined ? "a part with no type" : `the type ${shown(type)}`}`,
  );
}

export function figuresInGeoJson(text: string): Figure[] {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is not valid JSON: ${causeOf(error).slice(0, 120)}`);
  }
  return figuresInValue(value, 0);
}

function pointsInKml(written: string): Figure["points"] {
  const text = written.replace(/<!--[\s\S]*?-->|<!\[CDATA\[|\]\]>|&#(x0?[9ad]|9|1[03]);/gi, " ");
  return tuplesIn(text).map((tuple) => {
    if (tuple.length <= 3 && tuple.length >= 2 && tuple.every(isDecimal)) return pointOf(tuple);
    throw new InputError(`it has ${shown(tuple.join())} where a longitude and a latitude belong`);
  });
}

/** It reads only the nesting and the coordinates, so a stray ampersand in a description does no harm. */
export function figuresInKml(text: string): Figure[] {
  const figures: Figure[] = [];
  const open: Tag[] = [];
  let linked = false;
  for (const tag of tagsOf(text)) {
    const name = localName(tag.name);
    if (open.length === 0 && tag.kind === "open" && !/^(kml|Document|Folder|Placemark)$/.test(name)) {
      throw new InputError(name === "html" ? "it is a web page" : `it is not KML: its root is ${shown(name)}`);
    }
    linked ||= name === "NetworkLink";
    if (tag.kind === "open" && open.push(tag) > MAX_DEPTH) throw new InputError(`it nests more than ${MAX_DEPTH} deep`);
    if (tag.kind !== "close") continue;
    // Descriptions hold HTML, whose <br> is never closed.
    const at = open.findLastIndex((other) => other.name === tag.name);
    if (at < 0) continue;
    const [first] = open.splice(at);
    const [parent, above] = [-1, -2].map((index) => localName(open.at(index)?.name ?? ""));
    if (name !== "coordinates" || !/^(LinearRing|LineString)$/.test(parent) || above === "innerBoundaryIs") continue;
    const points = pointsInKml(text.slice(first.end, tag.start));
    figures.push({ kind: parent === "LinearRing" ? "polygon" : "line", points });
  }
  if (open.length > 0) throw new InputError("it is cut short");
  if (linked && figures.length === 0) {
    throw new InputError('it only links to another file; in Google Earth, use "Save Place As" on the contour itself');
  }
  return figures;
}
