/** Every code that the unit knows goes through its modulator and its receiver. */
import { burst, type Levels } from "../../core/dsp/modulator.js";
import { Receiver } from "../../core/dsp/receiver/receiver.js";
import { samplesOf, sequence, silence } from "../../core/dsp/sound.js";
import { EVENTS, ORIGINATORS } from "../../core/same/codes.js";
import { formatHeader, type Header, MAX_LOCATIONS, senderField } from "../../core/same/header.js";
import { STATES } from "../../core/same/states.js";
import { type Clause, exactly, measured } from "./result.js";

const RATE = 16_000;

function survives(header: Header, levels: Levels): boolean {
  const text = formatHeader(header);
  const once = () => sequence(silence(1, RATE), burst(text, RATE, levels));
  const receiver = new Receiver(RATE);
  const events = [...receiver.push(samplesOf(sequence(once(), once(), silence(0.5, RATE)))), ...receiver.flush()];
  return events.some((event) => event.type === "valid" && event.text === text);
}

export function codeClause(callSign: string, levels: Levels): Clause {
  const [originators, events] = [[...ORIGINATORS.keys()], [...EVENTS.keys()]];
  const places = [...STATES.keys()].map((state) => `0${state}000`);
  const headers = events.map((event, n) => ({
    originator: originators[n % originators.length],
    event,
    locations:
      n * MAX_LOCATIONS < places.length ? places.slice(n * MAX_LOCATIONS, (n + 1) * MAX_LOCATIONS) : ["000000"],
    purge: "0015",
    issued: "0691500",
    sender: senderField(callSign),
  }));
  const read = headers.filter((header) => survives(header, levels));
  const different = (codes: string[]): number => new Set(codes).size;
  return measured(
    {
      clause: "11.31(d), (e), (f)",
      title: "Originator, event and location codes",
      procedure:
        "In software. Each code in the unit's tables is modulated, and must come out of its receiver unchanged.",
    },
    [
      exactly("Originators", different(read.map(({ originator }) => originator)), originators.length),
      exactly("Events", different(read.map(({ event }) => event)), events.length),
      exactly(
        "States, marine areas and all U.S.",
        different(read.flatMap(({ locations }) => locations)),
        different([...places, "000000"]),
      ),
      exactly("Most locations in one header", Math.max(0, ...read.map(({ locations }) => locations.length)), 31),
    ],
  );
}
