/** The streams that the unit takes, sends and has found, its PTP state, and its switches. */
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { AnnouncedStream, PtpStatus, RtpStream } from "../../../../../hal/network-ports.js";
import { INPUT_COUNT } from "../../../../../hal/ports.js";
import { streamName } from "../../../../../hal/wire/addresses.js";
import type { NetworkView } from "../../../../loop/wiring/audio-network.js";
import type { SwitchView } from "../../../../loop/wiring/switches.js";
import { Select } from "../forms/controls.js";
import { api, queryString } from "../kit/api.js";
import { inWords } from "../kit/format.js";
import { useApi } from "../kit/load.js";
import { Action, Badge, Card, Empty, Facts, Failure, Loaded, type Tone } from "../kit/parts.js";
import { useMay } from "../kit/session.js";
import { Table } from "../kit/table.js";

const REFRESH_MS = 2000;
const PTP_TONES: Record<PtpStatus["state"], Tone> = { off: "plain", listening: "warn", locked: "good", lost: "bad" };

const formatOf = ({ encoding, channels, rate }: RtpStream): string => `${encoding}, ${channels} ch, ${rate / 1000} kHz`;
const numbersTo = (last: number): [string, string][] =>
  Array.from({ length: last }, (_, n) => [`${n + 1}`, `${n + 1}`]);

function State({ fault, working }: { fault: string | undefined; working: string }): JSX.Element {
  if (!fault) return <Badge tone="good">{working}</Badge>;
  return (
    <span>
      <Badge tone="bad">Fault</Badge> {fault}
    </span>
  );
}

function Received({ received, announced }: NetworkView): JSX.Element {
  const rows = received.map(({ stream, from, fault, lost, received: count, jitterMs, refused }) => ({
    flagged: fault !== undefined,
    cells: [
      announced.find((one) => one.stream && streamName(one.stream) === streamName(stream))?.name,
      streamName(stream),
      formatOf(stream),
      stream.sender ?? <Badge tone="warn">anyone{from && `, now ${from}`}</Badge>,
      `${lost} (${((100 * lost) / (lost + count || 1)).toFixed(2)}%)`,
      `${jitterMs.toFixed(2)} ms`,
      refused,
      <State key="state" fault={fault} working="Receiving" />,
    ],
  }));
  if (rows.length === 0)
    return <Empty>No input takes a stream. Choose one below, or paste its SDP under Settings.</Empty>;
  return (
    <Table columns={["Name", "Address", "Format", "Taken from", "Lost", "Jitter", "Refused", "State"]} rows={rows} />
  );
}

function Choice({ found, stream, done }: { found: AnnouncedStream; stream: RtpStream; done(): void }): JSX.Element {
  const [input, setInput] = useState("1");
  const [channel, setChannel] = useState("1");
  const { address, port, encoding, channels, rate, sender = found.from } = stream;
  const rtp = { address, port, encoding, channels, rate, sender, livewire: null, sdp: null };
  const settings = { enabled: true, rtp, channel: Number(channel), alsa: null, radio: null, stream: null };
  const confirm = {
    title: `Change input ${input}?`,
    text: `It will stop listening to its present source, and take channel ${channel} of ${streamName(stream)}, only from ${sender}.`,
    yes: "Change it",
  };
  return (
    <div class="fields">
      <Select name="input" label="Input" value={input} onChange={setInput} options={numbersTo(INPUT_COUNT)} />
      <Select
        name="channel"
        label="Channel of the stream"
        value={channel}
        onChange={setChannel}
        options={numbersTo(channels)}
      />
      <div class="buttons wide">
        <Action
          needs="administrator"
          class="primary"
          confirm={confirm}
          run={() => api("PATCH", "/settings", { inputs: { [input]: settings } })}
          after={done}
        >
          Listen to {found.name || streamName(stream)}
        </Action>
      </div>
    </div>
  );
}

function Announced({ announced, sent, discovery, discoveryFault }: NetworkView): JSX.Element {
  const [chosen, setChosen] = useState<AnnouncedStream>();
  const mayChoose = useMay("administrator");
  if (!discovery) {
    return (
      <div class="buttons">
        <Empty>The unit is not listening for announcements.</Empty>
        <Action needs="administrator" run={() => api("PATCH", "/settings", { audioNetwork: { discovery: "on" } })}>
          Look for streams
        </Action>
      </div>
    );
  }
  const ours = sent.map(({ stream }) => streamName(stream));
  const rows = announced
    .filter(({ stream }) => !stream || !ours.includes(streamName(stream)))
    .map((found) => ({
      cells: [
        found.name,
        found.stream && streamName(found.stream),
        found.stream ? formatOf(found.stream) : `Cannot be used: ${found.unusable}`,
        found.from,
        found.stream && mayChoose && (
          <button
            key="use"
            type="button"
            class="small"
            aria-label={`Use ${found.name}`}
            onClick={() => setChosen(found)}
          >
            Use…
          </button>
        ),
      ],
    }));
  return (
    <>
      {discoveryFault && <Failure>Announcements cannot be heard: {discoveryFault}.</Failure>}
      {chosen?.stream && (
        <Choice
          key={streamName(chosen.stream)}
          found={chosen}
          stream={chosen.stream}
          done={() => setChosen(undefined)}
        />
      )}
      {rows.length > 0 ? (
        <Table columns={["Name", "Address", "Format", "Announced by", ""]} rows={rows} />
      ) : (
        <Empty>None yet. Devices announce their streams about every 30 seconds.</Empty>
      )}
    </>
  );
}

function Sent({ sent, ptp }: NetworkView): JSX.Element {
  const rows = sent.map(({ stream, fault }) => ({
    flagged: fault !== undefined,
    cells: [
      stream.name,
      streamName(stream),
      formatOf(stream),
      <State key="state" fault={fault} working={stream.announce ? "Sending, announced" : "Sending"} />,
      <a key="sdp" href={`/api/network/sdp${queryString({ stream: streamName(stream) })}`} download>
        Download SDP
      </a>,
    ],
  }));
  const clock = {
    PTP: <Badge tone={PTP_TONES[ptp.state]}>{ptp.state}</Badge>,
    Grandmaster: ptp.grandmaster,
    "Clock rate, against the unit's": ptp.ppm === undefined ? undefined : `${ptp.ppm} ppm`,
    Fault: ptp.fault,
  };
  return (
    <>
      {rows.length > 0 ? (
        <Table columns={["Name", "Address", "Format", "State", ""]} rows={rows} />
      ) : (
        <Empty>No output is a stream.</Empty>
      )}
      <Facts rows={clock} />
    </>
  );
}

function TestButton({ station, id, role, name }: SwitchView): JSX.Element {
  const effect = role === "on-air" ? "Program will be off the air for that second." : "Whatever it controls will act.";
  const confirm = { title: "Test this switch?", text: `${name} will be set for a second. ${effect}`, yes: "Test it" };
  return (
    <Action
      class="small"
      label={`Test ${name}`}
      confirm={confirm}
      run={() => api("POST", "/network/tests", { station, switch: id })}
    >
      Test
    </Action>
  );
}

function Switches({ switches }: NetworkView): JSX.Element {
  const several = switches.some(({ station }) => station !== "main");
  const rows = switches.map((one) => ({
    flagged: one.fault !== undefined,
    cells: [
      ...(several ? [one.station] : []),
      one.name,
      one.role === "on-air" ? "On-air switch" : `${inWords(one.role)}: ${one.function}`,
      <State
        key="state"
        fault={one.fault}
        working={one.closed === undefined ? "Not yet read" : one.closed ? "Set" : "Released"}
      />,
      one.role !== "contact" && <TestButton key="test" {...one} />,
    ],
  }));
  if (rows.length === 0)
    return <Empty>None. Add them under Settings: On-air switches, Network relays or Network contacts.</Empty>;
  return <Table columns={[...(several ? ["Station"] : []), "Switch", "Function", "State", ""]} rows={rows} />;
}

export function Network(): JSX.Element {
  const network = useApi<NetworkView>("/network");
  useEffect(() => {
    const timer = setInterval(() => document.hidden || network.reload(), REFRESH_MS);
    return () => clearInterval(timer);
  }, []);
  return (
    <Loaded from={network}>
      {(view) => (
        <div class="stack">
          <Card title="Streams in">
            <Received {...view} />
          </Card>
          <Card title="Streams out">
            <Sent {...view} />
          </Card>
          <Card title="Switches and contacts">
            <Switches {...view} />
          </Card>
          <Card title="Streams found by SAP">
            <Announced {...view} />
          </Card>
        </div>
      )}
    </Loaded>
  );
}
