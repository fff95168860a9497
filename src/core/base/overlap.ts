/** Whether two outlines share any ground. Every approximation errs toward yes, and so toward airing. */
import { booleanIntersects } from "@turf/boolean-intersects";
import { circle } from "@turf/circle";
import type { Circle, Outline, Ring } from "./geography.js";

const SIDES = 72;
/** A polygon around the circle, not within it; and the earth's radius differs from its mean by half a percent. */
const MARGIN = 1.005 / Math.cos(Math.PI / SIDES);

const ringAround = ({ center, radiusKm }: Circle): Ring =>
  circle(center, radiusKm * MARGIN, { steps: SIDES }).geometry.coordinates[0] as Ring;

export const ringsOf = ({ rings, circles }: Outline): Ring[] => [...rings, ...circles.map(ringAround)];

export type Box = [west: number, south: number, east: number, north: number];

export function boxOf(rings: readonly Ring[]): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of rings.flat()) {
    [box[0], box[1], box[2], box[3]] = [
      Math.min(box[0], x),
      Math.min(box[1], y),
      Math.max(box[2], x),
      Math.max(box[3], y),
    ];
  }
  return box;
}

export const boxesMeet = (a: Box, b: Box): boolean => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

export function outlinesMeet(one: Outline, other: Outline): boolean {
  const [some, others] = [one, other].map((outline) =>
    ringsOf(outline).map((ring) => ({
      box: boxOf([ring]),
      polygon: { type: "Polygon" as const, coordinates: [ring] },
    })),
  );
  return some.some((a) => others.some((b) => boxesMeet(a.box, b.box) && booleanIntersects(a.polygon, b.polygon)));
}
