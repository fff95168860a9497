import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Settings } from "../../../../core/settings/settings.js";
import { CONTOUR_LIMIT } from "../../limits.js";
import { SettingsForm } from "../forms/settings-form.js";
import { Upload } from "../forms/upload.js";
import { api } from "../kit/api.js";
import { useApi } from "../kit/load.js";
import { Action, Card, Loaded } from "../kit/parts.js";
import { useAbout } from "../kit/station.js";
import { StationMap } from "../map/map.js";

function ContourCard({ areas = [], changed }: { areas?: readonly string[]; changed(): void }): JSX.Element {
  const about = useAbout();
  const question = {
    title: "Remove the contour?",
    text: "Without a circle either, counties alone decide.",
    yes: "Remove",
  };
  const remove = () => api("PATCH", about("/settings"), { station: { coverage: { contour: null } } });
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
        send={(file) => api("PUT", about("/coverage/contour"), file)}
        after={changed}
      />
    </Card>
  );
}

export function Coverage(): JSX.Element {
  const [changes, setChanges] = useState(0);
  const changed = (): void => setChanges((count) => count + 1);
  return (
    <Loaded from={useApi<Settings>(useAbout()("/settings"), changes)}>
      {({ station }) => (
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
            <ContourCard areas={station.coverage?.contour} changed={changed} />
            <Card title="Center and radius">
              <SettingsForm
                key={JSON.stringify(station.coverage?.contour)}
                fields={["station.coverage.circle"]}
                optional
                onSaved={changed}
              />
            </Card>
          </div>
        </div>
      )}
    </Loaded>
  );
}
