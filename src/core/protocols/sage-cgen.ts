/** The Sage ENDEC's generic character generator output: STX, a severity digit, the text, ETX. */
import type { Now } from "../../../hal/ports.js";
import { wrapped } from "../base/ascii.js";
import { seconds } from "../base/time.js";
import type { Severity } from "../same/codes.js";
import type { PortSettings } from "../settings/equipment.js";
import type { StationEvent } from "../station/events.js";
import { ETX, type PortEffect, type Protocol, STX, type StationFacts, write } from "./protocol.js";
import { sageText } from "./wording.js";

const DIGITS: Readonly<Record<Severity, string>> = { warning: "1", watch: "2", advisory: "2", test: "3" };
/** The inserter never says when a crawl is over, so the next part waits as long as a slow one takes. */
const CHARACTERS_PER_SECOND = 12;

export class SageCharacterGenerator implements Protocol {
  #frames: string[] = [];
  #nextAt = 0;

  constructor(
    private readonly settings: PortSettings,
    private readonly station: StationFacts,
  ) {}

  onEvent(event: StationEvent, now: Now): PortEffect[] {
    if (event.type === "air-end" && event.outcome === "aborted") this.#frames = [];
    if (event.type !== "air-start") return [];
    const parts = wrapped(sageText(event.alert, this.settings.wording, this.station), this.settings.cgen.maxCharacters);
    this.#frames = parts.map((part) => STX + DIGITS[event.alert.severity] + part + ETX);
    this.#nextAt = now.mono;
    return this.tick(now);
  }

  tick(now: Now): PortEffect[] {
    const frame = now.mono >= this.#nextAt ? this.#frames.shift() : undefined;
    if (!frame) return [];
    this.#nextAt = now.mono + seconds(frame.length / CHARACTERS_PER_SECOND);
    return [write(frame)];
  }
}
