import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { InputError } from "../../../src/core/base/errors.js";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { readContour } from "../../../src/io/contours/read-contour.js";
import { bearings, closed, earthKml, fccGeoJson, fccKml, ring } from "./files.js";

const read = (file) => readContour(Buffer.from(file));
const zipped = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));
const EXPECTED = closed(bearings())
  .map(([longitude, latitude]) => `${+latitude.toFixed(4)},${+longitude.toFixed(4)}`)
  .join(" ");
const polygon = (points) => ({ type: "Polygon", coordinates: [points] });
const swapped = closed(bearings()).map((point) => point.toReversed());
const square = (x, y) =>
  closed([
    [x, y],
    [x + 0.1, y],
    [x + 0.1, y + 0.1],
    [x, y + 0.1],
  ]);

test.each([
  ["the FCC's KML, whose contour is a line", fccKml()],
  ["the FCC's GeoJSON", fccGeoJson()],
  [
    "Google Earth's KML, less its hole",
    earthKml(undefined, `<innerBoundaryIs>${ring(square(-83.3, 43))}</innerBoundaryIs>`),
  ],
  ["KMZ", zipped({ "doc.kml": earthKml(), "files/pin.png": "x", "__MACOSX/._doc.kml": "\0\u0005" })],
  ["KML in UTF-16 with CRLF", Buffer.from(`\ufeff${fccKml().replaceAll("\n", "\r\n")}`, "utf16le")],
  ["KML in Windows-1252", Buffer.from(earthKml(), "latin1")],
  ["KML with spaces after its commas", earthKml().replaceAll(",", ", ")],
  ["KML with prefixes", earthKml().replace(/<(\/?)(?=[A-Za-z]+[ >])/g, "<$1kml:")],
  ["a contour drawn as both edge and fill", zipped({ "a.kml": fccKml(), "b.kml": earthKml() })],
  ["a bare polygon with heights, not closed", JSON.stringify(polygon(bearings().map((point) => [...point, 250])))],
  ["GeoJSON with a byte order mark", `\ufeff${fccGeoJson()}`],
])("reads %s", (_name, file) => {
  expect(read(file)).toEqual({ areas: [EXPECTED], points: 361, openLines: 0 });
});

test("keeps every area, and leaves out a radial", () => {
  const radial = {
    type: "LineString",
    coordinates: [
      [-83.3, 43],
      [-83, 43.1],
      [-82.7, 43.3],
    ],
  };
  const geometries = [polygon(square(-84, 43)), radial, polygon(square(144.7, 13.4))];
  const { areas, openLines } = read(JSON.stringify({ type: "GeometryCollection", geometries }));
  expect([areas.map((area) => area.split(" ")[0]), openLines]).toEqual([["43,-84", "13.4,144.7"], 1]);
});

test("thins a contour of many points to what the settings take", () => {
  const { areas, points, thinnedByMeters } = read(fccKml(bearings(5000)));
  expect([points > 50, thinnedByMeters < 100]).toEqual([true, true]);
  expect(parseSettings({ station: { coverage: { contour: areas } } }).station.coverage.contour).toEqual(areas);
});

test.each([
  ["swapped GeoJSON", fccGeoJson(swapped), "latitude and longitude are swapped"],
  ["swapped KML", earthKml(swapped), "latitude and longitude are swapped"],
  ["no minus signs", fccKml(bearings(360, [83.3, 43])), "minus sign"],
  ["a state plane's feet", fccGeoJson(square(13_400_000, 560_000)), "not in degrees"],
  ["another continent", fccGeoJson(square(2, 48)), "not in or near the United States"],
  ["a damaged number", fccKml().replace("43.38,0", "43.3O,0"), "43.3O"],
  ["decimal commas", earthKml().replace(/(\d)\.(\d{2})/g, "$1,$2"), "where a longitude and a latitude belong"],
  ["a null in GeoJSON", fccGeoJson([[-83, null], ...bearings()]), "[-83,null]"],
  ["cut KML", fccKml().slice(0, 3000), "cut short"],
  ["cut GeoJSON", fccGeoJson().slice(0, 3000), "not valid JSON"],
  ["cut KMZ", zipped({ "doc.kml": earthKml() }).subarray(0, 900), "damaged KMZ"],
  ["half a contour", fccKml(bearings().slice(0, 180)), "comes back to its start"],
  ["a misspelled type beside a good area", `[${fccGeoJson()},{"type":"Poligon"}]`, "Poligon"],
  ["only a point", '{"type":"Point","coordinates":[-83,43]}', "no polygon"],
  [
    "a flat polygon",
    fccGeoJson(
      closed([
        [-83, 43],
        [-82, 43],
        [-81, 43],
      ]),
    ),
    "encloses no ground",
  ],
  ["a network link", "<kml><NetworkLink><Link><href>x</href></Link></NetworkLink></kml>", "Save Place As"],
  ["a web page", "<html><body>Not found</body></html>", "web page"],
  ["a shapefile", zipped({ "a.shp": "x" }), "shapefile"],
  ["a table", "lat,lon\n43,-83", "not GeoJSON, KML or KMZ"],
  ["nothing", "", "empty"],
  ["a small KMZ that expands", zipped({ "doc.kml": " ".repeat(21 * 2 ** 20) }), "more than 20 MB"],
  ["endless nesting", "[".repeat(500) + "]".repeat(500), "nests"],
  ["too many areas", JSON.stringify(bearings(51).map(([x, y]) => polygon(square(x, y)))), "limit is 50"],
  ["too ragged an edge", fccKml(bearings(1200, undefined, 0.05)), "too ragged"],
])("names the cause for %s", (_name, file, cause) => {
  expect(() => read(file)).toThrow(
    expect.toSatisfy((error) => error instanceof InputError && error.message.includes(cause)),
  );
});
