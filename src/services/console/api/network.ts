/** The streams, PTP and switches of a plant on the network. */
import { z } from "zod";
import { streamName } from "../../../../hal/wire/addresses.js";
import type { Context } from "../context.js";
import { notFound } from "../http/refusal.js";
import { asDownload, carriedOut, type Route, route } from "../http/route.js";
import { stationField } from "../http/scope.js";
import { outcomeShape } from "./shapes.js";

function networkShape(): z.ZodType {
  const text = z.string().optional();
  const stream = z.looseObject({
    address: z.string(),
    port: z.int(),
    encoding: z.string(),
    channels: z.int(),
    rate: z.int(),
  });
  const counts = Object.fromEntries(
    ["received", "lost", "reordered", "discarded", "refused", "restarts"].map((name) => [name, z.int()]),
  );
  return z.object({
    received: z.array(z.object({ stream, from: text, ...counts, jitterMs: z.number(), fault: text })),
    sent: z.array(z.object({ stream, sdp: z.string(), fault: text })),
    announced: z.array(z.object({ name: z.string(), from: z.string(), stream: stream.optional(), unusable: text })),
    discovery: z.boolean(),
    discoveryFault: text,
    ptp: z.object({
      state: z.enum(["off", "listening", "locked", "lost"]),
      grandmaster: text,
      ppm: z.number().optional(),
      fault: text,
    }),
    switches: z.array(
      z.object({
        station: z.string(),
        id: z.string(),
        role: z.enum(["on-air", "relay", "contact"]),
        function: z.string(),
        name: z.string(),
        closed: z.boolean().optional(),
        fault: text,
      }),
    ),
  });
}

export function networkRoutes({ unit }: Context): Route[] {
  return [
    route({
      method: "GET",
      path: "/api/network",
      access: "viewer",
      summary: "The streams that are received, sent and announced, the PTP state, and each network switch",
      returns: networkShape,
      handle: () => unit.call.network(),
    }),
    route({
      method: "GET",
      path: "/api/network/sdp",
      access: "viewer",
      summary: "The SDP of an output stream",
      query: z.strictObject({
        stream: z.string().max(30).optional().describe("ADDRESS:PORT. The first when left out."),
      }),
      returns: "application/sdp",
      async handle({ query, reply }) {
        const all = (await unit.call.network()).sent;
        const sent = query.stream ? all.find(({ stream }) => streamName(stream) === query.stream) : all[0];
        if (!sent) throw notFound("such output stream");
        asDownload(reply, "application/sdp", `${sent.stream.name}.sdp`);
        return sent.sdp;
      },
    }),
    route({
      method: "POST",
      path: "/api/network/tests",
      access: "operator",
      scope: "station",
      summary:
        "Set a network switch for a second, and read it back. An on-air switch takes program off the air meanwhile",
      body: z.strictObject({ station: stationField, switch: z.string().max(20).describe("Its id, such as on-air-1.") }),
      returns: outcomeShape,
      handle: async ({ body, station, caller }) =>
        carriedOut(await unit.call.testSwitch(station, body.switch, caller.actor)),
    }),
  ];
}
