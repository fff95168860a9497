import { z } from "zod";
import { placeProblem, ringIn } from "../base/geography.js";

export const MAX_CONTOUR_AREAS = 50;
/** The FCC draws a contour with 360. */
export const MAX_CONTOUR_POINTS = 1000;

const circle = z
  .strictObject({
    latitude: z.number().meta({ title: "Latitude", description: "In degrees, such as 43.05" }),
    longitude: z.number().meta({ title: "Longitude", description: "West is negative, such as -83.32" }),
    radiusKm: z.number().min(1).max(1000).meta({ title: "Radius (km)", description: "A mile is 1.609 km." }),
  })
  .superRefine(({ latitude, longitude }, context) => {
    const message = placeProblem(longitude, latitude);
    if (message) context.addIssue({ code: "custom", path: ["longitude"], message });
  })
  .meta({ title: "Center and radius" });

const contour = z
  .array(z.string().max(30 * MAX_CONTOUR_POINTS))
  .min(1)
  .max(MAX_CONTOUR_AREAS)
  .superRefine((texts, context) => {
    const rings = texts.map(ringIn);
    const faulty = rings.findIndex((ring) => typeof ring === "string");
    if (faulty >= 0) context.addIssue({ code: "custom", message: `area ${faulty + 1}: ${rings[faulty]}` });
    else if (rings.flat().length > MAX_CONTOUR_POINTS) {
      context.addIssue({ code: "custom", message: `must have at most ${MAX_CONTOUR_POINTS} points` });
    }
  })
  .meta({
    title: "Contour",
    description: "The Coverage page fills this from a file. An area is latitude,longitude pairs with spaces between.",
  });

export const coverage = z.strictObject({ circle: circle.optional(), contour: contour.optional() }).meta({
  title: "Coverage area",
  description:
    "Where the station is heard: the circle, the contour, or both together. Only rules that ask for it use it.",
});
