/** The text that the television pages show (11.51(d)), and nothing else of the unit. */
import { z } from "zod";
import { stationOf } from "../../../io/store/log-reader.js";
import type { UnitLink } from "../../../loop/link/contract.js";
import type { Context } from "../context.js";
import { EventStream } from "../http/event-stream.js";
import type { Guard } from "../http/guard.js";
import { type Route, route } from "../http/route.js";
import { statusOf } from "../stations/sight.js";
import { type Screen, screenShape } from "./shapes.js";

/** These pages go to air, so only what the relay puts on air may appear: never practice, never a waiting alert. */
function screenOf(unit: UnitLink, station: string): Screen {
  const { onAir, callSign = "" } = statusOf(unit.status(), station) ?? {};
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
  unit.on("status", () => stream.send("screen", ({ station }) => screenOf(unit, station)));
  unit.on("entry", (entry) => {
    if (entry.kind !== "operator" || entry.action !== "abort" || !entry.alert) return;
    // An alert has the same id at every station, and the others go on with it.
    stream.send("withdrawn", ({ station }) => (stationOf(entry) === station ? { id: entry.alert } : undefined));
  });
  return [
    route({
      method: "GET",
      path: "/api/television",
      access: "television",
      scope: "station",
      television: true,
      summary: "The text of the alert that is on air, if one is",
      returns: screenShape,
      handle: ({ station }) => screenOf(unit, station),
    }),
    route({
      method: "GET",
      path: "/api/television/events",
      access: "television",
      scope: "station",
      television: true,
      summary: "Server-sent events: screen, and withdrawn when an alert is aborted",
      returns: "text/event-stream",
      events: () => ({ screen: screenShape(), withdrawn: z.object({ id: z.string() }) }),
      handle: ({ station, request, reply }) =>
        stream.join(reply, () => guard.sightNow(request, station, true), { screen: screenOf(unit, station) }),
    }),
  ];
}
