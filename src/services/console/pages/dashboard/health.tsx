import type { JSX } from "preact";
import type { FeedStatus } from "../../../../core/station/status.js";
import { api, command } from "../kit/api.js";
import { byteSize, dayAndTime, roughly } from "../kit/format.js";
import { useStatus } from "../kit/live.js";
import { Action, Badge, Card, Facts, type Tone } from "../kit/parts.js";

const FEED_TONES: Record<FeedStatus["state"], Tone> = { ok: "good", starting: "info", off: "plain", lost: "bad" };

export function Alarms(): JSX.Element | null {
  const { alarms, at } = useStatus();
  if (alarms.length === 0) return null;
  const tools = alarms.some(({ acknowledged }) => !acknowledged) && (
    <Action run={() => command({ type: "acknowledge" })}>Acknowledge</Action>
  );
  return (
    <Card title="Alarms" class="alarms" tools={tools}>
      <ul class="rows">
        {alarms.map(({ code, text, since, acknowledged }) => (
          <li key={code} class="alarm">
            <span class={acknowledged ? "lamp warn" : "lamp bad"} />
            <p>
              {text}{" "}
              <span class="help">
                For {roughly(at - since)}
                {acknowledged && ", acknowledged"}
              </span>
            </p>
          </li>
        ))}
      </ul>
    </Card>
  );
}

export function UnitFacts(): JSX.Element {
  const { at, timeZone, mode, feed, flash, alarms, clockTrusted, nextWeeklyTestAt, startedAt, version } = useStatus();
  const other = mode === "automatic" ? "manual" : "automatic";
  const switchMode = {
    title: `Switch to ${other} mode?`,
    text:
      other === "manual"
        ? "Every alert but a national one or a monthly test will wait for an operator. Someone must be on duty."
        : "Alerts that the rules forward will go on air without an operator.",
    yes: "Switch",
  };
  const tools = (
    <Action confirm={switchMode} run={() => api("PUT", "/mode", { mode: other })}>
      Switch to {other}
    </Action>
  );
  return (
    <Card title="Unit" tools={tools}>
      <Facts
        rows={{
          Alarms: <Badge tone={alarms.length > 0 ? "bad" : "good"}>{alarms.length || "None"}</Badge>,
          IPAWS: (
            <>
              {feed.lastPollAt && `polled ${roughly(at - feed.lastPollAt)} ago `}
              <Badge tone={FEED_TONES[feed.state]}>{feed.state}</Badge>
            </>
          ),
          Clock: <Badge tone={clockTrusted ? "good" : "bad"}>{clockTrusted ? "Set" : "Not trusted"}</Badge>,
          "Next weekly test": nextWeeklyTestAt ? dayAndTime(nextWeeklyTestAt, timeZone) : "None planned",
          Flash: flash && `${byteSize(flash.free)} free of ${byteSize(flash.total)}`,
          Running: `${roughly(at - startedAt)}, release ${version}`,
        }}
      />
    </Card>
  );
}
