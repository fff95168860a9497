/** The text that the television pages show (11.51(d)), and nothing else of the unit. */
import { z } from "zod";
import type { UnitLink } from "../../../loop/link/contract.js";
import type { Context } from "../context.js";
import { EventStream } from "../http/event-stream.js";
import type { Guard } from "../http/guard.js";
import { type Route, route } from "../http/route.js";
import { type Screen, screenShape } from "./shapes.js";

/** These pages go to air, so only what the relay puts on air may appear: never practice, never a waiting alert. */
function screenOf(unit: UnitLink): Screen {
  const { onAir, callSign } = unit.status();
  const { crawlPosition, wordsPerMinute } = unit.settings().console.television;
  // The lead-in comes before the header, and an alert that is stopped there never went out.
  const alert = onAir?.relayClosed && !onAir.alert?.practice && onAir.phase !== "lead-in" ? onAir.alert : undefined;
  const words = alert && {
    id: alert.id,
    event: alert.event,
    eventName: alert.eventName,
    severity: alert.severity,
    text: alert.text,
  };
  return { alert: words, callSign, crawlPosition, wordsPerMinute };
}

export function televisionRoutes({ unit }: Context, guard: Guard): Route[] {
  const stream = new EventStream();
  unit.on("status", () => stream.send("screen", screenOf(unit)));
  unit.on("entry", (entry) => {
    if (entry.kind === "operator" && entry.action === "abort" && entry.alert)
      stream.send("withdrawn", { id: entry.alert });
  });
  return [
    route({
      method: "GET",
      path: "/api/television",
      access: "television",
      television: true,
      summary: "The text of the alert that is on air, if one is",
      returns: screenShape,
      handle: () => screenOf(unit),
    }),
    route({
      method: "GET",
      path: "/api/television/events",
      access: "television",
      television: true,
      summary: "Server-sent events: screen, and withdrawn when an alert is aborted",
      returns: "text/event-stream",
      events: () => ({ screen: screenShape(), withdrawn: z.object({ id: z.string() }) }),
      handle: ({ request, reply }) =>
        stream.join(reply, () => guard.stillAdmits(request, true), { screen: screenOf(unit) }),
    }),
  ];
}
