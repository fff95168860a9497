import type { LineAddress } from "../../../hal/ports.js";
import type { PortSettings } from "../settings/equipment.js";
import { EasDataPort } from "./eas-data.js";
import type { Protocol, StationFacts } from "./protocol.js";
import { SageCharacterGenerator } from "./sage-cgen.js";
import { SageDecoder } from "./sage-decoder.js";
import { SageNewsFeed } from "./sage-news.js";
import { TemplatePort } from "./template.js";
import { TftPort } from "./tft.js";

export function protocolFor(settings: PortSettings, station: StationFacts): Protocol {
  switch (settings.protocol) {
    case "tft-cg":
      return new TftPort(settings, station);
    case "eas-data":
      return new EasDataPort(settings.data);
    case "sage-cgen":
      return new SageCharacterGenerator(settings, station);
    case "sage-decoder":
      return new SageDecoder(settings, station);
    case "sage-news":
      return new SageNewsFeed(settings, station);
    case "template":
      return new TemplatePort(settings.template, station);
  }
}

export function lineAddressOf({ protocol, path, baud, listen, connect, udp }: PortSettings): LineAddress | undefined {
  if (path) return { kind: "serial", path, baud: baud ?? (protocol === "eas-data" ? 1200 : 9600) };
  if (listen) return { kind: "tcp-server", ...listen };
  if (udp) return { kind: "udp", ...udp };
  return connect && { kind: "tcp-client", ...connect };
}
