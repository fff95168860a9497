/** The unit's stations: which there are, adding and removing one, and one order for several. */
import { z } from "zod";
import { causeOf } from "../../../core/base/errors.js";
import { output, outputAddress } from "../../../core/settings/audio.js";
import type { Settings } from "../../../core/settings/settings.js";
import { station as identity } from "../../../core/settings/station.js";
import { outputKey } from "../../../core/settings/station-claims.js";
import { MAX_STATIONS, settingsOf, stationId, stationsOf } from "../../../core/settings/stations.js";
import { commandSchema, type Outcome } from "../../../core/station/commands.js";
import { LogReader } from "../../../io/store/log-reader.js";
import type { Context } from "../context.js";
import { badField, notFound, Refusal } from "../http/refusal.js";
import { done, type Route, route } from "../http/route.js";
import { checkStation } from "../http/scope.js";
import { applySettings, refuseRemovalOnAir, withFieldsRenamed } from "../settings-change.js";
import { addressed } from "../stations/commands.js";
import { inheritedBy, overriddenBy } from "../stations/settings.js";
import { has, type Limit, MAIN } from "../stations/sight.js";
import { valueAt } from "../tree.js";
import type { TypedSpeech } from "../typed-speech.js";
import { outcomeShape } from "./shapes.js";

const stationShape = () =>
  z.object({
    id: z.string(),
    callSign: z.string(),
    inherits: z.array(z.string()).describe("The settings that follow the main station's."),
    overrides: z.array(z.string()).describe("Those that could, and are its own."),
    sharesOutputWith: z.array(z.string()).describe("Call signs."),
    hasSwitch: z.boolean().describe("Whether a relay, a network switch or a streaming server puts it on air."),
  });
export type StationView = z.infer<ReturnType<typeof stationShape>>;

const removedShape = () => z.object({ id: z.string(), callSign: z.string(), removedAt: z.number() });
export type RemovedStation = z.infer<ReturnType<typeof removedShape>>;

const newStation = z.strictObject({
  callSign: identity.shape.callSign.unwrap(),
  output: output.optional().describe("As in the settings. Only a simulated unit can do without."),
  id: stationId.optional().describe("Made from the call sign when left out: wabc-am."),
});

const FOR_SEVERAL = ["originate", "weekly-test", "announce", "acknowledge"];

const orderForSeveral = z.strictObject({
  stations: z.array(stationId).min(1).max(MAX_STATIONS),
  command: commandSchema
    .refine(({ type }) => FOR_SEVERAL.includes(type), {
      path: ["type"],
      error: `must be one of ${FOR_SEVERAL.join(", ")}`,
    })
    .refine(({ station }) => station === undefined, { path: ["station"], error: "must be left out" }),
});

function stationViews(settings: Settings, limit: Limit): StationView[] {
  const own = [...stationsOf(settings)].filter(([id]) => has(limit, id));
  return own.map(([id, { station, output, relays, networkRelays, onAir }]) => ({
    id,
    callSign: station.callSign,
    inherits: inheritedBy(settings, id),
    overrides: overriddenBy(settings, id),
    hasSwitch:
      id === MAIN ||
      output.icecast !== undefined ||
      onAir.length > 0 ||
      [...Object.values(relays), ...Object.values(networkRelays)].some((relay) => relay.function === "on-air"),
    sharesOutputWith: own
      .filter(([other, theirs]) => other !== id && outputKey(output) && outputKey(theirs.output) === outputKey(output))
      .map(([, theirs]) => theirs.station.callSign),
  }));
}

async function removedStations(log: LogReader, settings: Settings, limit: Limit): Promise<RemovedStation[]> {
  const removed = new Map<string, RemovedStation>();
  for await (const entry of log.entries({ kinds: ["settings"] })) {
    for (const { field, from } of entry.kind === "settings" ? entry.changes : []) {
      const id = /^stations\.([^.]+)$/.exec(field)?.[1];
      if (!id || !from || !has(limit, id) || settingsOf(settings, id)) continue;
      removed.set(id, { id, callSign: String(valueAt(from, "station.callSign")), removedAt: entry.at });
    }
  }
  return [...removed.values()];
}

export function stationRoutes(context: Context, typed: TypedSpeech): Route[] {
  const { unit, flash } = context;
  const callSignOf = (id: string): string => settingsOf(unit.settings(), id)?.station.callSign ?? id;
  return [
    route({
      method: "GET",
      path: "/api/stations",
      access: "viewer",
      scope: "shared",
      summary: "Your stations, and what each inherits from the main one",
      returns: () => z.array(stationShape()),
      handle: ({ caller }) => stationViews(unit.settings(), caller),
    }),
    route({
      method: "GET",
      path: "/api/removed-stations",
      access: "viewer",
      scope: "shared",
      summary: "Stations that have been removed. Their logs and reports can still be read",
      returns: () => z.array(removedShape()),
      handle: ({ caller }) => removedStations(new LogReader(flash), unit.settings(), caller),
    }),
    route({
      method: "POST",
      path: "/api/stations",
      access: "administrator",
      summary: "Add a station. It starts with the main station's counties, mode and rules",
      body: newStation,
      returns: () => outcomeShape().extend({ id: z.string() }),
      async handle({ body: { callSign, output, id: given }, caller }) {
        const id = given ?? (callSign.toLowerCase().match(/[a-z0-9]+/g) ?? []).join("-");
        if (settingsOf(unit.settings(), id)) {
          throw badField(given ? "id" : "callSign", `is taken by the station ${id} (${callSignOf(id)})`, 409);
        }
        // It would play into the main station's card, out of turn.
        if (!unit.status().simulated && !(output && outputAddress(output))) {
          throw badField("output", "must name a sound card or a stream");
        }
        const patch = { stations: { [id]: { station: { callSign }, output: output ?? {} } } };
        await withFieldsRenamed(new RegExp(`^stations\\.${id}\\.(station\\.)?`), () =>
          applySettings(context, { patch }, caller),
        );
        return { ...done(`Added ${callSign}.`), id };
      },
    }),
    route({
      method: "DELETE",
      path: "/api/stations/:id",
      access: "administrator",
      summary: "Remove a station that is not on air. Its waiting alerts are dropped, and its log stays",
      params: z.object({ id: stationId }),
      returns: outcomeShape,
      async handle({ params: { id }, caller }) {
        if (id === MAIN) throw new Refusal(409, "The main station cannot be removed.");
        if (!settingsOf(unit.settings(), id)) throw notFound(`station "${id}"`);
        const callSign = callSignOf(id);
        refuseRemovalOnAir(unit.status(), (other) => other === id);
        await applySettings(context, { patch: { stations: { [id]: null } } }, caller);
        return done(`Removed ${callSign}. Its log can still be read.`);
      },
    }),
    route({
      method: "POST",
      path: "/api/stations/commands",
      access: "operator",
      scope: "shared",
      summary: "Give one order to several stations. If any refuses, the others go ahead, and the 409 names it",
      body: orderForSeveral,
      returns: outcomeShape,
      async handle({ body, caller }) {
        const stations = [...new Set(body.stations)];
        for (const station of stations) checkStation(caller, station, unit.settings());
        const command = await typed.voiced(body.command);
        const give = (station: string): Promise<Outcome> =>
          unit.call
            .command(addressed(command, { station, stations: caller.stations }, unit.status()), caller.actor)
            .catch((error) => ({ ok: false, text: causeOf(error) }));
        const outcomes = await Promise.all(stations.map(give));
        const text = outcomes.map((outcome, index) => `${callSignOf(stations[index])}: ${outcome.text}`).join("\n");
        const refused = outcomes.flatMap(({ ok, text: cause }, index) =>
          ok ? [] : { field: `stations.${stations[index]}`, cause },
        );
        if (refused.length > 0) throw new Refusal(409, text, refused);
        return done(text);
      },
    }),
  ];
}
