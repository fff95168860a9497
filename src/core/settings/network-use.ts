/** What the unit as a whole needs of the audio network, given all its inputs and stations. */
import type { NetworkOptions } from "../../../hal/network-ports.js";
import { isMulticast } from "../../../hal/wire/addresses.js";
import { inputsInUse } from "./audio.js";
import { inputStream, outputStream } from "./audio-over-ip.js";
import type { Settings } from "./settings.js";
import { stationsOf } from "./stations.js";

export function networkOptions(settings: Settings): NetworkOptions {
  const { interface: name, discovery, ptp, ptpDomain } = settings.audioNetwork;
  const sends = [...stationsOf(settings).values()].some(
    ({ output: { rtp } }) => rtp && isMulticast(outputStream(rtp).address),
  );
  const receives = inputsInUse(settings).some(({ rtp }) => rtp && isMulticast(inputStream(rtp)?.address ?? ""));
  const isOn = (use: typeof ptp, needed: boolean): boolean => use === "on" || (use === "auto" && needed);
  return {
    interface: name,
    discovery: isOn(discovery, sends || receives),
    ptpDomain: isOn(ptp, sends) ? ptpDomain : undefined,
  };
}
