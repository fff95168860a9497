/** The real engine and HTTP client, on a virtual clock, against a server of the test's own on loopback. */
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { laidOver, parseSettings } from "../../../src/core/settings/settings.js";
import { CapEngine } from "../../../src/io/cap/engine.js";
import { httpWeb } from "../../../src/io/cap/net/http.js";
import { SimulatedFeed } from "../../../src/io/cap/simulated-feed.js";
import { NOW } from "./alerts.js";

/** `routes` maps the start of a path to a body, a status, or a handler. Anything else goes to a simulated feed. */
export async function serve(routes = {}) {
  const feed = new SimulatedFeed();
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const route = Object.entries(routes).find(([path]) => request.url.startsWith(path))?.[1];
    if (typeof route === "function") route(response, request);
    else if (typeof route === "number") response.writeHead(route).end("{}");
    else if (route !== undefined) response.end(route);
    else {
      const { status, body } = feed.answer(new URL(request.url, site.origin));
      response.writeHead(status).end(body);
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
  const host = `127.0.0.1:${server.address().port}`;
  const site = {
    host,
    origin: `http://${host}`,
    routes,
    feed,
    requests,
    connections: 0,
    publish: (...alerts) => alerts.map((xml) => feed.publish(xml, NOW)),
    /** The paths asked for since the last call. */
    asked: () => requests.splice(0).map(({ url }) => url),
  };
  server.on("connection", () => site.connections++);
  return site;
}

export const truncated = (body) => (response) => {
  response.writeHead(200, { "content-length": body.length });
  response.write(body.slice(0, body.length >> 1), () => response.destroy());
};

export async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 5));
}

/** A real unit's engine, except that its feed and its certificate authority are `site`. */
export function unitOn(
  site,
  {
    simulatedFeedUrl = undefined,
    cap = {},
    flash = new MemoryFlash(),
    authority = { pins: [], addresses: [] },
    utc = NOW,
  } = {},
) {
  const base = { url: `${site.origin}/rest`, unsigned: "accept", certificateHosts: [site.host] };
  const settingsWith = (more) => parseSettings({ cap: laidOver(laidOver(base, cap), more) });
  const events = [];
  const options = {
    flash,
    authority,
    simulatedFeedUrl,
    web: httpWeb({ loopbackOnly: true }),
    emit: (event) => events.push(event),
  };
  const engine = new CapEngine(options, settingsWith({}), {});
  onTestFinished(() => engine.close());
  const of = (type) => events.filter((event) => event.type === type);
  const unit = {
    engine,
    flash,
    events,
    of,
    now: { utc, mono: 0 },
    configure: (more) => engine.configure(settingsWith(more), {}),
    alerts: () => of("alert").map((event) => event.alert),
    identifiers: () => unit.alerts().map(({ reference }) => reference.split(",")[1]),
    logged: () => of("record").map(({ record }) => record.text),
    alarm: (code) => of("alarm").findLast((event) => event.code === code)?.text,
    /** Moves the clock without waiting for the work that this starts. */
    tick(seconds = 0) {
      unit.now = { utc: unit.now.utc + seconds * 1000, mono: unit.now.mono + seconds * 1000 };
      engine.tick(unit.now);
    },
    async run(seconds = 0, step = 10) {
      for (let left = seconds, first = true; first || left > 0; left -= step, first = false) {
        unit.tick(Math.min(left, step));
        await engine.settled();
      }
    },
    async acknowledgeAll() {
      for (const { file } of [...unit.alerts(), ...of("cancel")]) engine.acknowledge(file);
      await engine.settled();
    },
  };
  return unit;
}
