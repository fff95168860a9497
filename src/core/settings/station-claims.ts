/** What no two stations may both have. Each clash names both. */
import { streamName, switchName } from "../../../hal/wire/addresses.js";
import { senderField } from "../same/header.js";
import { type OutputSettings, outputAddress } from "./audio.js";
import type { PortSettings } from "./equipment.js";
import { MAIN_STATION } from "./stations.js";
import { type SwitchSettings, switchesOf } from "./switches.js";

interface Claimant extends SwitchSettings {
  readonly station: { readonly callSign: string };
  readonly weeklyTest: { readonly from: string; readonly to: string };
  readonly output: OutputSettings;
  readonly ports: Readonly<Record<string, PortSettings>>;
  readonly gpi: object;
  readonly relays: Readonly<Record<string, { readonly function: string }>>;
}

export interface Clash {
  readonly path: string[];
  readonly message: string;
}

type Claim = readonly [what: string, path: string[]];

const LISTS = { "on-air": "onAir", relay: "networkRelays", contact: "networkContacts" };

function claimsOf(claimant: Claimant): Claim[] {
  const { station, ports, gpi, relays } = claimant;
  const ofPort = ([name, { enabled, path, listen }]: [string, PortSettings]): Claim[] =>
    [`the port ${name}`, enabled && path && `the serial line ${path}`, enabled && listen && `TCP port ${listen.port}`]
      .filter((what) => typeof what === "string")
      .map((what) => [what, ["ports", name]]);
  return [
    [`the call sign ${senderField(station.callSign).trim()}`, ["station", "callSign"]],
    ...Object.keys(gpi).map((contact): Claim => [`contact ${contact}`, ["gpi", contact]]),
    ...Object.entries(relays).flatMap(([name, relay]): Claim[] =>
      relay.function === "none" ? [] : [[`the relay ${name}`, ["relays", name]]],
    ),
    ...Object.entries(ports).flatMap(ofPort),
    ...switchesOf(claimant).map(({ role, address }): Claim => [switchName(address), [LISTS[role]]]),
  ];
}

/** The same for stations that share an output, and take turns on it. Undefined where the settings name no device. */
export const outputKey = (output: OutputSettings): string | undefined => JSON.stringify(outputAddress(output));

/** They share some channels of a card and not others, so they could neither play together nor take turns. */
function overlapInPart(a: OutputSettings, b: OutputSettings): boolean {
  const [one, other] = [a, b].map(outputAddress);
  if (one?.kind !== "alsa" || other?.kind !== "alsa" || one.device !== other.device || outputKey(a) === outputKey(b))
    return false;
  return !one.channels || !other.channels || one.channels.some((channel) => other.channels?.includes(channel));
}

/** Two streams to one address would be mixed up by every receiver. */
function collide(a: OutputSettings, b: OutputSettings): boolean {
  const [one, other] = [a, b].map(outputAddress);
  if (one?.kind !== "rtp" || other?.kind !== "rtp") return false;
  return streamName(one.stream) === streamName(other.stream) && outputKey(a) !== outputKey(b);
}

export function clashesAmong(stations: ReadonlyMap<string, Claimant>): Clash[] {
  const clashes: Clash[] = [];
  const owners = new Map<string, string>();
  const named = (id: string): string => `${id} (${stations.get(id)?.station.callSign})`;
  for (const [id, settings] of stations) {
    const clash = (path: string[], message: string): number =>
      clashes.push({ path: id === MAIN_STATION ? path : ["stations", id, ...path], message });
    for (const [what, path] of claimsOf(settings)) {
      const owner = owners.get(what) ?? id;
      if (owner !== id) clash(path, `the stations ${named(owner)} and ${named(id)} both claim ${what}`);
      owners.set(what, owner);
    }
    for (const [other, { output }] of stations) {
      if (other === id) break;
      if (collide(output, settings.output))
        clash(
          ["output", "rtp"],
          `the stations ${named(other)} and ${named(id)} send different streams to one address: give them the same, or an address each`,
        );
      if (overlapInPart(output, settings.output))
        clash(
          ["output"],
          `the stations ${named(other)} and ${named(id)} share only some channels of ${output.alsa}: give them the same, or none in common`,
        );
    }
    if (id !== MAIN_STATION && settings.weeklyTest.from >= settings.weeklyTest.to)
      clash(["weeklyTest", "to"], "must be later than the start");
  }
  return clashes;
}
