/** Says beside each setting whether the station inherits it, or which stations inherit it from this one. */
import type { ComponentChildren, JSX } from "preact";
import type { StationView } from "../../api/stations.js";
import { MAIN } from "../../stations/sight.js";
import { valueAt } from "../../tree.js";
import { useStations } from "../kit/live.js";
import { useApi } from "../kit/load.js";
import { Action, Badge, type Parent } from "../kit/parts.js";
import { useStation } from "../kit/station.js";
import { Remarks } from "./form.js";

interface Props extends Parent {
  /** Whatever changes when the settings are saved. */
  readonly saved: unknown;
  /** What has yet to be saved. */
  readonly patch: unknown;
  inherit(field: string): Promise<void>;
}

export function Inheritance({ saved, patch, inherit, children }: Props): JSX.Element {
  const station = useStation();
  const main = useStations().find(({ id }) => id === MAIN)?.callSign ?? "the main station";
  const stations = useApi<StationView[]>("/stations", saved).value ?? [];
  const own = stations.find(({ id }) => id === station);

  function remarkOn(field: string): ComponentChildren {
    if (station === MAIN) {
      const heirs = stations.filter(({ inherits }) => inherits.includes(field)).map(({ callSign }) => callSign);
      return heirs.length > 0 && `Also applies to ${heirs.join(", ")}.`;
    }
    if (own?.inherits.includes(field)) {
      if (valueAt(patch, field) != null) return <Badge tone="warn">Its own, once saved</Badge>;
      return <Badge tone="info">From {main}</Badge>;
    }
    const question = {
      title: `Follow ${main} again?`,
      text: `What ${own?.callSign} has here is replaced at once, and it follows later changes too.`,
      yes: "Inherit",
    };
    return (
      own?.overrides.includes(field) && (
        <>
          <Badge>Its own</Badge>
          <Action
            needs="administrator"
            class="small"
            disabled={patch !== undefined}
            confirm={question}
            run={() => inherit(field)}
          >
            Inherit
          </Action>
        </>
      )
    );
  }
  return <Remarks.Provider value={remarkOn}>{children}</Remarks.Provider>;
}
