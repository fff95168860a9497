/** The station's counties and coverage, and an alert's area, over county outlines. Nothing comes from outside the unit. */
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { coverageOutline } from "../../../../core/base/geography.js";
import type { AlertArea } from "../../../../io/cap/map.js";
import type { ServedArea } from "../../api/coverage.js";
import { ALL_STATIONS } from "../../stations/sight.js";
import { Select } from "../forms/controls.js";
import { queryString } from "../kit/api.js";
import { useApi } from "../kit/load.js";
import { Empty, Failure, Loaded } from "../kit/parts.js";
import { useStation } from "../kit/station.js";
import type { Chart, Subject } from "./chart.js";

type Drawing = typeof import("./chart.js");

/** A variable, so that the bundler leaves it to the browser. */
const DRAWING_SCRIPT = "/assets/map.entry.js";

const LEGEND = {
  served: "Counties served",
  coverage: "Coverage area",
  warned: "Alert's counties",
  shape: "Alert's shape",
};

function Picture({ chart, width, height }: { chart: Chart; width: number; height: number }): JSX.Element {
  const { layers, labels, scale } = chart;
  const shown = Object.entries(LEGEND).filter(([layer]) => layers[layer as keyof typeof LEGEND]);
  return (
    <>
      <svg
        viewBox={`0 0 ${width} ${height}`}
        role="img"
        aria-label={`Map: ${shown.map(([, words]) => words).join(", ")}`}
      >
        {Object.entries(layers).map(([layer, data]) => data && <path key={layer} class={layer} d={data} />)}
        {labels.map(({ text, x, y }) => (
          <text key={`${x} ${y}`} x={x} y={y}>
            {text}
          </text>
        ))}
        <path class="scale" d={`M12 ${height - 16}v5h${scale.pixels}v-5`} />
        <text x={12 + scale.pixels / 2} y={height - 22}>
          {scale.miles} mi
        </text>
      </svg>
      <ul class="legend">
        {shown.map(([layer, words]) => (
          <li key={layer}>
            <svg viewBox="0 0 22 14" aria-hidden="true">
              <path class={layer} d="M1 1h20v12H1Z" />
            </svg>
            {words}
          </li>
        ))}
      </ul>
    </>
  );
}

function Drawn({ drawing, subject, width }: { drawing: Drawing; subject: Subject; width: number }): JSX.Element {
  const height = Math.min(Math.max(0.7 * width, 300), 520);
  const chart = useMemo(() => drawing.chartOf(subject, width, height), [subject, width]);
  const { shapeInCoverage, coversCounties } = useMemo(() => drawing.findings(subject), [subject]);
  return (
    <>
      {coversCounties === false && (
        <Failure>
          The coverage area touches none of the station's counties. A rule that uses it would skip alerts for them.
        </Failure>
      )}
      {chart ? (
        <Picture chart={chart} width={width} height={height} />
      ) : (
        <Empty>There is no county or area to draw.</Empty>
      )}
      {shapeInCoverage !== undefined && (
        <p>The alert's shape {shapeInCoverage ? "reaches into" : "misses"} the coverage area as it is now set.</p>
      )}
      {subject.alert && !subject.alert.outline && <p>The alert has no usable shape, so its counties decide.</p>}
    </>
  );
}

export function StationMap({ station, alert }: { station: Omit<ServedArea, "id">; alert?: AlertArea }): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  const [drawing, setDrawing] = useState<Drawing | "failed">();
  useEffect(() => void import(DRAWING_SCRIPT).then(setDrawing, () => setDrawing("failed")), []);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(Math.round(contentRect.width)));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);
  const subject = useMemo(
    () => ({ served: station.locations, coverage: coverageOutline(station.coverage), alert }),
    [station, alert],
  );
  return (
    <div class="map" ref={frame}>
      {drawing === "failed" && <Failure>The map could not be loaded. Reload the page.</Failure>}
      {drawing === undefined && <Empty>Loading…</Empty>}
      {typeof drawing === "object" && width > 0 && <Drawn drawing={drawing} subject={subject} width={width} />}
    </div>
  );
}

/** Offers a choice of station where the page is about all of them. */
function ForStation(props: { children(station: ServedArea): JSX.Element }): JSX.Element {
  const shown = useStation();
  const [chosen, choose] = useState(shown);
  return (
    <Loaded from={useApi<ServedArea[]>("/coverage")}>
      {(stations) => {
        const station = stations.find(({ id }) => id === chosen) ?? stations[0];
        const options = stations.map(({ id, callSign }) => [id, callSign] as const);
        return (
          <div class="stack">
            {shown === ALL_STATIONS && (
              <div class="fields">
                <Select name="station" label="Station" value={station.id} onChange={choose} options={options} />
              </div>
            )}
            {props.children(station)}
          </div>
        );
      }}
    </Loaded>
  );
}

function AlertMap({ capFile }: { capFile: string }): JSX.Element {
  return (
    <Loaded from={useApi<AlertArea>(`/alert-area${queryString({ path: capFile })}`)}>
      {(alert) => <ForStation>{(station) => <StationMap station={station} alert={alert} />}</ForStation>}
    </Loaded>
  );
}

/** Fetches nothing until it is opened. */
export function AlertMapFold({ capFile }: { capFile: string }): JSX.Element {
  const [open, setOpen] = useState(false);
  return (
    <details class="map-fold" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Map</summary>
      {open && <AlertMap capFile={capFile} />}
    </details>
  );
}
