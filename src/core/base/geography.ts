/** Places on the ground, as CAP and the settings write them. */

/**
 * Longitude and latitude, in GeoJSON's order. Longitudes east of Greenwich count on westward, so that Guam is at -215
 * and the Aleutians are not cut in two: every American area is then a plain figure on a plane.
 */
export type Position = [longitude: number, latitude: number];
/** It ends where it began. */
export type Ring = Position[];

export interface Circle {
  readonly center: Position;
  readonly radiusKm: number;
}

/** The ground that any of these covers. */
export interface Outline {
  readonly rings: readonly Ring[];
  readonly circles: readonly Circle[];
}

export const positionAt = (longitude: number, latitude: number): Position => [
  longitude > 0 ? longitude - 360 : longitude,
  latitude,
];

/** West, south, east and north of the states, the territories and their waters, with room to spare. */
const SERVED = [
  [-195, 5, -55, 77],
  [-230, -20, -150, 25],
];

function isServed(longitude: number, latitude: number): boolean {
  const [x, y] = positionAt(longitude, latitude);
  return (
    longitude <= 180 && SERVED.some(([west, south, east, north]) => x >= west && x <= east && y >= south && y <= north)
  );
}

/** Why no American station or alert could be there, if none could. */
export function placeProblem(longitude: number, latitude: number): string | undefined {
  if (isServed(longitude, latitude)) return undefined;
  const place = `latitude ${latitude}, longitude ${longitude}`;
  if (isServed(latitude, longitude)) return `latitude and longitude are swapped: it gives ${place}`;
  if (isServed(-longitude, latitude)) return `a west longitude needs its minus sign: it gives ${place}`;
  if (Math.abs(longitude) > 360 || Math.abs(latitude) > 360)
    return `${longitude}, ${latitude} is not in degrees (WGS 84)`;
  return `${place} is not in or near the United States`;
}

export const isDecimal = (text: string): boolean => /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text);

/** Words and tuples, though some writers put a space beside the comma. */
export const tuplesIn = (text: string): string[][] =>
  text
    .replace(/\s+/g, " ")
    .replace(/ ?, ?/g, ",")
    .split(" ")
    .filter(Boolean)
    .map((tuple) => tuple.split(","));

export const isSamePlace = (a: Position, b: Position): boolean => a[0] === b[0] && a[1] === b[1];

/** False for a dot or a straight line. */
export function enclosesGround([[x0, y0], ...rest]: Ring): boolean {
  return rest.some(([x, y], index) => {
    const [xBefore, yBefore] = rest[index - 1] ?? [x0, y0];
    return Math.abs((xBefore - x0) * (y - y0) - (x - x0) * (yBefore - y0)) > 1e-11;
  });
}

function positionIn(tuple: readonly string[]): Position | string {
  if (tuple.length !== 2 || !tuple.every(isDecimal)) {
    return `${JSON.stringify(tuple.join().slice(0, 40))} is not a latitude,longitude pair`;
  }
  const [latitude, longitude] = tuple.map(Number);
  return placeProblem(longitude, latitude) ?? positionAt(longitude, latitude);
}

/** CAP's `latitude,longitude latitude,longitude ...`, or why it cannot be read. */
export function ringIn(text: string): Ring | string {
  const positions = tuplesIn(text).map(positionIn);
  const problem = positions.find((position) => typeof position === "string");
  if (problem) return problem;
  const ring = positions as Ring;
  if (ring.length < 4 || !isSamePlace(ring[0], ring[ring.length - 1])) {
    return "it needs four points or more, and must end where it began";
  }
  return enclosesGround(ring) ? ring : "it encloses no ground";
}

/** To about ten meters. */
export const ringText = (ring: Ring): string =>
  ring.map(([x, y]) => `${Number(y.toFixed(4))},${Number((x < -180 ? x + 360 : x).toFixed(4))}`).join(" ");

const LARGEST_RADIUS_KM = 2000;

/** CAP's `latitude,longitude radius`. A radius of zero marks an epicenter, and says nothing of who is in danger. */
export function circleIn(text: string): Circle | string {
  const [point = [], [radius = "", ...more] = [], ...rest] = tuplesIn(text);
  const [center, radiusKm] = [positionIn(point), Number(radius)];
  if (typeof center === "string") return center;
  const sound = isDecimal(radius) && more.length + rest.length === 0 && radiusKm > 0 && radiusKm <= LARGEST_RADIUS_KM;
  return sound ? { center, radiusKm } : "it has no usable radius";
}

/** Where a station is heard, as its settings say. */
export interface Coverage {
  readonly circle?: { readonly latitude: number; readonly longitude: number; readonly radiusKm: number };
  readonly contour?: readonly string[];
}

export function coverageOutline({ circle, contour = [] }: Coverage = {}): Outline | undefined {
  const rings = contour.map(ringIn).filter((ring) => typeof ring !== "string");
  const circles = circle ? [{ center: positionAt(circle.longitude, circle.latitude), radiusKm: circle.radiusKm }] : [];
  return rings.length + circles.length > 0 ? { rings, circles } : undefined;
}
