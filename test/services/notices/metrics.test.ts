import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { prometheusMetrics } from "../../../src/services/notices/metrics.js";
import { dataBursts, station, TORNADO } from "../../core/protocols/support.js";
import { scratchFolder } from "../../support/tocsin.js";

const RULES = resolve("docs/prometheus-rules.yml");
const promtool = (args, input = undefined) =>
  execFileSync("promtool", args, { input, encoding: "utf8", stdio: "pipe" });

async function troubledUnit(stations = {}) {
  const off = { enabled: false };
  const inputs = { 1: { name: 'WJR "AM" \\ 760' }, 2: off, 3: off, 4: off };
  const unit = await station({ mode: "manual", inputs, stations, ports: { com1: { protocol: "eas-data" } } });
  unit.send("com1", dataBursts(TORNADO) + dataBursts("NNNN"));
  await unit.sim.run(1);
  unit.sim.board.line("com1").fault = "unplugged";
  await unit.sim.run(1);
  return prometheusMetrics(unit.sim.running.unit.status());
}

test("promtool takes the metrics, whatever an input is called", async () => {
  const metrics = await troubledUnit();
  expect(promtool(["check", "metrics"], metrics)).toBe("");
  expect(metrics).toContain('tocsin_input_up{input="1",name="WJR \\"AM\\" \\\\ 760",role="monitor"} 1\n');
});

test("only a unit with several stations labels their samples", async () => {
  expect(await troubledUnit()).not.toMatch(/station=|station_info/);
  const metrics = await troubledUnit({ am: { station: { callSign: "WABC/AM" }, mode: "automatic" } });
  expect(promtool(["check", "metrics"], metrics)).toBe("");
  expect(metrics.split("\n")).toEqual(
    expect.arrayContaining([
      'tocsin_station_info{station="am",call_sign="WABC/AM"} 1',
      'tocsin_automatic{station="am"} 1',
      'tocsin_alerts_waiting{state="held",station="main"} 1',
      'tocsin_alerts_waiting{state="held",station="am"} 0',
      'tocsin_alarm_active{code="port-failed:com1",station="main"} 1',
    ]),
  );
});

test("the example rules use only real metrics, and fire for a unit in trouble", async () => {
  const metrics = await troubledUnit();
  for (const name of readFileSync(RULES, "utf8").match(/tocsin_\w+/g)) expect(metrics).toContain(`# TYPE ${name} `);
  const series = [...metrics.matchAll(/^(tocsin.*) (\S+)$/gm)].map(([, name, value]) => ({
    series: name,
    values: `${value}+0x20`,
  }));
  const firing = ["EasLoopStopped", "EasTooFewSources", "EasAlarm", "EasAlertHeld", "EasClockWrong"];
  const expected = firing.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 }));
  const query = { expr: 'count by (alertname) (ALERTS{alertstate="firing"})', eval_time: "15m", exp_samples: expected };
  const file = join(scratchFolder(), "rules-test.json");
  writeFileSync(
    file,
    JSON.stringify({
      rule_files: [RULES],
      tests: [{ interval: "1m", input_series: series, promql_expr_test: [query] }],
    }),
  );
  expect(promtool(["test", "rules", file])).toContain("SUCCESS");
});
