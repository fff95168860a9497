import type { JSX } from "preact";
import type { InputStatus } from "../../../../core/station/status.js";
import { unitCommand } from "../kit/api.js";
import { roughly } from "../kit/format.js";
import { useStatus } from "../kit/live.js";
import { Action, Badge, Card, Empty, type Tone } from "../kit/parts.js";

const FLOOR_DB = -60;
const STATES: Record<InputStatus["state"], [Tone, string]> = {
  ok: ["good", "OK"],
  silent: ["warn", "Silent"],
  noise: ["warn", "Only noise"],
  clipping: ["warn", "Clipping"],
  gone: ["bad", "No device"],
};

const along = (db: number): string => `${100 * Math.min(1, Math.max(0, 1 - db / FLOOR_DB))}%`;
const signed = (value: number): string => `${value <= -0.05 ? "−" : "+"}${Math.abs(value).toFixed(1)}`;

function Input({ input, now, listening }: { input: InputStatus; now: number; listening: boolean }): JSX.Element {
  const { number, name, role, rmsDb, peakDb, lastTestAt } = input;
  // A figure that is not finite arrives as null.
  const lastBurst = Object.values(input.lastBurst ?? {}).every(Number.isFinite) ? input.lastBurst : undefined;
  const [tone, state]: [Tone, string] = input.receiving ? ["info", "Receiving"] : STATES[input.state];
  const notes = [
    role !== "monitor" && (role === "air" ? "Our own air" : "Microphone"),
    lastBurst && `S/N ${lastBurst.snrDb.toFixed(0)} dB`,
    lastBurst && `baud ${signed(lastBurst.baudErrorPercent)}%`,
    lastBurst && `tilt ${signed(lastBurst.markOverSpaceDb)} dB, ${roughly(now - lastBurst.at)} ago`,
    role === "monitor" &&
      (lastTestAt ? `test or alert ${roughly(now - lastTestAt)} ago` : !lastBurst && "No header heard yet"),
  ];
  return (
    <li class="input">
      <span class="number">{number}</span>
      <strong>{name}</strong>
      <Badge tone={tone}>{state}</Badge>
      <Action
        unitWide
        class={listening ? "small primary" : "small"}
        label={`${listening ? "Stop" : "Listen to"} ${name} on the unit's speaker`}
        run={() => unitCommand({ type: "listen", input: listening ? undefined : number })}
      >
        {listening ? "Stop" : "Listen"}
      </Action>
      <div class="meter" aria-hidden="true">
        <span class="unlit" style={{ left: along(rmsDb) }} />
        {peakDb > FLOOR_DB && <span class="peak" style={{ left: along(peakDb) }} />}
      </div>
      <span class="level">{rmsDb > -90 ? `${Math.round(rmsDb)} dB`.replace("-", "−") : "—"}</span>
      <p class="help">{notes.filter(Boolean).join(" · ")}</p>
    </li>
  );
}

export function Inputs(): JSX.Element {
  const { inputs, at, listening } = useStatus();
  return (
    <Card title="Inputs" tools={<span class="help">−60 to 0 dBFS</span>}>
      {inputs.length === 0 && <Empty>No input is in use.</Empty>}
      <ul class="rows">
        {inputs.map((input) => (
          <Input key={input.number} input={input} now={at} listening={listening === input.number} />
        ))}
      </ul>
    </Card>
  );
}
