/** The pages that anyone may read: inputs, alarms, the log and the network. */

import type { LogEntry } from "../../base/log-records.js";
import { timestamp } from "../../base/time.js";
import type { Alarm, InputStatus, UnitStatus } from "../../station/status.js";
import { type Context, command, type Page } from "../page.js";
import { alarmInWords, stationsWhere } from "../stations.js";
import { dayAndTime, hourAndMinute } from "../text.js";
import { action, type Item, link, menu } from "../widgets/menu.js";
import { reader } from "../widgets/reader.js";
import { levelInWords, meterFill } from "./status.js";

function inputFacts(input: InputStatus, timeZone: string): string[] {
  const { state, receiving, rmsDb, peakDb, lastBurst, lastTestAt } = input;
  return [
    `State: ${receiving ? "receiving" : state}`,
    `Level: ${levelInWords(rmsDb)}`,
    `Peak: ${levelInWords(peakDb)}`,
    `Last SNR: ${lastBurst ? `${Math.round(lastBurst.snrDb)} dB` : "none"}`,
    `Test: ${lastTestAt === undefined ? "none heard" : dayAndTime(lastTestAt, timeZone)}`,
  ];
}

function inputPage(opened: InputStatus): Page {
  const { number, name } = opened;
  const find = ({ status }: Context): InputStatus | undefined => status.inputs.find((input) => input.number === number);
  return reader(name, (context) => inputFacts(find(context) ?? opened, context.status.timeZone), {
    outdated: (context) => !find(context),
    select: ({ status }) =>
      status.listening === number
        ? { hint: "speaker off", step: { effect: command({ type: "listen" }) } }
        : { hint: "hear it", step: { effect: command({ type: "listen", input: number }) } },
  });
}

export function inputsMenu(): Page {
  const items = ({ status }: Context): Item[] =>
    status.inputs.map((input) => ({
      ...link(input.name, () => inputPage(input), String(input.number)),
      mark: status.listening === input.number ? "♪" : String(input.number),
      level: meterFill(input),
    }));
  return menu("Inputs", items, { empty: "Every input is turned off.", unitWide: true });
}

const keyOf = ({ code, station }: Alarm): string => `${station} ${code}`;

function alarmPage(opened: Alarm, { status }: Context): Page {
  const { code, since, station } = opened;
  const find = (now: Context): Alarm | undefined => now.status.alarms.find((alarm) => keyOf(alarm) === keyOf(opened));
  const whose = station ? stationsWhere(status, ({ id }) => id === station) : undefined;
  const step = { effect: command({ type: "acknowledge", code }, whose), close: 1 };
  const paragraphs = (now: Context): string[] => [
    alarmInWords(find(now) ?? opened, now.status),
    `Since ${dayAndTime(since, now.status.timeZone)}.`,
  ];
  return reader("Alarm", paragraphs, {
    outdated: (context) => !find(context),
    select: (context) => (find(context)?.acknowledged ? undefined : { hint: "acknowledge", step }),
  });
}

function acknowledgeAll(status: UnitStatus): Item {
  // The unit's own alarms are acknowledged with any station's.
  const alarmed = stationsWhere(status, ({ alarms }) => alarms.length > 0);
  return action("Acknowledge all", { effect: command({ type: "acknowledge" }, alarmed?.length ? alarmed : undefined) });
}

export function alarmsMenu(): Page {
  const items = ({ status }: Context): Item[] => [
    ...status.alarms.map((alarm) => ({
      ...link(alarmInWords(alarm, status), (now) => alarmPage(alarm, now), keyOf(alarm)),
      mark: alarm.acknowledged ? "✓" : "!",
    })),
    ...(status.alarms.some(({ acknowledged }) => !acknowledged) ? [acknowledgeAll(status)] : []),
  ];
  return menu("Alarms", items, { empty: "No alarms.", unitWide: true });
}

function entryPage(entry: LogEntry, timeZone: string): Page {
  const by = "by" in entry && !entry.text.includes(entry.by) ? `By ${entry.by}.` : "";
  const header = ("header" in entry && entry.header) || "";
  const [date, ...time] = timestamp(entry.at, timeZone).split(" ");
  return reader(`Log ${date}`, () => [time.join(" "), entry.text, by, header]);
}

/** A row has room for what was done, but not for who did it as well. */
function gist(entry: LogEntry): string {
  const author = "by" in entry ? `${entry.by}: ` : "";
  return entry.text.startsWith(author) ? entry.text.slice(author.length) : entry.text;
}

/** The entries as they stood when it was opened, newest first. */
export function logMenu({ entries, status: { timeZone } }: Context): Page {
  const items = entries().map((entry) =>
    link(`${hourAndMinute(entry.at, timeZone)} ${gist(entry)}`, () => entryPage(entry, timeZone), String(entry.seq)),
  );
  return menu("Log", items.reverse(), { empty: "The log is empty." });
}

export const networkPage = (): Page =>
  reader("Console address", ({ status: { addresses } }) =>
    addresses.length > 0 ? addresses : ["The console is not running, or there is no network."],
  );

export const aboutPage = (): Page =>
  reader("About", ({ status: { version, simulated, startedAt, timeZone, flash } }) => [
    `Tocsin ${version}`,
    `Started ${dayAndTime(startedAt, timeZone)}`,
    flash ? `${Math.round(flash.free / 1e6)} MB free` : "",
    simulated ? "Simulated hardware" : "",
  ]);
