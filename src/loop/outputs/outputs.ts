/** The alert output and the speaker: carries out what the station's playout asks, and reports back. */
import type { AudioOutput, Board } from "../../../hal/ports.js";
import { outputAddress } from "../../core/settings/audio.js";
import type { Settings } from "../../core/settings/settings.js";
import type { Plan } from "../../core/station/effects.js";
import type { Playout } from "../../core/station/playout.js";
import type { MessageBuffers } from "../message-buffer.js";
import { Player } from "./player.js";
import { type Listenable, Speaker } from "./speaker.js";

type Role = Plan["output"];

export class Outputs {
  readonly speaker: Speaker;
  player: Player | undefined;
  private practising = false;
  private readonly devices = new Map<Role, { readonly name: string | undefined; readonly output: AudioOutput }>();

  constructor(
    private readonly board: Board,
    private readonly buffers: MessageBuffers,
    private readonly rate: number,
    private readonly settings: () => Settings,
  ) {
    this.speaker = new Speaker(board.clock, buffers, () => this.device("speaker"), settings);
  }

  get airFault(): string | undefined {
    return this.device("air").fault;
  }

  get speakerIsFree(): boolean {
    return !(this.player && this.practising);
  }

  play(plan: Plan, mono: number): void {
    this.practising = plan.output === "speaker";
    const playback = (this.practising ? this.speaker : this.device("air")).play(this.rate);
    this.player = new Player(plan, playback, this.rate, this.settings().output, this.buffers, mono);
  }

  tick(mono: number, playout: Playout, heard: Listenable | undefined): void {
    const result = this.player?.tick(mono, (phase) => playout.reached(phase));
    if (result) {
      this.player = undefined;
      playout.finished(result);
    }
    if (this.speakerIsFree) this.speaker.tick(mono, heard);
  }

  async close(): Promise<void> {
    this.player?.stop();
    this.speaker.stop();
    await Promise.all([...this.devices.values()].map(({ output }) => output.close()));
  }

  /** A change of device waits until nothing plays. */
  private device(role: Role): AudioOutput {
    const address = outputAddress(this.settings()[role === "air" ? "output" : "speaker"]);
    const name = JSON.stringify(address);
    const open = this.devices.get(role);
    if (open && (open.name === name || this.player)) return open.output;
    void open?.output.close();
    const output = this.board.openOutput(role, address);
    this.devices.set(role, { name, output });
    return output;
  }
}
