import fc from "fast-check";
import { expect, test } from "vitest";
import { circleIn, coverageOutline, ringIn } from "../../../src/core/base/geography.js";
import { outlinesMeet } from "../../../src/core/base/overlap.js";
import { parseSettings } from "../../../src/core/settings/settings.js";

const box = (south, west, north, east) =>
  `${south},${west} ${north},${west} ${north},${east} ${south},${east} ${south},${west}`;
const shape = (text) =>
  text.split(" ").length === 2 ? { rings: [], circles: [circleIn(text)] } : { rings: [ringIn(text)], circles: [] };
const HORSESHOE = "43,-84 44,-84 44,-83.8 43.2,-83.8 43.2,-83.2 44,-83.2 44,-83 43,-83 43,-84";

test.each([
  ["one inside the other", box(43, -84, 44, -83), box(43.4, -83.6, 43.5, -83.5), true],
  ["a cross, with no corner inside", box(43.4, -85, 43.5, -82), box(42, -83.6, 45, -83.5), true],
  ["a shared edge", box(43, -84, 44, -83), box(43, -83, 44, -82), true],
  ["a box in the mouth of a horseshoe", HORSESHOE, box(43.5, -83.6, 43.9, -83.4), false],
  ["a circle in that mouth", HORSESHOE, "43.7,-83.5 15", false],
  ["a circle that reaches its arms", HORSESHOE, "43.7,-83.5 26", true],
  ["a polygon that crosses itself", "43,-84 44,-83 44,-84 43,-83 43,-84", box(43.8, -83.6, 43.9, -83.4), true],
  ["the Aleutians, across 180°", box(51, 179, 52, -179), "51.5,-179.5 5", true],
  ["the Aleutians and the mainland", box(51, 179, 52, -179), "51.5,-160 5", false],
  ["Guam", box(13.2, 144.6, 13.7, 145), "13.45,144.75 5", true],
  ["American Samoa", box(-14.4, -170.9, -14.2, -170.5), "-14.28,-170.7 5", true],
])("%s", (_name, one, other, meet) => {
  expect([outlinesMeet(shape(one), shape(other)), outlinesMeet(shape(other), shape(one))]).toEqual([meet, meet]);
});

test("circles that touch on the globe always meet, and those 2% further apart never do", () => {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const kmBetween = ([x1, y1], [x2, y2]) =>
    12_742 *
    Math.asin(
      Math.sqrt(
        Math.sin(radians(y2 - y1) / 2) ** 2 +
          Math.cos(radians(y1)) * Math.cos(radians(y2)) * Math.sin(radians(x2 - x1) / 2) ** 2,
      ),
    );
  const hundredths = (min, max) => fc.integer({ min, max }).map((value) => value / 100);
  const property = fc.property(
    hundredths(1500, 7000),
    hundredths(-150, 150),
    hundredths(5, 150),
    hundredths(5, 95),
    (latitude, east, north, share) => {
      const centers = [
        [-100, latitude],
        [-100 + east, latitude + north],
      ];
      const meetAt = (reach) => {
        const [one, other] = [share, 1 - share].map((part, index) => ({
          rings: [],
          circles: [{ center: centers[index], radiusKm: part * reach * kmBetween(...centers) }],
        }));
        return outlinesMeet(one, other);
      };
      expect([meetAt(1), meetAt(0.98)]).toEqual([true, false]);
    },
  );
  fc.assert(property, { seed: 14, numRuns: 100 });
});

test("a coverage area is its circle and its contour together, and nothing without either", () => {
  const outline = coverageOutline({ circle: { latitude: 45, longitude: -85, radiusKm: 10 }, contour: [HORSESHOE] });
  expect(["45,-85 1", "43.1,-83.5 1", "44.5,-84.5 1"].map((text) => outlinesMeet(outline, shape(text)))).toEqual([
    true,
    true,
    false,
  ]);
  expect([coverageOutline(), coverageOutline({})]).toEqual([undefined, undefined]);
});

test.each([
  [
    { circle: { latitude: -83.3, longitude: 43, radiusKm: 50 } },
    "circle.longitude: latitude and longitude are swapped",
  ],
  [{ circle: { latitude: 43, longitude: 83.3, radiusKm: 50 } }, "minus sign"],
  [{ circle: { latitude: 61.2, longitude: 149.9, radiusKm: 50 } }, "minus sign"],
  [{ circle: { latitude: 43, longitude: -83.3, radiusKm: 0 } }, "radiusKm"],
  [{ contour: [HORSESHOE, box(-84, 43, -83, 44)] }, "area 2: latitude and longitude are swapped"],
  [{ contour: ["43,-84 44,-84 44,-83"] }, "must end where it began"],
  [{ contour: Array(50).fill(`${HORSESHOE} `.repeat(3)) }, "at most 1000 points"],
])("the settings refuse coverage with the cause (%#)", (coverage, cause) => {
  expect(() => parseSettings({ station: { coverage } })).toThrow(cause);
});
