/** Each station's coverage area, and the area of an alert to draw over it. */
import { z } from "zod";
import type { Coverage } from "../../../core/base/geography.js";
import { coverage } from "../../../core/settings/coverage.js";
import { stationsOf } from "../../../core/settings/stations.js";
import type { Contour } from "../../../io/contours/read-contour.js";
import type { Context } from "../context.js";
import { notFound } from "../http/refusal.js";
import { done, type Route, route } from "../http/route.js";
import { runJob } from "../jobs/run.js";
import { CONTOUR_LIMIT } from "../limits.js";
import { applySettings } from "../settings-change.js";
import { unitPatch } from "../stations/settings.js";
import { has } from "../stations/sight.js";
import { CAP_FILE } from "./audio.js";
import { outcomeShape } from "./shapes.js";

export interface ServedArea {
  readonly id: string;
  readonly callSign: string;
  readonly locations: readonly string[];
  readonly coverage?: Coverage;
}

const servedShape = (): z.ZodType<ServedArea[]> =>
  z.array(
    z.object({ id: z.string(), callSign: z.string(), locations: z.array(z.string()), coverage: coverage.optional() }),
  );

function accountOf({ areas, points, thinnedByMeters, openLines }: Contour): string {
  const sentences = [
    `Saved a contour of ${areas.length === 1 ? "one area" : `${areas.length} areas`}, with ${points} points.`,
    thinnedByMeters && `It was thinned, which moved its edge by ${thinnedByMeters} m at most.`,
    openLines > 0 && `Lines that do not close were left out: ${openLines}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

function areaShape(): z.ZodType {
  const position = z.array(z.number()).describe("Longitude and latitude. East of 180°, longitudes go on below -180.");
  const circles = z.array(z.object({ center: position, radiusKm: z.number() }));
  const outline = z.object({ rings: z.array(z.array(position)), circles });
  return z.object({
    locations: z.array(z.string()),
    outline: outline.optional().describe("Only when each of its areas has shapes, and all of them can be read."),
  });
}

export function coverageRoutes(context: Context): Route[] {
  return [
    route({
      method: "GET",
      path: "/api/coverage",
      access: "viewer",
      scope: "shared",
      summary: "Each station's counties and coverage area, the main one's first",
      returns: servedShape,
      handle: ({ caller }): ServedArea[] =>
        [...stationsOf(context.unit.settings())]
          .filter(([id]) => has(caller, id))
          .map(([id, { station }]) => {
            const { callSign, locations, coverage } = station;
            return { id, callSign, locations, coverage };
          }),
    }),
    route({
      method: "PUT",
      path: "/api/coverage/contour",
      access: "administrator",
      scope: "station",
      summary: "Set `station.coverage.contour` from a GeoJSON, KML or KMZ file",
      uploadLimit: CONTOUR_LIMIT,
      returns: outcomeShape,
      async handle({ file, caller, station }) {
        const contour = await runJob("readContour", file);
        const patch = { station: { coverage: { contour: contour.areas } } };
        await applySettings(context, { patch: unitPatch(context.unit.settings(), station, patch, caller) }, caller);
        return done(accountOf(contour));
      },
    }),
    route({
      method: "GET",
      path: "/api/alert-area",
      access: "viewer",
      scope: "shared",
      summary: "A CAP message's counties, polygons and circles, by the path that the status or the log gives",
      query: z.strictObject({ path: z.string().max(250) }),
      returns: areaShape,
      async handle({ query: { path } }) {
        const xml = CAP_FILE.test(path) && (await context.flash.read(path));
        if (!xml) throw notFound("such message. Old ones are removed to make room");
        return runJob("alertArea", xml);
      },
    }),
  ];
}
