import type { JSX } from "preact";
import { status } from "../kit/live.js";
import { useMay } from "../kit/session.js";
import { usePart } from "../kit/store.js";
import { LatestEntries } from "../views/log.js";
import { OnAirCard, Queue, RecentAlerts } from "./alerts.js";
import { FrontPanel } from "./front-panel.js";
import { Alarms, UnitFacts } from "./health.js";
import { Inputs } from "./inputs.js";
import { Simulator } from "./simulator.js";

export function Dashboard(): JSX.Element {
  const simulated = usePart(status, (value) => value?.simulated);
  const setUp = usePart(status, (value) => value?.setUp);
  const [mayOperate, maySetUp] = [useMay("operator"), useMay("administrator")];
  return (
    <>
      {!setUp && (
        <p class="callout warn split">
          This unit has no call sign or no counties yet, so it cannot tell which alerts are for it.
          {maySetUp && (
            <a class="button primary" href="#/setup">
              Set it up
            </a>
          )}
        </p>
      )}
      <FrontPanel />
      <div class="columns dashboard">
        <div class="stack">
          <OnAirCard />
          <Queue />
          <RecentAlerts />
          <LatestEntries />
        </div>
        <div class="stack">
          <Alarms />
          <Inputs />
          {simulated && mayOperate && <Simulator />}
          <UnitFacts />
        </div>
      </div>
    </>
  );
}
