/** Short stories played through a second, simulated unit. The running one, its relays and its flash are never touched. */
import { babble } from "../../core/dsp/babble.js";
import { burst, type Levels } from "../../core/dsp/modulator.js";
import { clip, samplesOf, sequence, silence } from "../../core/dsp/sound.js";
import { transmission } from "../../core/dsp/transmission.js";
import { MESSAGE_RATE, PREAMBLE_BYTE, PREAMBLE_LENGTH } from "../../core/same/signal.js";
import { replay } from "../../loop/replay/replay.js";
import type { Step } from "../../loop/replay/scenario.js";
import type { ReplayEvent, SimulatedUnit } from "../../loop/replay/simulated-unit.js";
import type { Trace } from "./instruments.js";

/** Day 069. */
const START = "2026-03-10T15:00:00Z";
export const COUNTY = "026087";
const UPSTREAM: Levels = { fsk: -15, tone853: -20, tone960: -20, message: -15 };

export interface Station {
  readonly callSign: string;
  readonly levels: Levels;
}

export type SceneStep = Step | { at: number; sound: Int16Array; input: number };

export interface Played {
  of<Type extends ReplayEvent["type"]>(type: Type): Extract<ReplayEvent, { type: Type }>[];
  /** When a lamp was lit. */
  lit(name: string): { from: number; to: number }[];
  readonly air: Trace;
  readonly sim: SimulatedUnit;
}

export const headerOf = (event: string, { origin = "WXR", place = COUNTY, issued = "1500" } = {}): string =>
  `ZCZC-${origin}-${event}-${place}+0030-069${issued}-TEST/NWS-`;

export const alertOf = (header: string, messageSeconds = 0): Int16Array =>
  samplesOf(transmission(header, messageSeconds > 0 ? babble(messageSeconds) : undefined, MESSAGE_RATE, UPSTREAM));

/** Each text as one burst and a pause, then whatever follows. */
export function burstsOf(texts: readonly string[], after: Int16Array = new Int16Array(0)): Int16Array {
  const sounds = texts.flatMap((text) => [burst(text, MESSAGE_RATE, UPSTREAM), silence(1, MESSAGE_RATE)]);
  return samplesOf(sequence(...sounds, clip(after)));
}

/** A header and its end of message, arriving on the data port. */
export function onDataPort(at: number, header: string): Step[] {
  const thrice = (text: string): string =>
    Buffer.from((String.fromCharCode(PREAMBLE_BYTE).repeat(PREAMBLE_LENGTH) + text).repeat(3), "latin1").toString(
      "hex",
    );
  return [
    { at, serial: "com1", hex: thrice(header) },
    { at: at + 0.5, serial: "com1", hex: thrice("NNNN") },
  ];
}

export async function play(
  { callSign, levels }: Station,
  seconds: number,
  settings: Record<string, unknown>,
  sceneSteps: readonly SceneStep[],
): Promise<Played> {
  const config = {
    station: { callSign, timeZone: "America/Detroit", locations: [COUNTY] },
    output: { levels },
    cap: { enabled: false },
    inputs: { 3: { enabled: false }, 4: { enabled: false } },
    ports: { com1: { protocol: "eas-data", data: { send: "received" } } },
    rules: [{ events: ["TOR"], action: "forward" }],
    ...settings,
  };
  const steps = sceneSteps.map((step, n) =>
    "sound" in step ? { at: step.at, input: step.input, audio: `${n}` } : step,
  );
  const events: ReplayEvent[] = [];
  const air = new Int16Array(seconds * MESSAGE_RATE);
  const sim = await replay(
    { start: START, seconds, config, steps },
    {
      audio: (name) => (sceneSteps[Number(name)] as { sound: Int16Array }).sound,
      cap: () => "",
      onEvent: (event) => events.push(event),
      onAir: (position, samples) => air.set(samples.subarray(0, air.length - position), position),
    },
  );
  const of: Played["of"] = (type) => events.filter((event) => event.type === type) as never;
  const lit = (name: string): { from: number; to: number }[] => {
    const changes = of("led").filter((change) => change.name === name);
    return changes.flatMap(({ on, t }, n) => (on ? [{ from: t, to: changes[n + 1]?.t ?? Infinity }] : []));
  };
  return { of, lit, air: { samples: air, rate: MESSAGE_RATE }, sim };
}
