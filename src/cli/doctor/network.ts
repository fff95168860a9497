/** The plant's network. These only listen and read: no stream is sent, and no pin or route is written. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DiskDropFolder } from "../../../hal/linux/drop-folder.js";
import { addressToward } from "../../../hal/linux/rtp/announcer.js";
import { addressOfInterface, type RtpStreams } from "../../../hal/linux/rtp/streams.js";
import { NodeLink } from "../../../hal/linux/switches/node-link.js";
import { WatchedPoint } from "../../../hal/linux/switches/points.js";
import type { RtpOutput } from "../../../hal/network-ports.js";
import { isMulticast, streamName, switchName } from "../../../hal/wire/addresses.js";
import { inputsInUse } from "../../core/settings/audio.js";
import { inputStream } from "../../core/settings/audio-over-ip.js";
import type { Settings } from "../../core/settings/settings.js";
import type { NamedSwitch } from "../../core/settings/switches.js";
import type { DeviceCheck, Probed } from "./device-check.js";
import { type Finding, fail, warn } from "./finding.js";

const PATIENCE_MS = { node: 6000, quietPin: 2500, ptp: 20_000 };

async function waitFor(done: () => unknown, patienceMs: number): Promise<void> {
  for (const deadline = performance.now() + patienceMs; !done() && performance.now() < deadline; ) await sleep(50);
}

export async function probeStreamOut(stream: RtpOutput, name: string | undefined): Promise<Probed> {
  const byName = name !== undefined && isMulticast(stream.address);
  const local = byName ? addressOfInterface(name) : await addressToward(stream);
  if (local) return { text: `can be sent from ${local}` };
  return {
    fault: byName ? `the interface ${name} has no link or no IPv4 address` : `no route leads to ${stream.address}`,
  };
}

export function ptpCheck(domain: number, streams: RtpStreams): DeviceCheck {
  return {
    check: "PTP",
    where: `domain ${domain}`,
    vital: true,
    mend: "Check the grandmaster, audioNetwork.ptpDomain and the interface. In a plant without PTP, set audioNetwork.ptp to off.",
    alarm: "ptp-lost",
    async probe() {
      await waitFor(() => streams.status().ptp.state === "locked" || streams.status().ptp.fault, PATIENCE_MS.ptp);
      const { state, grandmaster, fault = "no grandmaster is heard" } = streams.status().ptp;
      return state === "locked" ? { text: `has the grandmaster ${grandmaster}` } : { fault };
    },
  };
}

export function switchCheck({ id, role, address }: NamedSwitch): DeviceCheck {
  const where = switchName(address);
  return {
    check: `Switch ${id}`,
    where,
    vital: role === "on-air",
    mend: "Check the node, its address, its password and the number of the port or pin. Then test it in the console.",
    alarm: `switch-failed:${id}`,
    async probe() {
      const link = new NodeLink(address, () => {});
      const point = new WatchedPoint(address, link);
      link.add(point);
      await waitFor(() => link.answers || link.fault, PATIENCE_MS.node);
      await waitFor(() => point.reading.closed !== undefined || point.reading.fault, PATIENCE_MS.quietPin);
      const { closed, fault } = point.reading;
      const refusal = role !== "contact" && link.loginRefusal && `it refused the login: "${link.loginRefusal}"`;
      const stuck =
        role === "on-air" && closed && "it is set, so program is off the air; starting the unit releases it";
      const cause = fault ?? (link.answers ? refusal || stuck : "there is no answer");
      link.close();
      if (cause) return { fault: `${where}: ${cause}` };
      return { text: closed === undefined ? "answers" : closed ? "reads as set" : "reads as released" };
    },
  };
}

export function folderCheck(path: string, alarm: string): DeviceCheck {
  return {
    check: "Automation folder",
    where: path,
    vital: true,
    mend: "Mount the share at /mnt/tocsin, and let the user tocsin write to it.",
    alarm,
    async probe() {
      const folder = new DiskDropFolder(path);
      await folder.probed;
      await folder.close();
      return { fault: folder.fault, text: "can be written" };
    },
  };
}

/** Inputs that anyone could feed, and, on the image, those that its firewall shuts out. */
export function checkStreamsIn(settings: Settings, made = "/run/tocsin-system"): Finding[] {
  const isImage = existsSync(join(made, "firewall.nft"));
  const rules = existsSync(join(made, "audio.nft")) ? readFileSync(join(made, "audio.nft"), "utf8") : "";
  return inputsInUse(settings).flatMap(({ number, rtp }) => {
    const stream = rtp && inputStream(rtp);
    if (!stream) return [];
    const rule = `${stream.address === "0.0.0.0" ? "" : `${stream.address} `}udp dport ${stream.port} accept`;
    const findings: Finding[] = [];
    if (!stream.sender) {
      const text = `input ${number} takes ${streamName(stream)} from anyone, and whoever can send it can forge an alert`;
      findings.push(warn("Stream sender", text, `Set inputs.${number}.rtp.sender to the address that sends it.`));
    }
    if (isImage && !rules.includes(rule)) {
      const mend =
        "Start the unit, and see `journalctl -u tocsin-audio-firewall`. An image without that service must be written again.";
      findings.push(fail("Firewall", `it has no rule for ${streamName(stream)}`, mend));
    }
    return findings;
  });
}
