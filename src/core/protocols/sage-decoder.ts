/** The Sage ENDEC's decoder output: a word for what became of a header, the header, and on the next line its text. */

import { toAscii } from "../base/ascii.js";
import type { Verdict } from "../base/log-records.js";
import type { PortSettings } from "../settings/equipment.js";
import type { StationEvent } from "../station/events.js";
import type { AlertView } from "../station/status.js";
import { CRLF, type PortEffect, type Protocol, type StationFacts, write } from "./protocol.js";
import { sageText } from "./wording.js";

/** A recovered header is not valid, so equipment never hears of it. */
const WORDS: Readonly<Record<Verdict, string | undefined>> = {
  forward: "match",
  hold: "match",
  log: "nomatch",
  expired: "nomatch",
  future: "nomatch",
  duplicate: "dup",
  recovered: undefined,
};

export class SageDecoder implements Protocol {
  constructor(
    private readonly settings: PortSettings,
    private readonly station: StationFacts,
  ) {}

  onEvent(event: StationEvent): PortEffect[] {
    if (event.type === "air-start") return this.#report("local", event.header, event.alert);
    if (event.type === "received") return this.#report(WORDS[event.verdict], event.alert.header, event.alert);
    return [];
  }

  #report(word: string | undefined, header: string, alert: AlertView): PortEffect[] {
    if (!word) return [];
    // Text must not pass for a report of its own.
    const text = sageText(alert, this.settings.wording, this.station).replace(/(local|match|dup):/gi, "$1 :");
    return [write(`${word}:${toAscii(header)}${CRLF}${text}${CRLF}`)];
  }
}
