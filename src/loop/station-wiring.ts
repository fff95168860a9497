/** All that is one station's own around its decisions: its output, its relays, its contacts and its ports. */
import { type Now, RELAYS, type RelayName } from "../../hal/ports.js";
import { MAIN_STATION } from "../core/settings/stations.js";
import type { StationEffect } from "../core/station/effects.js";
import type { Station } from "../core/station/station.js";
import { type OutputParts, StationOutput } from "./outputs/station-output.js";
import type { Attachment } from "./wiring/attachment.js";
import { StationSwitches } from "./wiring/switches.js";

export class StationWiring {
  readonly output: StationOutput;
  readonly switches: StationSwitches;
  readonly attachments = new Map<string, Attachment>();
  readonly relays = Object.fromEntries(RELAYS.map((name) => [name, false])) as Record<RelayName, boolean>;

  constructor(
    readonly station: Station,
    private readonly parts: OutputParts,
    private readonly onRelay: (name: RelayName, closed: boolean) => void,
  ) {
    this.switches = new StationSwitches(station, parts.board.network);
    this.attachments.set("the network switches", this.switches);
    this.output = new StationOutput(station, parts, this.switches);
  }

  /** The board has one on-air relay, which is the main station's. Another's switch follows an auxiliary relay or a network pin. */
  setRelay(name: RelayName, closed: boolean): void {
    if (this.relays[name] === closed) return;
    this.relays[name] = closed;
    if (name !== "on-air" || this.station.id === MAIN_STATION) this.parts.board.pins.setRelay(name, closed);
    if (name === "on-air") this.switches.setOnAir(closed);
    this.onRelay(name, closed);
  }

  carryOut(effect: Exclude<StationEffect, { type: "open-microphone" }>, now: Now): void {
    const { output } = this;
    if (effect.type === "play") output.play(effect.plan, now.mono);
    else if (effect.type === "cut") output.player?.cut(effect.recall);
    else if (effect.type === "steer") output.player?.steer(effect.steering);
    else output.player?.switchMessage(effect.message, effect.from);
  }

  async close(): Promise<void> {
    this.setRelay("on-air", false);
    await Promise.allSettled([this.output, ...this.attachments.values()].map((part) => part.close()));
  }
}
