/** One station's alert output: carries out what its playout asks, and reports back. */
import type { AudioOutput, Board } from "../../../hal/ports.js";
import { outputKey } from "../../core/settings/station-claims.js";
import { MAIN_STATION } from "../../core/settings/stations.js";
import type { Plan } from "../../core/station/effects.js";
import type { Station } from "../../core/station/station.js";
import type { MessageBuffers } from "../message-buffer.js";
import { OutputDevice } from "./output-device.js";
import { Player } from "./player.js";
import type { Speaker } from "./speaker.js";

export interface OutputParts {
  readonly board: Board;
  readonly buffers: MessageBuffers;
  readonly speaker: Speaker;
  /** Samples a second. */
  readonly rate: number;
  readonly simulated: boolean;
}

export class StationOutput {
  player: Player | undefined;
  private readonly device: OutputDevice;
  private owner: StationOutput = this;

  constructor(
    private readonly station: Station,
    private readonly parts: OutputParts,
  ) {
    this.device = new OutputDevice((address) => parts.board.openOutput("air", address, station.id));
  }

  get fault(): string | undefined {
    // The board's default card is the main station's.
    const { id, context } = this.station;
    const hasNone = id !== MAIN_STATION && !this.parts.simulated && outputKey(context.settings.output) === undefined;
    return hasNone ? "the settings name no output for this station" : this.air.fault;
  }

  /** A practice has the speaker. */
  get isPracticing(): boolean {
    return this.player?.plan.output === "speaker";
  }

  /** Stations on one output use the first one's device. */
  share(owner: StationOutput | undefined): void {
    this.owner = owner ?? this;
  }

  play(plan: Plan, mono: number): void {
    const { speaker, buffers, rate } = this.parts;
    const playback = (plan.output === "speaker" ? speaker : this.air).play(rate);
    this.player = new Player(plan, playback, rate, this.station.context.settings.output, buffers, mono);
  }

  tick(mono: number): void {
    const { player } = this;
    if (!player) return;
    const { playout, steering } = this.station;
    const result = player.tick(mono, (phase) => playout.reached(phase));
    steering.playing(player.place);
    if (!result) return;
    this.player = undefined;
    playout.finished(result);
  }

  async close(): Promise<void> {
    this.player?.stop();
    await this.device.close();
  }

  private get air(): AudioOutput {
    const { playout, context } = this.station;
    if (this.owner === this)
      return this.device.get(context.settings.output, Boolean(this.player) || playout.outputTaken);
    if (!this.player) void this.device.close();
    return this.owner.air;
  }
}
