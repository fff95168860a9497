import { createServer } from "node:net";
import { vi } from "vitest";
import { babble } from "../../../src/core/dsp/babble.js";
import { burst, DEFAULT_LEVELS } from "../../../src/core/dsp/modulator.js";
import { clip, samplesOf, sequence, silence } from "../../../src/core/dsp/sound.js";
import { protocolFor } from "../../../src/core/protocols/protocols.js";
import { MESSAGE_RATE } from "../../../src/core/same/signal.js";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { SimulatedUnit } from "../../../src/loop/replay/simulated-unit.js";

export const START = Date.parse("2026-03-10T15:00:00Z");
export const TORNADO = "ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-";
export const NATIONAL = "ZCZC-PEP-EAN-000000+0030-0691500-WHITEHSE-";
export const STATION = { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087"] };

export const asOurs = (header) => header.replace(/[^-]+-$/, "WXYZ/FM -");
export const bytes = (text) => Buffer.from(text, "latin1");
export const dataBursts = (text, count = 3) => ("\xab".repeat(16) + text).repeat(count);
export const at = (second) => ({ mono: second * 1000, utc: START + second * 1000 });

export const alertView = (fields = {}) => ({
  id: "a1",
  header: TORNADO,
  event: "TOR",
  eventName: "Tornado Warning",
  severity: "warning",
  text: "Take cover now.",
  source: { kind: "input", id: "1", name: "Input 1" },
  receivedAt: START,
  expiresAt: START + 1_800_000,
  practice: false,
  ...fields,
});

export const capAlert = (text) => alertView({ text, source: { kind: "cap", id: "ipaws", name: "IPAWS" } });
export const airStart = (alert) => ({ type: "air-start", alert, header: asOurs(alert.header) });
export const airEnd = (alert, outcome = "complete") => ({ ...airStart(alert), type: "air-end", outcome });

export function machine(port) {
  const facts = { callSign: () => STATION.callSign, timeZone: () => STATION.timeZone, names: () => ({}) };
  return protocolFor(parseSettings({ ports: { port } }).ports.port, facts);
}

export const ofType = (effects, type) => effects.filter((effect) => effect.type === type);
export const written = (effects) =>
  ofType(effects, "write")
    .map((effect) => effect.bytes)
    .join("");

export function cutAt(data, places) {
  const edges = [0, ...places.map((place) => place % (data.length + 1)).sort((a, b) => a - b), data.length];
  return edges.slice(1).map((end, index) => data.subarray(edges[index], end));
}

const bursts = (text, rate, pause) =>
  sequence(...[1, 2, 3].flatMap(() => [burst(text, rate, DEFAULT_LEVELS), silence(pause, rate)]));

export const headerAudio = (text, rate) => samplesOf(bursts(text, rate, 0.3));

/** Header, a stand-in for speech, and EOM: about 11 s more than the message. */
export function alertAudio(header, messageSeconds = 4) {
  const parts = [
    bursts(header, MESSAGE_RATE, 1),
    clip(babble(messageSeconds)),
    silence(1, MESSAGE_RATE),
    bursts("NNNN", MESSAGE_RATE, 1),
  ];
  return samplesOf(sequence(...parts));
}

/** The whole unit, with one monitor input. */
export async function station(config, flash = undefined) {
  const events = [];
  const off = { enabled: false };
  const inputs = { 1: { silenceSeconds: 0 }, 2: off, 3: off, 4: off };
  const sim = await SimulatedUnit.start({
    start: START,
    config: { station: STATION, cap: off, inputs, ...config },
    flash,
    onEvent: (event) => events.push(event),
  });
  const of = (type, fields = {}) =>
    events.filter(
      (event) => event.type === type && Object.entries(fields).every(([key, value]) => event[key] === value),
    );
  return {
    sim,
    of,
    hear: (header, seconds = 4) => sim.board.input(1).play(alertAudio(header, seconds)),
    send: (port, text) => sim.board.line(port).receive(bytes(text)),
    said: (port) => of("serial", { port }).map(({ hex }) => Buffer.from(hex, "hex").toString("latin1")),
    log: (kind) => sim.running.unit.storage.log.recent().filter((entry) => entry.kind === kind),
    aired: () => of("air-start").map(({ header }) => header),
    closures: (name = "on-air") => of("relay", { name, closed: true }).length,
    async runTo(condition, limit = 200) {
      const end = sim.seconds + limit;
      while (!condition()) {
        if (sim.seconds > end) throw new Error(`never happened: ${condition}`);
        await sim.run(0.1, 100);
      }
    },
  };
}

export const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 20 });

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
