/** One station's alert output: carries out what its playout asks, and reports back. */
import type { AudioOutput, Board } from "../../../hal/ports.js";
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
}

export class StationOutput {
  player: Player | undefined;
  private readonly device: OutputDevice;

  constructor(
    private readonly station: Station,
    private readonly parts: OutputParts,
  ) {
    this.device = new OutputDevice((address) => parts.board.openOutput("air", address, station.id));
  }

  get fault(): string | undefined {
    return this.air.fault;
  }

  /** A practice has the speaker. */
  get isPracticing(): boolean {
    return this.player?.plan.output === "speaker";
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
    return this.device.get(this.station.context.settings.output, this.player !== undefined);
  }
}
