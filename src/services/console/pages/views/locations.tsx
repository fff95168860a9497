import type { JSX } from "preact";
import type { Place } from "../../api/shapes.js";
import { TABLE_LIMIT } from "../../limits.js";
import { TextField } from "../forms/controls.js";
import { useValues } from "../forms/form.js";
import { Upload } from "../forms/upload.js";
import { api, queryString } from "../kit/api.js";
import { useApi } from "../kit/load.js";
import { Action, Card, Empty, Loaded } from "../kit/parts.js";
import { Table } from "../kit/table.js";

export function Locations(): JSX.Element {
  const { values, bind } = useValues({ search: "" });
  const found = useApi<{ search: string; places: Place[]; imported: number }>(`/locations${queryString(values)}`);
  const imported = found.value?.imported ?? 0;
  const forget = { title: "Forget the imported names?", text: "The built-in county names stay.", yes: "Forget them" };
  const tools = imported > 0 && (
    <Action needs="administrator" confirm={forget} run={() => api("DELETE", "/locations")} after={found.reload}>
      Forget them
    </Action>
  );
  return (
    <div class="columns">
      <Card title="Look up a code">
        <TextField {...bind("search")} label="County, state, marine zone or code" type="search" />
        <Loaded from={found}>
          {({ search, places }) =>
            places.length > 0 ? (
              <Table
                columns={["Place", "Code"]}
                rows={places.map(({ code, name }) => ({ cells: [name, <code key={code}>{code}</code>] }))}
              />
            ) : (
              search && <Empty>Nothing matches.</Empty>
            )
          }
        </Loaded>
      </Card>
      <Card title="National Weather Service tables" tools={tools}>
        <p>
          County names are built in. The tables add marine zones, the names of parts of counties, and new codes.{" "}
          <strong>
            {imported === 0 ? "No names" : `${imported.toLocaleString("en-US")} names`} have been imported.
          </strong>
        </p>
        <Upload
          label="Table"
          help="SameCode.txt, the marine list, or CSV with the columns same and name."
          action="Import"
          limit={TABLE_LIMIT}
          send={(file) => api("POST", "/locations", file)}
          after={found.reload}
        />
      </Card>
    </div>
  );
}
