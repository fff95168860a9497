/** The objects and notifications of docs/TOCSIN-MIB.txt. A number, once given, keeps its meaning. */
import snmp, { type Mib, type Varbind } from "net-snmp";
import { toAscii } from "../../core/base/ascii.js";
import type { LogEntry } from "../../core/base/log-records.js";
import type { Instant } from "../../core/base/time.js";
import type { StationStatus, UnitStatus } from "../../core/station/status.js";
import { headerOf } from "../../io/store/log-reader.js";
import { type Subject, stationName, testWords, titleOf } from "./words.js";

/** Under netSnmpPlaypen, which is for local use: the project has no enterprise number. */
const ROOT = "1.3.6.1.4.1.8072.9999.9999.911";
const NOTIFICATIONS = `${ROOT}.0`;
const STATUS = `${ROOT}.1`;
const INPUT_ENTRY = `${ROOT}.2.1.1`;
const ALARM_ENTRY = `${ROOT}.3.1.1`;
const EVENT = `${ROOT}.4`;
const STATION_ENTRY = `${ROOT}.6.1.1`;
const SYSTEM = "1.3.6.1.2.1.1";

const { ObjectType, MaxAccess, MibProviderType } = snmp;
const DISPLAY_STRING = 255;
const LONGEST_HEADER = 320;

type Value = Omit<Varbind, "oid">;

const text = (value = "", longest = DISPLAY_STRING): Value => ({
  type: ObjectType.OctetString,
  value: toAscii(value).slice(0, longest),
});
const integer = (value: number): Value => ({ type: ObjectType.Integer, value: Math.round(value) });
const gauge = (value: number): Value => ({
  type: ObjectType.Gauge,
  value: Math.min(Math.max(Math.floor(value), 0), 2 ** 32 - 1),
});
const truth = (value: boolean): Value => integer(value ? 1 : 2);
const oneOf = (value: string, ...names: string[]): Value => integer(names.indexOf(value) + 1);
const unixTime = (at: Instant | undefined): Value => gauge((at ?? 0) / 1000);

export const upTime = ({ at, startedAt }: UnitStatus): number => Math.floor(Math.max(at - startedAt, 0) / 10) % 2 ** 32;

function addScalar(mib: Mib, oid: string, { type, value }: Value): void {
  mib.registerProvider({
    name: oid,
    oid,
    type: MibProviderType.Scalar,
    scalarType: type,
    maxAccess: MaxAccess["read-only"],
  });
  mib.setScalarValue(oid, value);
}

/** The first column is the index. */
function addTable(mib: Mib, oid: string, rows: Value[][]): void {
  if (rows.length === 0) return;
  const tableColumns = rows[0].map(({ type }, index) => ({
    number: index + 1,
    name: `${oid}.${index + 1}`,
    type,
    maxAccess: MaxAccess[index === 0 ? "not-accessible" : "read-only"],
  }));
  const maxAccess = MaxAccess["not-accessible"];
  mib.registerProvider({ name: oid, oid, type: MibProviderType.Table, maxAccess, tableColumns, tableIndex: [1] });
  for (const row of rows)
    mib.addTableRow(
      oid,
      row.map(({ value }) => value),
    );
}

function conditionOf({ mode, activity, holdOff, queue, alarms }: StationStatus): Value[] {
  const states = [oneOf(mode, "automatic", "manual"), truth(activity.onAir), truth(holdOff)];
  return [...states, gauge(queue.length), gauge(alarms.length)];
}

function lastSentOf({ recent }: StationStatus): Value[] {
  const [last] = recent.filter(({ sentAt }) => sentAt).sort((a, b) => Number(b.sentAt) - Number(a.sentAt));
  return [text(last?.header, LONGEST_HEADER), unixTime(last?.sentAt)];
}

export function mibOf(status: UnitStatus): Mib {
  const mib = snmp.createMib();
  const { stations } = status;
  addScalar(mib, `${SYSTEM}.1`, text(`Tocsin EAS encoder-decoder ${status.version}`));
  addScalar(mib, `${SYSTEM}.2`, { type: ObjectType.OID, value: ROOT });
  addScalar(mib, `${SYSTEM}.3`, { type: ObjectType.TimeTicks, value: upTime(status) });
  addScalar(mib, `${SYSTEM}.5`, text(stationName(status)));
  const scalars = [
    text(status.callSign),
    text(status.version),
    ...conditionOf(status),
    truth(status.clockTrusted),
    oneOf(status.feed.state, "off", "starting", "ok", "lost"),
    unixTime(status.feed.lastPollAt),
    ...lastSentOf(status),
    gauge((status.flash?.free ?? 0) / 1024),
  ];
  for (const [index, value] of scalars.entries()) addScalar(mib, `${STATUS}.${index + 1}`, value);
  addTable(
    mib,
    INPUT_ENTRY,
    status.inputs.map(({ number, name, state, rmsDb, lastTestAt }) => [
      integer(number),
      text(name),
      oneOf(state, "ok", "silent", "clipping", "gone", "noise"),
      integer(Math.max(rmsDb, -120)),
      unixTime(lastTestAt),
    ]),
  );
  addTable(
    mib,
    ALARM_ENTRY,
    status.alarms.map((alarm, index) => [
      integer(index + 1),
      text(alarm.code),
      text(alarm.text),
      unixTime(alarm.since),
      truth(alarm.acknowledged),
      ...(stations ? [text(alarm.station)] : []),
    ]),
  );
  const rows = stations?.map((one) => [text(one.id), text(one.callSign), ...conditionOf(one), ...lastSentOf(one)]);
  addTable(mib, STATION_ENTRY, rows ?? []);
  return mib;
}

export interface Trap {
  readonly oid: string;
  readonly varbinds: Varbind[];
}

const TRAP_NUMBERS = { raised: 1, cleared: 2, received: 3, "sent-start": 4, "sent-end": 5, test: 6 } as const;

interface Facts {
  at: Instant;
  words: string;
  code?: string;
  header?: string;
}

function trap(
  kind: keyof typeof TRAP_NUMBERS,
  { at, words, code, header }: Facts,
  { callSign, station }: Subject,
): Trap {
  const values = [unixTime(at), text(code), text(words), text(header, LONGEST_HEADER)];
  if (station) values.push(text(station));
  return {
    oid: `${NOTIFICATIONS}.${TRAP_NUMBERS[kind]}`,
    varbinds: [
      { oid: `${STATUS}.1.0`, ...text(callSign) },
      ...values.map((value, index) => ({ oid: `${EVENT}.${index + 1}.0`, ...value })),
    ],
  };
}

export function trapOf(entry: LogEntry, subject: (station?: string) => Subject): Trap | undefined {
  const whose = subject(entry.station);
  const facts = { at: entry.at, words: titleOf([entry], subject) };
  if (entry.kind === "alarm") return trap(entry.active ? "raised" : "cleared", { ...facts, code: entry.code }, whose);
  if (entry.kind !== "received" && entry.kind !== "sent-start" && entry.kind !== "sent-end") return undefined;
  return trap(entry.kind, { ...facts, code: headerOf(entry)?.event, header: entry.header }, whose);
}

export const testTrap = (status: UnitStatus): Trap => trap("test", { at: status.at, words: testWords(status) }, status);
