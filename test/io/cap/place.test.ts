import { expect, test } from "vitest";
import { alertAreaIn } from "../../../src/io/cap/map.js";
import { alert, area, info, judged } from "./alerts.js";

const placeOf = (fields) => judged(alert(fields)).conversion.place;
const TRIANGLE = "<polygon>43,-83 43.1,-83 43.1,-83.1 43,-83</polygon>";
const shaped = (shapes, codes = ["026087"]) => area(codes).replace("</areaDesc>", `$&${shapes}`);
const counties = Array.from({ length: 33 }, (_, index) => `026${101 + index}`);

test("names the counties that the header has no room for, each once", () => {
  const areas = area(counties) + area(["026101", "026133", "039001", "bad"]);
  const infos = [info({ areas }), info({ language: "es-US", areas: area(["026101", "018001"]) })];
  expect(placeOf({ infos })).toEqual({ pastHeader: ["026132", "026133"], inOtherAreas: ["039001", "018001"] });
  expect(alertAreaIn(Buffer.from(alert({ infos }))).locations).toHaveLength(35);
});

test("the outline holds the shapes of every area, longitude first", () => {
  const areas =
    shaped(`<polygon/>${TRIANGLE.replaceAll(" ", "\n  ")}`) + shaped("<circle>42, -84 5.5</circle>", ["026099"]);
  expect(placeOf({ areas }).outline).toEqual({
    rings: [
      [
        [-83, 43],
        [-83, 43.1],
        [-83.1, 43.1],
        [-83, 43],
      ],
    ],
    circles: [{ center: [-84, 42], radiusKm: 5.5 }],
  });
});

test("a translation without the shape does not undo it, unless it adds a county", () => {
  const withSpanish = (codes) =>
    placeOf({ infos: [info({ areas: shaped(TRIANGLE) }), info({ language: "es", areas: area(codes) })] });
  expect([withSpanish(["026087"]).outline?.rings.length, withSpanish(["026099"]).outline]).toEqual([1, undefined]);
});

test.each([
  ["is absent", shaped("<polygon></polygon>")],
  ["is absent from a second area", shaped(TRIANGLE) + area(["026099"])],
  ["is not closed", shaped("<polygon>43,-83 43.1,-83 43.1,-83.1 43,-83.1</polygon>")],
  ["is swapped", shaped("<polygon>-83,43 -83,43.1 -83.1,43.1 -83,43</polygon>")],
  ["is a dot", shaped("<polygon>43,-83 43,-83 43,-83 43,-83</polygon>")],
  ["is words, beside a good one", shaped(`${TRIANGLE}<polygon>see the map</polygon>`)],
  ["is an epicenter", shaped("<circle>43,-83 0.0</circle>")],
  ["has no radius", shaped("<circle>43,-83</circle>")],
  ["has too many points", shaped(`<polygon>${"43,-83 43.1,-83 43.1,-83.1 ".repeat(700)}43,-83</polygon>`)],
])("an alert whose shape %s is accepted with no outline, so that its counties decide", (_name, areas) => {
  expect(placeOf({ areas })).toMatchObject({ pastHeader: [], outline: undefined });
});
