/** A made-up station's contour, in the shapes of file that the FCC and Google Earth give. */

/** 360 bearings around Lapeer, Michigan, as longitude and latitude. It is not closed. */
export const bearings = (count = 360, [longitude, latitude] = [-83.3, 43.05], roughness = 0) =>
  Array.from({ length: count }, (_, index) => {
    const angle = (2 * Math.PI * index) / count;
    const reach = 0.33 + 0.05 * Math.sin(3 * angle) + roughness * (index % 2);
    return [longitude + 1.37 * reach * Math.sin(angle), latitude + reach * Math.cos(angle)].map(
      (part) => +part.toFixed(5),
    );
  });

export const closed = (points) => [...points, points[0]];
export const tuples = (points, between = " ") => points.map((point) => `${point},0`).join(between);

/** The FM and TV queries: the transmitter as a point, and the contour as a line. */
export const fccKml = (points = bearings()) => `<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://earth.google.com/kml/2.0"><Document><name>WXYZ</name>
<Placemark><name>WXYZ</name><description>Smith & Sons<br>Lapeer, MI</description>
<Point><coordinates>-83.3,43.05,0</coordinates></Point></Placemark>
<Placemark><name>60 dBu Service contour</name><LineString><tessellate>1</tessellate><altitudeMode>clampToGround</altitudeMode>
<coordinates>
${tuples(points, " \n")}
</coordinates></LineString></Placemark></Document></kml>
`;

/** The FCC's contour service. */
export const fccGeoJson = (points = closed(bearings())) =>
  JSON.stringify({
    type: "FeatureCollection",
    features: [
      {
        type: "Feature",
        geometry: { type: "MultiPolygon", coordinates: [[points]] },
        properties: { status: "success", antenna_lat: 43.05, antenna_lon: -83.3, field: 60 },
      },
    ],
  });

export const ring = (points) => `<LinearRing><coordinates>\n\t\t${tuples(points)} \n\t</coordinates></LinearRing>`;

export const earthKml = (points = closed(bearings()), more = "") => `<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">
<Document><name>Señal.kml</name><Folder><Placemark><description><![CDATA[<p>Drawn in <b>2026</b>]]></description>
<LookAt><longitude>-83.3</longitude><latitude>43</latitude></LookAt>
<Polygon><tessellate>1</tessellate><outerBoundaryIs>${ring(points)}</outerBoundaryIs>${more}</Polygon>
</Placemark></Folder></Document></kml>
`;
