/** Lays out a map in pixels. Over a station's area the earth is flat enough for a plain scaling of degrees. */
import type { Outline, Position, Ring } from "../../../../core/base/geography.js";
import { type Box, boxesMeet, boxOf, outlinesMeet, ringsOf } from "../../../../core/base/overlap.js";
import { COUNTIES, type Region, STATES } from "./counties.js";

export interface Subject {
  /** The station's counties. */
  readonly served: readonly string[];
  readonly coverage?: Outline;
  readonly alert?: { readonly locations: readonly string[]; readonly outline?: Outline };
}

export interface Label {
  readonly text: string;
  readonly x: number;
  readonly y: number;
}

export interface Chart {
  /** SVG path data, from the bottom layer up. */
  readonly layers: Readonly<Record<"land" | "served" | "warned" | "borders" | "coverage" | "shape", string>>;
  readonly labels: readonly Label[];
  readonly scale: { readonly miles: number; readonly pixels: number };
}

const MILES_PER_DEGREE = 69.05;
const MARGIN = 1.25;
const LEAST_SPAN_DEGREES = 0.25;
const [LETTER_WIDTH, LINE_HEIGHT] = [6.4, 14];

/** A part of a county stands for all of it, since no outline of the parts exists. The whole country is not drawn. */
function countiesIn(codes: readonly string[]): Region[] {
  const wanted = new Set(codes.map((code) => code.slice(1)));
  return COUNTIES.filter(({ code }) => wanted.has(code.slice(1)) || wanted.has(`${code.slice(1, 3)}000`));
}

const groundOf = (regions: readonly Region[]): Ring[] => regions.flatMap(({ rings }) => rings);

/** What the picture shows, for those who want it in words. Undefined where there is nothing to compare. */
export function findings({ served, coverage, alert }: Subject): {
  shapeInCoverage?: boolean;
  coversCounties?: boolean;
} {
  const rings = groundOf(countiesIn(served));
  return {
    shapeInCoverage: coverage && alert?.outline && outlinesMeet(coverage, alert.outline),
    coversCounties: coverage && rings.length > 0 ? outlinesMeet(coverage, { rings, circles: [] }) : undefined,
  };
}

function labelsFor(counties: readonly Region[], place: (position: Position) => number[], view: Box): Label[] {
  const scaleBar: Box = [0, view[3] - 32, view[2] / 4 + 16, view[3]];
  const taken = [scaleBar];
  return counties.flatMap(({ name, box }) => {
    const [[left, bottom], [right, top]] = [place([box[0], box[1]]), place([box[2], box[3]])];
    // The middle of what can be seen of it.
    const [x1, x2, y1, y2] = [Math.max(left, 0), Math.min(right, view[2]), Math.max(top, 0), Math.min(bottom, view[3])];
    const [x, y, half] = [(x1 + x2) / 2, (y1 + y2) / 2, (name.length * LETTER_WIDTH) / 2];
    const room: Box = [x - half, y - LINE_HEIGHT / 2, x + half, y + LINE_HEIGHT / 2];
    if (x2 - x1 < 2 * half || y2 - y1 < 2 * LINE_HEIGHT || taken.some((other) => boxesMeet(other, room))) return [];
    taken.push(room);
    return { text: name, x, y };
  });
}

/** Undefined when nothing in the subject has a place on the map. */
export function chartOf({ served, coverage, alert }: Subject, width: number, height: number): Chart | undefined {
  const [own, warned] = [countiesIn(served), countiesIn(alert?.locations ?? [])];
  const [heard, shape] = [coverage, alert?.outline].map((outline) => (outline ? ringsOf(outline) : []));
  const focus = [...heard, ...groundOf(own), ...(shape.length > 0 ? shape : groundOf(warned))];
  if (focus.length === 0) return undefined;

  const [west, south, east, north] = boxOf(focus);
  const [midX, midY] = [(west + east) / 2, (south + north) / 2];
  const narrowing = Math.cos((midY * Math.PI) / 180);
  const spans = [((east - west) * narrowing) / width, Math.max(north - south, LEAST_SPAN_DEGREES) / height];
  const perDegree = 1 / (MARGIN * Math.max(...spans));
  const place = ([x, y]: Position): number[] => [
    width / 2 + (x - midX) * narrowing * perDegree,
    height / 2 - (y - midY) * perDegree,
  ];
  const [halfX, halfY] = [width / 2 / perDegree / narrowing, height / 2 / perDegree];
  const inSight = ({ box }: Region): boolean =>
    boxesMeet(box, [midX - halfX, midY - halfY, midX + halfX, midY + halfY]);
  const path = (rings: readonly Ring[]): string =>
    rings.map((ring) => `M${ring.map((at) => place(at).map((pixel) => pixel.toFixed(1))).join("L")}Z`).join("");

  const counties = COUNTIES.filter(inSight);
  const miles =
    [1000, 500, 200, 100, 50, 20, 10, 5, 2].find((length) => (length / MILES_PER_DEGREE) * perDegree < width / 4) ?? 1;
  return {
    layers: {
      land: path(groundOf(counties)),
      served: path(groundOf(own)),
      warned: path(groundOf(warned.filter(inSight))),
      borders: path(groundOf(STATES.filter(inSight))),
      coverage: path(heard.map(clockwise)),
      shape: path(shape.map(clockwise)),
    },
    labels: labelsFor([...new Set([...own, ...warned, ...counties])], place, [0, 0, width, height]),
    scale: { miles, pixels: (miles / MILES_PER_DEGREE) * perDegree },
  };
}

/** Rings that turn the same way fill their overlap; others would leave it as a hole. */
function clockwise(ring: Ring): Ring {
  const turn = ring.slice(1).reduce((sum, [x, y], index) => sum + (x - ring[index][0]) * (y + ring[index][1]), 0);
  return turn >= 0 ? ring : ring.toReversed();
}
