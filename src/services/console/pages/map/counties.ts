/** County outlines, from the U.S. Census Bureau's boundary files by way of us-atlas. */
import { feature } from "topojson-client";
import atlas from "us-atlas/counties-10m.json" with { type: "json" };
import { positionAt, type Ring } from "../../../../core/base/geography.js";
import { type Box, boxOf } from "../../../../core/base/overlap.js";

export interface Region {
  /** PSSCCC. */
  readonly code: string;
  readonly name: string;
  readonly rings: readonly Ring[];
  readonly box: Box;
}

type Topology = Parameters<typeof feature>[0];

function regionsIn(layer: "counties" | "states"): Region[] {
  const topology = atlas as unknown as Topology;
  const { features } = feature(topology, topology.objects[layer]) as GeoJSON.FeatureCollection<
    GeoJSON.Polygon | GeoJSON.MultiPolygon
  >;
  return features.map(({ id, properties, geometry }) => {
    const written = geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.flat();
    const rings = written.map((ring) => ring.map(([longitude, latitude]) => positionAt(longitude, latitude)));
    return { code: `0${id}`.padEnd(6, "0"), name: `${properties?.name}`, rings, box: boxOf(rings) };
  });
}

export const COUNTIES = regionsIn("counties");
export const STATES = regionsIn("states");
