/** The stations that an order goes to, on a unit that serves several. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Outcome } from "../../../../core/station/commands.js";
import { CheckList } from "../forms/controls.js";
import { ApiError, api } from "../kit/api.js";
import { type NamedStation, useStations } from "../kit/live.js";
import { Card } from "../kit/parts.js";
import { about, useStation } from "../kit/station.js";

type Order = Readonly<Record<string, unknown>>;

export interface Targets {
  readonly stations: readonly NamedStation[];
  /** For a question: ` on WXYZ/FM, WABC/AM`. Empty where there is only one station. */
  readonly on: string;
  set(ids: readonly string[]): void;
  /** A practice is for the first alone, since there is one speaker. */
  give(command: Order): Promise<Outcome>;
}

/** It starts with the station that the page is about. For all of them it starts with none, so that each is a choice. */
export function useTargets(): Targets {
  const all = useStations();
  const [ids, set] = useState<readonly string[]>([useStation()]);
  const stations = all.filter(({ id }) => ids.includes(id));
  async function give(command: Order): Promise<Outcome> {
    if (stations.length === 1 || command.practice) return api("POST", about(stations[0].id, "/commands"), command);
    try {
      return await api("POST", "/stations/commands", { stations: stations.map(({ id }) => id), command });
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const refused = error.problems.flatMap(({ field }) => /^stations\.(.+)/.exec(field)?.[1] ?? []);
      // The others have it, and a second try must not air it there twice.
      if (refused.length > 0) set(refused);
      const problems = error.problems.map(({ field, cause }) => ({ field: field.replace(/^command\./, ""), cause }));
      throw new ApiError(error.message, problems);
    }
  }
  const on = all.length > 1 ? ` on ${stations.map(({ callSign }) => callSign).join(", ")}` : "";
  return { stations, on, set, give };
}

export function TargetsCard({ targets }: { targets: Targets }): JSX.Element | null {
  const all = useStations();
  if (all.length === 1) return null;
  const hasAll = targets.stations.length === all.length;
  const tools = (
    <button type="button" class="small" onClick={() => targets.set(hasAll ? [] : all.map(({ id }) => id))}>
      {hasAll ? "Choose none" : "Choose all"}
    </button>
  );
  return (
    <Card title="Stations" tools={tools}>
      <CheckList
        name="stations"
        label="Send to"
        help="Each sends it under its own call sign."
        options={all.map(({ id, callSign }) => [id, callSign])}
        value={targets.stations.map(({ id }) => id)}
        onChange={targets.set}
      />
    </Card>
  );
}
