import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ServedArea } from "../../api/coverage.js";
import { CONTOUR_LIMIT } from "../../limits.js";
import { SettingsForm } from "../forms/settings-form.js";
import { Upload } from "../forms/upload.js";
import { api, queryString } from "../kit/api.js";
import { Action, Card } from "../kit/parts.js";
import { ForStation, StationMap } from "../map/map.js";

/** Where a station's coverage is in the settings. */
const pathOf = ({ id }: ServedArea): string[] => [...(id === "main" ? [] : ["stations", id]), "station", "coverage"];

function ContourCard({ station, changed }: { station: ServedArea; changed(): void }): JSX.Element {
  const areas = station.coverage?.contour ?? [];
  const question = {
    title: "Remove the contour?",
    text: "Without a circle either, counties alone decide.",
    yes: "Remove",
  };
  const remove = () =>
    api(
      "PATCH",
      "/settings",
      pathOf(station).reduceRight<object>((inner, key) => ({ [key]: inner }), { contour: null }),
    );
  const tools = areas.length > 0 && (
    <Action needs="administrator" confirm={question} run={remove} after={changed}>
      Remove
    </Action>
  );
  return (
    <Card title="Contour" tools={tools}>
      <p>
        {["No contour is set.", "The contour has one area."][areas.length] ?? `The contour has ${areas.length} areas.`}
      </p>
      <Upload
        label="Contour file"
        help="GeoJSON, KML or KMZ, as the FCC or Google Earth saves it."
        action="Import"
        limit={CONTOUR_LIMIT}
        send={(file) => api("PUT", `/coverage/contour${queryString({ station: station.id })}`, file)}
        after={changed}
      />
    </Card>
  );
}

export function Coverage(): JSX.Element {
  const [changes, setChanges] = useState(0);
  const changed = (): void => setChanges((count) => count + 1);
  return (
    <ForStation version={changes}>
      {(station) => (
        <div class="columns">
          <Card title="Map">
            <StationMap station={station} />
            <p class="help">
              A <a href="#/rules">rule</a> can skip a CAP alert whose polygons and circles all miss the coverage area.
              The FCC has only proposed relaying by shape, so check your State EAS Plan first. It never applies to an
              EAN, NPT or RMT.
            </p>
          </Card>
          <div class="stack">
            <ContourCard station={station} changed={changed} />
            <Card title="Center and radius">
              <SettingsForm
                key={JSON.stringify([station.id, station.coverage?.contour])}
                fields={[[...pathOf(station), "circle"].join(".")]}
                optional
                onSaved={changed}
              />
            </Card>
          </div>
        </div>
      )}
    </ForStation>
  );
}
