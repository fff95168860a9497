/** The Sage ENDEC's news feed: each alert as a story between two tags, for a newsroom system or a logger. */
import type { Now } from "../../../hal/ports.js";
import { toAscii, wrapped } from "../base/ascii.js";
import type { Verdict } from "../base/log-records.js";
import { localTime, padded } from "../base/time.js";
import type { PortSettings } from "../settings/equipment.js";
import type { StationEvent } from "../station/events.js";
import type { AlertView } from "../station/status.js";
import { CRLF, type PortEffect, type Protocol, type StationFacts, write } from "./protocol.js";
import { sageText } from "./wording.js";

const LINE_WIDTH = 78;
/** A newsroom should not read out an alert that is stale, doubtful or already on its screen. */
const NEWSWORTHY: readonly Verdict[] = ["forward", "hold", "log"];

/** Text must not end its story, or pass for the header. */
const defused = (text: string): string => text.replace(/<(?=ENDEC)/gi, "< ").replace(/ZCZC-/gi, "ZCZC ");

export class SageNewsFeed implements Protocol {
  constructor(
    private readonly settings: PortSettings,
    private readonly station: StationFacts,
  ) {}

  onEvent(event: StationEvent, now: Now): PortEffect[] {
    if (event.type === "air-start") {
      return [this.#story(`Local Alert sent at ${this.#stamp(now)}`, event.alert, event.header)];
    }
    if (event.type !== "received" || !NEWSWORTHY.includes(event.verdict)) return [];
    const { alert } = event;
    return [this.#story(`Received at ${this.#stamp(now)} on monitor ${toAscii(alert.source.id)}`, alert, alert.header)];
  }

  #stamp(now: Now): string {
    const { year, month, day, hour, minute, second } = localTime(now.utc, this.station.timeZone());
    const twoDigits = (...fields: number[]): string[] => fields.map((field) => padded(field));
    return `${twoDigits(month, day, year % 100).join("/")} ${twoDigits(hour, minute, second).join(":")}`;
  }

  #story(status: string, alert: AlertView, header: string): PortEffect {
    const text = wrapped(defused(sageText(alert, this.settings.wording, this.station)), LINE_WIDTH);
    return write(["<ENDECSTART>", defused(status), ...text, toAscii(header), "<ENDECEND>", ""].join(CRLF));
  }
}
