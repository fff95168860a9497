/** Tells the image's firewall what the streams need. The unit may not change the rules itself, so it leaves a file. */
import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { PTP } from "../../wire/ptp.js";
import { SAP } from "../../wire/sap.js";
import type { ReceiverPlan, SenderPlan } from "./threads.js";

export const NEEDS_PATH = "run/audio-network.json";

export interface Flow {
  readonly address: string;
  readonly port: number;
  readonly sender?: string;
}

export interface FirewallNeeds {
  readonly interface?: string;
  readonly admit: readonly Flow[];
  /** As audio, which switches forward first. */
  readonly mark: readonly Flow[];
}

export function flowsIn({ inputs, discovery, ptpDomain }: ReceiverPlan): Flow[] {
  return [
    ...inputs.map(({ stream: { address, port, sender } }) => ({ address, port, sender })),
    ...(discovery ? [{ address: SAP.address, port: SAP.port }] : []),
    ...(ptpDomain === undefined ? [] : [PTP.eventPort, PTP.generalPort]).map((port) => ({
      address: PTP.address,
      port,
    })),
  ];
}

export const flowsOut = (outputs: SenderPlan["outputs"]): Flow[] =>
  outputs.map(({ stream: { address, port } }) => ({ address, port }));

export function needsWriter(dataFolder: string): (needs: FirewallNeeds) => void {
  const path = join(dataFolder, NEEDS_PATH);
  let written = "";
  let writing = Promise.resolve();
  return (needs) => {
    const text = JSON.stringify(needs);
    if (text === written) return;
    written = text;
    writing = writing
      .then(async () => {
        await mkdir(dirname(path), { recursive: true });
        await writeFile(`${path}.new`, text);
        await rename(`${path}.new`, path);
      })
      // A stream that is shut out raises its own alarm.
      .catch(() => {});
  };
}
