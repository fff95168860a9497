/** The unit's RTP inputs and outputs. However many there are, they share one thread each way, and one PTP follower. */
import { networkInterfaces } from "node:os";
import type { NetworkOptions, NetworkStatus, RtpOutput, RtpStream } from "../../network-ports.js";
import type { AudioSource, Playback, ProbedOutput } from "../../ports.js";
import { isMulticast, streamName } from "../../wire/addresses.js";
import { Announcer } from "./announcer.js";
import { type FirewallNeeds, flowsIn, flowsOut } from "./firewall-needs.js";
import { RingPlayback } from "./ring-playback.js";
import { SharedRing } from "./shared-ring.js";
import {
  PlannedThread,
  type ReceiverPlan,
  type ReceiverReport,
  type SenderPlan,
  type SenderReport,
} from "./threads.js";

/** Over five seconds and over one. */
const RING_SAMPLES = { input: 2 ** 18, output: 2 ** 16 };
/** A backlog is handed over in parts, so that no tick has seconds of audio to decode. */
const LONGEST_READ_SECONDS = 0.25;
const INTERFACE_EVERY_MS = 2000;
const PROBE_PATIENCE_MS = 5000;

interface Output {
  readonly stream: RtpOutput;
  readonly ring: SharedRing;
  readonly announcer: Announcer;
  sendFault?: string;
  probed(): void;
}

/** Only an interface that is up and has a link is listed. */
export const addressOfInterface = (name: string): string | undefined =>
  networkInterfaces()[name]?.find(({ family }) => family === "IPv4")?.address;

export class RtpStreams {
  readonly #inputs = new Map<number, ReceiverPlan["inputs"][number]>();
  readonly #outputs = new Map<number, Output>();
  readonly #receiver = new PlannedThread<ReceiverPlan, ReceiverReport>("receiver", (report) => {
    this.#report = report;
    this.#planSender();
  });
  readonly #sender = new PlannedThread<SenderPlan, SenderReport>("sender", ({ id, fault }) => {
    const output = this.#outputs.get(id);
    if (!output) return;
    output.sendFault = fault;
    output.probed();
  });
  #options: NetworkOptions = { discovery: false };
  #local: string | undefined;
  #watch: NodeJS.Timeout | undefined;
  #report: ReceiverReport | undefined;
  #lastId = 0;
  #planIsDue = false;
  #closed = false;

  constructor(private readonly tellFirewall: (needs: FirewallNeeds) => void = () => {}) {}

  configure(options: NetworkOptions): void {
    const name = options.interface;
    this.#options = options;
    this.#local = name && addressOfInterface(name);
    this.#replan();
    clearInterval(this.#watch);
    if (!name) return;
    this.#watch = setInterval(
      () => addressOfInterface(name) === this.#local || this.configure(options),
      INTERFACE_EVERY_MS,
    );
    this.#watch.unref();
  }

  openSource(stream: RtpStream, channel: number): AudioSource {
    const id = ++this.#lastId;
    const ring = SharedRing.create(RING_SAMPLES.input);
    const block = new Int16Array(LONGEST_READ_SECONDS * stream.rate);
    const fault = (): string | undefined => {
      const heard = this.#report?.received.find(({ inputs }) => inputs.includes(id));
      return this.#faultOf(stream, this.#receiver.fault ?? heard?.fault);
    };
    this.#inputs.set(id, { id, stream, channel, ring: ring.memory });
    this.#replan();
    return {
      rate: stream.rate,
      get fault() {
        return fault();
      },
      read: () => block.subarray(0, ring.read(block)),
      close: async () => {
        this.#inputs.delete(id);
        this.#replan();
      },
    };
  }

  openOutput(stream: RtpOutput): ProbedOutput {
    const id = ++this.#lastId;
    const ring = SharedRing.create(RING_SAMPLES.output);
    const output: Output = { stream, ring, announcer: new Announcer(stream), probed: () => {} };
    const fault = (): string | undefined => this.#outputFault(output);
    let current: Playback | undefined;
    this.#outputs.set(id, output);
    this.#replan();
    return {
      probed: new Promise((resolve) => {
        output.probed = resolve;
        setTimeout(resolve, PROBE_PATIENCE_MS).unref();
      }),
      get fault() {
        return fault();
      },
      play(rate) {
        current?.abort();
        // Played at another rate, the tones would be wrong.
        current = new RingPlayback(ring, rate, rate === stream.rate ? fault : () => `it cannot play at ${rate} Hz`);
        return current;
      },
      close: async () => {
        current?.abort();
        if (!this.#outputs.delete(id)) return;
        this.#replan();
        await output.announcer.close();
      },
    };
  }

  status(): NetworkStatus {
    const { received = [], announced = [], ptp, discoveryFault } = this.#report ?? {};
    const { ptpDomain, discovery } = this.#options;
    const trouble = this.#interfaceFault ?? this.#receiver.fault;
    const following = ptp && ptp.state !== "off" ? ptp : { state: "listening" as const };
    return {
      received: received.map(({ inputs: _, ...stream }) => stream),
      announced,
      sent: [...this.#outputs.values()].map((output) => {
        return { stream: output.stream, sdp: output.announcer.sdp, fault: this.#outputFault(output) };
      }),
      ptp: ptpDomain === undefined ? { state: "off" } : { ...following, fault: trouble ?? ptp?.fault },
      discoveryFault: discovery ? (trouble ?? discoveryFault) : undefined,
    };
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#watch);
    const announcers = [...this.#outputs.values()].map(({ announcer }) => announcer);
    this.#outputs.clear();
    await Promise.all([this.#receiver, this.#sender, ...announcers].map((part) => part.close()));
  }

  get #interfaceFault(): string | undefined {
    const name = this.#options.interface;
    return name && !this.#local ? `the interface ${name} has no link or no IPv4 address` : undefined;
  }

  /** Multicast never falls back on another interface: it would flood the office network. */
  #mayUse({ address }: RtpStream): boolean {
    return !isMulticast(address) || !this.#interfaceFault;
  }

  #faultOf(stream: RtpStream, cause: string | undefined): string | undefined {
    const text = this.#mayUse(stream) ? cause : this.#interfaceFault;
    return text && `stream ${streamName(stream)}: ${text}`;
  }

  #outputFault({ stream, sendFault }: Output): string | undefined {
    return this.#faultOf(stream, this.#sender.fault ?? sendFault);
  }

  /** Once for all the changes of one tick. */
  #replan(): void {
    if (this.#planIsDue) return;
    this.#planIsDue = true;
    queueMicrotask(() => {
      this.#planIsDue = false;
      const admit = flowsIn(this.#planReceiver());
      const mark = flowsOut(this.#planSender());
      if (!this.#closed) this.tellFirewall({ interface: this.#options.interface, admit, mark });
    });
  }

  #planReceiver(): ReceiverPlan {
    const inputs = [...this.#inputs.values()].filter(({ stream }) => this.#mayUse(stream));
    const { discovery = false, ptpDomain } = this.#interfaceFault ? {} : this.#options;
    const needed = !this.#closed && (inputs.length > 0 || discovery || ptpDomain !== undefined);
    if (!needed) this.#report = undefined;
    const plan = { local: this.#local, inputs, discovery, ptpDomain };
    this.#receiver.follow(needed ? plan : undefined);
    return plan;
  }

  #planSender(): SenderPlan["outputs"] {
    const usable = [...this.#outputs].filter(([, { stream }]) => this.#mayUse(stream));
    const outputs = usable.map(([id, { stream, ring }]) => ({ id, stream, ring: ring.memory }));
    const { plantTime, ptp } = this.#report ?? {};
    const domain = this.#options.ptpDomain;
    const clock = ptp?.grandmaster && domain !== undefined ? { grandmaster: ptp.grandmaster, domain } : undefined;
    this.#sender.follow(outputs.length > 0 ? { local: this.#local, outputs, plantTime } : undefined);
    for (const [, { stream, announcer }] of usable) {
      announcer.update(isMulticast(stream.address) ? this.#local : undefined, clock);
    }
    return outputs;
  }
}
