/** Stand-ins for the plant's nodes and folders. Like real ones, they outlive the unit. */
import type {
  DropFolder,
  DroppedFile,
  NetworkStatus,
  PinAddress,
  PlantNetwork,
  RemoteSwitch,
  SwitchAddress,
} from "../network-ports.js";
import { switchName } from "../wire/addresses.js";

export class SimulatedSwitch implements RemoteSwitch {
  /** What the node has. A test sets it, for a contact. */
  isSet = false;
  /** While set, the node cannot be reached. */
  fault: string | undefined;
  /** While set, the node answers and takes no write. */
  stuck = false;
  onChange: ((closed: boolean) => void) | undefined;
  private wanted: boolean | undefined;

  get closed(): boolean | undefined {
    this.settle();
    return this.fault ? undefined : this.isSet;
  }

  set(closed: boolean): void {
    this.wanted = closed;
    this.settle();
  }

  async close(): Promise<void> {
    if (this.wanted) this.set(false);
  }

  private settle(): void {
    if (this.fault || this.stuck || this.wanted === undefined || this.wanted === this.isSet) return;
    this.isSet = this.wanted;
    this.onChange?.(this.isSet);
  }
}

export class SimulatedFolder implements DropFolder {
  fault: string | undefined;
  readonly files: DroppedFile[] = [];

  async drop(files: readonly DroppedFile[]): Promise<string | undefined> {
    if (!this.fault) this.files.push(...files);
    return this.fault;
  }

  async close(): Promise<void> {}
}

export class SimulatedNetwork implements PlantNetwork {
  state: NetworkStatus = { received: [], announced: [], sent: [], ptp: { state: "off" } };
  private readonly switches = new Map<string, SimulatedSwitch>();
  private readonly folders = new Map<string, SimulatedFolder>();

  /** By its name in words, such as `Livewire GPO 1 pin 3 on 192.0.2.20`. */
  switch(name: string): SimulatedSwitch {
    if (!this.switches.has(name)) this.switches.set(name, new SimulatedSwitch());
    return this.switches.get(name) as SimulatedSwitch;
  }

  configure(): void {}

  status(): NetworkStatus {
    return this.state;
  }

  openSwitch(address: SwitchAddress): SimulatedSwitch {
    const opened = this.switch(switchName(address));
    opened.set(false);
    return opened;
  }

  openContact(address: PinAddress): SimulatedSwitch {
    return this.switch(switchName(address));
  }

  openFolder(path: string): SimulatedFolder {
    if (!this.folders.has(path)) this.folders.set(path, new SimulatedFolder());
    return this.folders.get(path) as SimulatedFolder;
  }

  async close(): Promise<void> {
    await Promise.all([...this.switches.values()].map((one) => one.close()));
  }
}
