import type { JSX } from "preact";
import { timestamp } from "../../../../core/base/time.js";
import { type Clause, type SelfTestResult, summaryOf } from "../../../../reports/selftest/result.js";
import { api } from "../kit/api.js";
import { useTimeZone } from "../kit/live.js";
import { useApi } from "../kit/load.js";
import { Action, Badge, Card, Empty, Loaded, type Tone } from "../kit/parts.js";
import { useAbout } from "../kit/station.js";
import { Table } from "../kit/table.js";

const TONES: Record<Clause["status"], Tone> = { pass: "good", fail: "bad", "not-measured": "plain" };

function ClauseFold({ clause: { clause, title, status, procedure, findings } }: { clause: Clause }): JSX.Element {
  const rows = findings.map(({ name, measured, limit, ok }) => ({
    cells: [name, measured, limit, ok ? "Pass" : "Fail"],
    flagged: !ok,
  }));
  return (
    <details class="fold" open={status === "fail"}>
      <summary>
        <Badge tone={TONES[status]}>{status.replace("-", " ")}</Badge> {title} <span class="help">{clause}</span>
      </summary>
      <div class="body">
        <p class="help">{procedure}</p>
        {rows.length > 0 && <Table columns={["What", "Measured", "Limit", "Result"]} rows={rows} />}
      </div>
    </details>
  );
}

export function SelfTest(): JSX.Element {
  const about = useAbout();
  const last = useApi<{ result?: SelfTestResult }>(about("/self-test"));
  const timeZone = useTimeZone();
  const tools = (
    <>
      {last.value?.result && (
        <a class="button" href={about("/api/self-test/page")} target="_blank" rel="noopener">
          Printable report, with plots
        </a>
      )}
      <Action class="primary" run={() => api("POST", about("/self-test"))} after={last.reload}>
        Run the self-test
      </Action>
    </>
  );
  return (
    <Card title="47 CFR 11.31 to 11.33" tools={tools}>
      <p class="help">
        Measures the encoder and the decoder in software, at the output's levels. It makes no sound, the unit keeps
        monitoring, and it is no certification.
      </p>
      <Loaded from={last}>
        {({ result }) =>
          result ? (
            <>
              <p class={result.passed ? "callout good" : "callout bad"}>
                {summaryOf(result)}. Run on {timestamp(result.at, timeZone)}.
              </p>
              <div class="folds">
                {result.clauses.map((clause) => (
                  <ClauseFold key={clause.title} clause={clause} />
                ))}
              </div>
            </>
          ) : (
            <Empty>It has not been run yet.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
