/** What all the stations' streams share: the interface, SAP and PTP, and their alarms. */
import type { NetworkStatus } from "../../../hal/network-ports.js";
import type { Now } from "../../../hal/ports.js";
import { streamName } from "../../../hal/wire/addresses.js";
import { minutes, seconds } from "../../core/base/time.js";
import { networkOptions } from "../../core/settings/network-use.js";
import type { Settings } from "../../core/settings/settings.js";
import type { Attachment, Host } from "./attachment.js";
import type { SwitchView } from "./switches.js";

/** Several times what a lock takes with the slowest usual master. */
const TIME_TO_LOCK = seconds(30);
/** Well below what costs an alert, and well above what a sound network loses. */
const LOSS = { share: 0.002, over: minutes(1) };

export interface NetworkView extends NetworkStatus {
  readonly discovery: boolean;
  readonly switches: readonly SwitchView[];
}

export class AudioNetwork implements Attachment {
  #domain: number | undefined;
  #listeningSince: number | undefined;
  #dueAt = { ptp: 0, loss: 0 };
  #counts = new Map<string, { readonly received: number; readonly lost: number }>();

  constructor(private readonly host: Host) {}

  configure(settings: Settings): void {
    const options = networkOptions(settings);
    if (options.ptpDomain !== this.#domain) this.#listeningSince = undefined;
    this.#domain = options.ptpDomain;
    this.host.board.network.configure(options);
  }

  tick({ mono }: Now): void {
    if (mono < this.#dueAt.ptp) return;
    this.#dueAt.ptp = mono + seconds(1);
    const { ptp, received } = this.host.board.network.status();
    this.host.alarm("ptp-lost", this.#ptpTrouble(ptp, mono));
    if (mono < this.#dueAt.loss) return;
    this.#dueAt.loss = mono + LOSS.over;
    this.host.alarm("stream-loss", this.#losses(received));
  }

  onEvent(): void {}

  async close(): Promise<void> {}

  #ptpTrouble({ state, grandmaster, fault }: NetworkStatus["ptp"], mono: number): string | undefined {
    this.#listeningSince = state === "listening" ? (this.#listeningSince ?? mono) : undefined;
    const effect = "The output streams run free, and receivers that follow PTP may mute them.";
    if (state === "lost") return `The PTP grandmaster ${grandmaster} is lost. ${effect}`;
    if (mono - (this.#listeningSince ?? mono) < TIME_TO_LOCK) return undefined;
    return `No PTP grandmaster is heard in domain ${this.#domain}${fault ? `: ${fault}` : ""}. ${effect}`;
  }

  #losses(streams: NetworkStatus["received"]): string | undefined {
    const before = this.#counts;
    this.#counts = new Map(streams.map((counts) => [streamName(counts.stream), counts]));
    const lossy = [...this.#counts].flatMap(([name, counts]) => {
      const [lost, received] = (["lost", "received"] as const).map(
        (key) => counts[key] - (before.get(name)?.[key] ?? 0),
      );
      return lost > 0 && lost > LOSS.share * received
        ? [`${name} lost ${((100 * lost) / (lost + received)).toFixed(1)}%`]
        : [];
    });
    return lossy.length > 0 ? `In the last minute, the stream ${lossy.join(", and ")} of its packets.` : undefined;
  }
}
