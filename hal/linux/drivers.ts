/** Opens whatever the settings can name. Devices on one card share it. The real board, the simulator and the doctor use it. */
import type {
  AudioOutput,
  AudioSource,
  Line,
  LineAddress,
  NamedDevices,
  OutputAddress,
  SourceAddress,
} from "../ports.js";
import { AlsaInputs } from "./capture.js";
import { openLine } from "./line.js";
import { AlsaOutputs } from "./playback.js";
import { openRadio } from "./radio.js";
import { openStream } from "./stream.js";

export class Drivers implements NamedDevices {
  readonly #inputs = new AlsaInputs();
  readonly #outputs = new AlsaOutputs();

  openSource(address: SourceAddress): AudioSource {
    if (address.kind === "alsa") return this.#inputs.open(address.device, address.channel);
    return address.kind === "radio" ? openRadio(address) : openStream(address);
  }

  /** `probed` resolves once `fault` is known. */
  openOutput(address: OutputAddress): AudioOutput & { readonly probed: Promise<void> } {
    return this.#outputs.open(address.device, address.channels);
  }

  openLine(address: LineAddress): Line {
    return openLine(address);
  }
}
