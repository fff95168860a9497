/** Opens whatever the settings can name, sharing cards, threads and connections. */
import type { PlantNetwork } from "../network-ports.js";
import {
  type AudioSource,
  channelNumber,
  type Line,
  type LineAddress,
  type NamedDevices,
  type OutputAddress,
  type ProbedOutput,
  type SourceAddress,
} from "../ports.js";
import { AlsaInputs } from "./capture.js";
import { DiskDropFolder } from "./drop-folder.js";
import { IcecastOutput } from "./icecast.js";
import { openLine } from "./line.js";
import { AlsaOutputs } from "./playback.js";
import { openRadio } from "./radio.js";
import { needsWriter } from "./rtp/firewall-needs.js";
import { RtpStreams } from "./rtp/streams.js";
import { openStream } from "./stream.js";
import { RemoteSwitches } from "./switches/switches.js";

export class Drivers {
  readonly #inputs = new AlsaInputs();
  readonly #outputs = new AlsaOutputs();

  constructor(readonly streams = new RtpStreams()) {}

  openSource(address: SourceAddress): AudioSource {
    if (address.kind === "alsa") return this.#inputs.open(address.device, address.channel);
    if (address.kind === "rtp") return this.streams.openSource(address.stream, channelNumber(address.channel));
    return address.kind === "radio" ? openRadio(address) : openStream(address);
  }

  openOutput(address: OutputAddress): ProbedOutput {
    if (address.kind === "alsa") return this.#outputs.open(address.device, address.channels);
    return address.kind === "rtp" ? this.streams.openOutput(address.stream) : new IcecastOutput(address.mount);
  }

  openLine(address: LineAddress): Line {
    return openLine(address);
  }
}

/** It releases the network switches that the last run in this data folder left set, so it is for the unit alone. */
export class UnitDrivers extends Drivers implements NamedDevices {
  readonly network: PlantNetwork;

  constructor(dataFolder: string) {
    super(new RtpStreams(needsWriter(dataFolder)));
    const switches = new RemoteSwitches(dataFolder);
    this.network = {
      configure: (options) => this.streams.configure(options),
      status: () => this.streams.status(),
      openSwitch: (address) => switches.openSwitch(address),
      openContact: (address) => switches.openContact(address),
      openFolder: (path) => new DiskDropFolder(path),
      close: async () => void (await Promise.all([switches.close(), this.streams.close()])),
    };
  }
}
