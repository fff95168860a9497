import { type Command, Option } from "commander";
import { InputError } from "../core/base/errors.js";
import { weekStart } from "../core/base/time.js";
import { MAIN_STATION } from "../core/settings/stations.js";
import { LogReader } from "../io/store/log-reader.js";
import { readSettings } from "../io/store/settings.js";
import { lastSettingsOf } from "../io/store/settings-history.js";
import { weeklyReportPage } from "../reports/weekly/page.js";
import { weeklyReportText } from "../reports/weekly/text.js";
import { weekOf } from "../reports/weekly/week.js";
import { weeklyReport } from "../reports/weekly/weekly.js";
import { addDataOptions, emit, formatOf, openDataFolder, stationOption } from "./stored-data.js";

interface Options {
  data: string;
  station?: string;
  week?: string;
  html?: boolean;
  json?: boolean;
  output?: string;
}

async function report(options: Options): Promise<void> {
  const { data, station = MAIN_STATION, week, output } = options;
  const format = formatOf(options, ["html", "json"]);
  const flash = await openDataFolder(data);
  const settings = await readSettings(flash);
  const log = new LogReader(flash);
  const { timeZone } = (await lastSettingsOf(log, settings, station)).station;
  const now = Date.now();
  const wasLogging = async (when: number | string): Promise<boolean> =>
    (await log.search({ to: weekOf(when, timeZone).to, limit: 1 })).length > 0;
  const lastWeek = weekStart(now, timeZone) - 1;
  const named = week ?? ((await wasLogging(lastWeek)) ? "last" : "this");
  const when = named === "last" ? lastWeek : named === "this" ? now : named;
  if (weekOf(when, timeZone).from > now) throw new InputError(`the week of ${week} has not begun`);
  if (!(await wasLogging(when))) throw new InputError(`the log began after the week of ${weekOf(when, timeZone).name}`);
  let made = await weeklyReport(log, settings, when, now, station);
  if (!made.served && week === undefined) made = await weeklyReport(log, settings, now, now, station);
  if (!made.served)
    throw new InputError(`the unit did not serve ${station} in the week of ${made.week}; name a week with --week`);
  const layOut = format === "html" ? weeklyReportPage : weeklyReportText;
  await emit([format === "json" ? `${JSON.stringify(made)}\n` : layOut(made)], output);
}

export function define(command: Command): void {
  addDataOptions(command)
    .description("make the weekly report that the chief operator signs")
    .addOption(stationOption("whose report, on a unit that serves several (default: main)"))
    .option(
      "--week <date>",
      "any date in the week (Sunday to Saturday), or last, or this (default: last; this on a new unit)",
    )
    .addOption(new Option("--html", "a page to print; the default when the output ends in .html").conflicts("json"))
    .option("--json", "one JSON object; the default when the output ends in .json")
    .option("-o, --output <file>", "write to a file")
    .addHelpText("after", "\nExample:\n  tocsin report --week 2026-03-10 -o week.html")
    .action(report);
}
