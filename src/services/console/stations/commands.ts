/** Which commands are a station's own. The rest work the inputs and the speaker, which every station shares. */
import type { Command } from "../../../core/station/commands.js";
import type { UnitStatus } from "../../../core/station/status.js";
import { Refusal } from "../http/refusal.js";
import { MAIN, type Sight, statusOf } from "./sight.js";

const STATION_COMMANDS: readonly Command["type"][] = [
  "send",
  "drop",
  "abort",
  "send-again",
  "originate",
  "end-message",
  "weekly-test",
  "announce",
  "calibrate",
  "mark-read",
  "acknowledge",
];

/** The command as this caller may give it to this station. */
export function addressed(command: Command, { station, stations }: Sight, status: UnitStatus): Command {
  // The log keeps the command as it was given, and scripts that name no station read it back.
  if (!stations) return command.station === undefined && station === MAIN ? command : { ...command, station };
  if (!STATION_COMMANDS.includes(command.type)) {
    throw new Refusal(403, `The ${command.type} command concerns the whole unit, and you have only some stations.`);
  }
  // With no live microphone on this station, it would end a message that someone else is recording.
  if (command.type === "end-message" && statusOf(status, station)?.onAir?.alert?.source.kind !== "local") {
    throw new Refusal(409, "No message is being spoken on this station.");
  }
  return command.type === "acknowledge" ? { ...command, station, stationOnly: true } : { ...command, station };
}
