/** What the unit is doing now, and what an operator can make it do. */
import { z } from "zod";
import { BUTTONS } from "../../../../hal/ports.js";
import { seconds } from "../../../core/base/time.js";
import { commandSchema } from "../../../core/station/commands.js";
import { modeAt } from "../../../core/station/mode.js";
import type { UnitStatus } from "../../../core/station/status.js";
import { METRICS_CONTENT_TYPE, prometheusMetrics } from "../../notices/metrics.js";
import type { Context } from "../context.js";
import { EventStream } from "../http/event-stream.js";
import type { Guard } from "../http/guard.js";
import { Refusal } from "../http/refusal.js";
import { carriedOut, done, type Route, route } from "../http/route.js";
import type { TypedSpeech } from "../typed-speech.js";
import { entryShape, outcomeShape, type PanelPicture, panelShape, statusShape } from "./shapes.js";

/** The unit reports every few seconds. An older status is no longer the truth, and is not passed off as such. */
const STALE_AFTER = seconds(30);
const PANEL_RIGHTS = { television: "read", viewer: "read", operator: "operate", administrator: "program" } as const;

export function liveRoutes(context: Context, guard: Guard, typed: TypedSpeech): Route[] {
  const { unit } = context;
  let heardAt = performance.now();
  let statusJson: Buffer | undefined;
  let panel: PanelPicture | undefined;
  const quiet = new EventStream();
  const metered = new EventStream(setPace);
  let watching = false;

  /** Fast while someone looks, and while anything is on air, so that television and scripts follow it closely. */
  function setPace(): void {
    const wanted = metered.hasListeners || unit.status().onAir !== undefined;
    if (wanted === watching) return;
    // The picture is kept current only while the unit is watched.
    if (!wanted) panel = undefined;
    watching = wanted;
    void unit.call.watch(wanted);
  }

  unit.on("status", (status) => {
    [heardAt, statusJson] = [performance.now(), undefined];
    for (const stream of [quiet, metered]) stream.send("status", status);
    setPace();
  });
  unit.on("entry", (entry) => {
    for (const stream of [quiet, metered]) stream.send("entry", entry);
  });
  unit.on("panel", ({ frame, lines, keyTurned }) => {
    panel = { frame: Buffer.from(frame).toString("base64"), lines: [...lines], keyTurned };
    metered.send("panel", panel);
  });

  function currentStatus(): UnitStatus {
    const age = performance.now() - heardAt;
    if (age > STALE_AFTER) throw new Refusal(503, `The control loop has not reported for ${Math.round(age / 1000)} s.`);
    return unit.status();
  }

  return [
    route({
      method: "GET",
      path: "/api/status",
      access: "viewer",
      summary: "The unit's state: the air, the queue, the inputs and the alarms",
      returns: statusShape,
      handle({ reply }) {
        const status = currentStatus();
        statusJson ??= Buffer.from(JSON.stringify(status));
        reply.type("application/json");
        return statusJson;
      },
    }),
    route({
      method: "GET",
      path: "/api/events",
      access: "viewer",
      summary: "Server-sent events: status, each log entry and, with meters, the front panel",
      query: z.strictObject({ meters: z.stringbool().default(false).describe("Status five times a second.") }),
      returns: "text/event-stream",
      events: () => ({ status: statusShape(), entry: entryShape(), panel: panelShape() }),
      handle({ query, request, reply }) {
        const opening = { status: currentStatus(), panel: query.meters ? panel : undefined };
        (query.meters ? metered : quiet).join(reply, () => guard.stillAdmits(request), opening);
      },
    }),
    route({
      method: "GET",
      path: "/metrics",
      access: "viewer",
      summary: "The unit's state for Prometheus",
      returns: METRICS_CONTENT_TYPE,
      handle: () => prometheusMetrics(currentStatus()),
    }),
    route({
      method: "POST",
      path: "/api/commands",
      access: "operator",
      summary: "Send, drop, abort, originate, test, calibrate, listen or acknowledge",
      body: commandSchema,
      returns: outcomeShape,
      handle: async ({ body, caller }) => carriedOut(await unit.call.command(await typed.voiced(body), caller.actor)),
    }),
    route({
      method: "PUT",
      path: "/api/mode",
      access: "operator",
      summary: "Switch between automatic and manual mode. Refused while a scheduled period sets the other",
      body: z.strictObject({ mode: z.enum(["automatic", "manual"]) }),
      returns: outcomeShape,
      async handle({ body, caller }) {
        // Saved now, it would take effect unseen when the period ends, perhaps with nobody on duty.
        const mode = modeAt(unit.status().at, { ...unit.settings(), ...body });
        if (mode !== body.mode) {
          throw new Refusal(409, `The schedule keeps the unit in ${mode} mode at this hour. Nothing was changed.`);
        }
        return carriedOut(await unit.call.changeSettings({ patch: body }, caller.actor));
      },
    }),
    route({
      method: "POST",
      path: "/api/panel/presses",
      access: "operator",
      summary: "Press a button on the front panel. Your role stands in for the key",
      body: z.strictObject({ button: z.enum(BUTTONS), long: z.boolean().default(false) }),
      returns: outcomeShape,
      async handle({ body, caller }) {
        await unit.call.pressPanel({ ...body, by: caller.actor, rights: PANEL_RIGHTS[caller.role] });
        return done("Pressed.");
      },
    }),
  ];
}
