/**
 * The data port of 11.32(a)(2), (3) and 11.33(a)(1), (7): the on-air bytes, both ways.
 * As with audio, a header counts only when two of three bursts match exactly, and one EOM is enough.
 */
import type { Now } from "../../../hal/ports.js";
import { toAscii } from "../base/ascii.js";
import type { Verdict } from "../base/log-records.js";
import { seconds } from "../base/time.js";
import { isNational } from "../same/codes.js";
import { END_OF_MESSAGE, parseHeader } from "../same/header.js";
import { BURSTS_PER_MESSAGE } from "../same/signal.js";
import type { PortSettings } from "../settings/equipment.js";
import type { StationEvent } from "../station/events.js";
import { Allowance } from "./allowance.js";
import { BurstReader, burstBytes } from "./data-bursts.js";
import { NoiseWatch } from "./noise.js";
import { type PortEffect, type Protocol, write } from "./protocol.js";

/** From the end of one burst to the end of the next: the longest takes 9 s at 300 baud. */
const SAME_MESSAGE = seconds(12);
const NO_BYTES = new Uint8Array();

/** Duplicates are left out, so that two units wired to each other cannot pass a header back and forth. */
const VERDICTS_SENT: Readonly<Record<string, readonly Verdict[] | undefined>> = {
  selected: ["forward", "hold"],
  received: ["forward", "hold", "log"],
};

const threeTimes = (text: string): PortEffect => write(burstBytes(toAscii(text)).repeat(BURSTS_PER_MESSAGE));

export class EasDataPort implements Protocol {
  readonly #reader = new BurstReader();
  readonly #noise = new NoiseWatch();
  /** Far more than a state network carries. A flood of other headers cannot use up a national one's turn. */
  readonly #allowances = { national: new Allowance(5, seconds(10)), other: new Allowance(30, seconds(2)) };
  /** The last two bursts that have matched none. */
  #unmatched: string[] = [];
  #matched: string | undefined;
  #lastBurstAt = 0;
  #messageOpen = false;

  constructor(private readonly settings: PortSettings["data"]) {}

  receive(bytes: Uint8Array, { mono }: Now): PortEffect[] {
    if (!this.settings.receive) return [];
    const effects = mono - this.#lastBurstAt > SAME_MESSAGE ? this.#forgetBursts() : [];
    const { bursts, strays } = this.#reader.read(bytes, mono);
    if (strays) this.#noise.heard(strays, mono);
    for (const burst of bursts) {
      this.#lastBurstAt = mono;
      effects.push(...(burst === END_OF_MESSAGE ? this.#heardEom() : this.#heardBurst(burst, mono)));
    }
    return effects;
  }

  tick(now: Now): PortEffect[] {
    return [...this.receive(NO_BYTES, now), ...this.#noise.tick(now.mono)];
  }

  onEvent(event: StationEvent): PortEffect[] {
    const { send } = this.settings;
    if (event.type === "air-start" && send === "sent") return [threeTimes(event.header)];
    if (event.type === "air-end" && send === "sent") return [threeTimes(END_OF_MESSAGE)];
    if (event.type === "received" && VERDICTS_SENT[send]?.includes(event.verdict)) {
      return [threeTimes(event.alert.header), threeTimes(END_OF_MESSAGE)];
    }
    return [];
  }

  #heardBurst(text: string, mono: number): PortEffect[] {
    if (text === this.#matched) return [];
    if (!this.#unmatched.includes(text)) {
      this.#unmatched = [...this.#unmatched, text].slice(1 - BURSTS_PER_MESSAGE);
      return [];
    }
    this.#matched = text;
    this.#unmatched = [];
    const parsed = parseHeader(text);
    if (!parsed.ok) return [{ type: "rejected", header: text, text: `a header was refused: ${parsed.reason}` }];
    if (!this.#allowances[isNational(parsed.header.event) ? "national" : "other"].take(mono)) {
      return [{ type: "rejected", text: "headers are arriving faster than any real source sends; some are dropped" }];
    }
    this.#messageOpen = true;
    return [
      { type: "acted", bytes: burstBytes(text).repeat(2), text: "two copies of a header matched" },
      { type: "header", header: parsed.header },
    ];
  }

  #heardEom(): PortEffect[] {
    const effects = this.#forgetBursts();
    if (!this.#messageOpen) return effects;
    this.#messageOpen = false;
    return [...effects, { type: "acted", bytes: burstBytes(END_OF_MESSAGE), text: "an EOM came" }, { type: "eom" }];
  }

  #forgetBursts(): PortEffect[] {
    // One odd burst after a match is only that message's damaged third copy.
    const lone = this.#unmatched.length > (this.#matched ? 1 : 0) ? this.#unmatched.at(-1) : undefined;
    this.#unmatched = [];
    this.#matched = undefined;
    return lone ? [{ type: "rejected", header: lone, text: "a header was refused: no two copies matched" }] : [];
  }
}
