/** The originator and event codes of 11.31(d) and (e), under their names since the 2022 order. */

export const ORIGINATORS: ReadonlyMap<string, string> = new Map([
  ["EAS", "EAS Participant"],
  ["CIV", "Civil authorities"],
  ["WXR", "National Weather Service"],
  ["PEP", "United States Government"],
]);

export type Severity = "warning" | "watch" | "advisory" | "test";

/**
 * `required` and `optional` codes are the FCC's, and the only ones that we originate. `retired` ones are still decoded
 * and logged. `weather-radio` ones are the NWS's own. `control` ones switch its transmitters and must never air.
 */
export type EventUse = "required" | "optional" | "retired" | "weather-radio" | "control";

export interface EventCode {
  readonly code: string;
  readonly name: string;
  readonly severity: Severity;
  readonly use: EventUse;
}

const TABLE: readonly [code: string, name: string, severity: Severity, use: EventUse][] = [
  ["EAN", "National Emergency Message", "warning", "required"],
  ["NPT", "Nationwide Test of the Emergency Alert System", "test", "required"],
  ["RMT", "Required Monthly Test", "test", "required"],
  ["RWT", "Required Weekly Test", "test", "required"],
  ["ADR", "Administrative Message", "advisory", "optional"],
  ["AVW", "Avalanche Warning", "warning", "optional"],
  ["AVA", "Avalanche Watch", "watch", "optional"],
  ["BZW", "Blizzard Warning", "warning", "optional"],
  ["BLU", "Blue Alert", "warning", "optional"],
  ["CAE", "Child Abduction Emergency", "warning", "optional"],
  ["CDW", "Civil Danger Warning", "warning", "optional"],
  ["CEM", "Civil Emergency Message", "warning", "optional"],
  ["CFW", "Coastal Flood Warning", "warning", "optional"],
  ["CFA", "Coastal Flood Watch", "watch", "optional"],
  ["DSW", "Dust Storm Warning", "warning", "optional"],
  ["EQW", "Earthquake Warning", "warning", "optional"],
  ["EVI", "Evacuation Immediate", "warning", "optional"],
  ["EWW", "Extreme Wind Warning", "warning", "optional"],
  ["FRW", "Fire Warning", "warning", "optional"],
  ["FFW", "Flash Flood Warning", "warning", "optional"],
  ["FFA", "Flash Flood Watch", "watch", "optional"],
  ["FFS", "Flash Flood Statement", "advisory", "optional"],
  ["FLW", "Flood Warning", "warning", "optional"],
  ["FLA", "Flood Watch", "watch", "optional"],
  ["FLS", "Flood Statement", "advisory", "optional"],
  ["HMW", "Hazardous Materials Warning", "warning", "optional"],
  ["HWW", "High Wind Warning", "warning", "optional"],
  ["HWA", "High Wind Watch", "watch", "optional"],
  ["HUW", "Hurricane Warning", "warning", "optional"],
  ["HUA", "Hurricane Watch", "watch", "optional"],
  ["HLS", "Hurricane Statement", "advisory", "optional"],
  ["LEW", "Law Enforcement Warning", "warning", "optional"],
  ["LAE", "Local Area Emergency", "warning", "optional"],
  ["MEP", "Missing and Endangered Persons", "warning", "optional"],
  ["NMN", "Network Message Notification", "advisory", "optional"],
  ["TOE", "911 Telephone Outage Emergency", "warning", "optional"],
  ["NUW", "Nuclear Power Plant Warning", "warning", "optional"],
  ["DMO", "Practice/Demo Warning", "test", "optional"],
  ["RHW", "Radiological Hazard Warning", "warning", "optional"],
  ["SVR", "Severe Thunderstorm Warning", "warning", "optional"],
  ["SVA", "Severe Thunderstorm Watch", "watch", "optional"],
  ["SVS", "Severe Weather Statement", "advisory", "optional"],
  ["SPW", "Shelter in Place Warning", "warning", "optional"],
  ["SMW", "Special Marine Warning", "warning", "optional"],
  ["SPS", "Special Weather Statement", "advisory", "optional"],
  ["SSA", "Storm Surge Watch", "watch", "optional"],
  ["SSW", "Storm Surge Warning", "warning", "optional"],
  ["TOR", "Tornado Warning", "warning", "optional"],
  ["TOA", "Tornado Watch", "watch", "optional"],
  ["TRW", "Tropical Storm Warning", "warning", "optional"],
  ["TRA", "Tropical Storm Watch", "watch", "optional"],
  ["TSW", "Tsunami Warning", "warning", "optional"],
  ["TSA", "Tsunami Watch", "watch", "optional"],
  ["VOW", "Volcano Warning", "warning", "optional"],
  ["WSW", "Winter Storm Warning", "warning", "optional"],
  ["WSA", "Winter Storm Watch", "watch", "optional"],
  ["NIC", "National Information Center", "advisory", "retired"],
  ["EAT", "Emergency Action Termination", "advisory", "retired"],
  ["SQW", "Snow Squall Warning", "warning", "weather-radio"],
  ["TXB", "Transmitter Backup On", "advisory", "control"],
  ["TXF", "Transmitter Carrier Off", "advisory", "control"],
  ["TXO", "Transmitter Carrier On", "advisory", "control"],
  ["TXP", "Transmitter Primary On", "advisory", "control"],
];

export const EVENTS: ReadonlyMap<string, EventCode> = new Map(
  TABLE.map(([code, name, severity, use]) => [code, { code, name, severity, use }]),
);

export function eventName(code: string): string {
  return EVENTS.get(code)?.name ?? `Unknown Event ${code}`;
}

export function originatorName(code: string): string {
  return ORIGINATORS.get(code) ?? `Unknown Originator ${code}`;
}

/** A code that is newer than this table counts as a warning: understating it is the worse mistake. */
export function severityOf(code: string): Severity {
  return EVENTS.get(code)?.severity ?? "warning";
}

export function mayOriginate(code: string): boolean {
  const use = EVENTS.get(code)?.use;
  return use === "required" || use === "optional";
}

/** 11.51(m)(2), (n): these go to air at once, in any mode. */
export function isNational(code: string): boolean {
  return code === "EAN" || code === "NPT";
}

/** Threats to life that give minutes of notice at most. */
export const IMMINENT_EVENTS: readonly string[] = ["TOR", "EWW", "EQW", "TSW"];

export const isImminent = (code: string): boolean => IMMINENT_EVENTS.includes(code);
