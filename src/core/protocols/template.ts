/**
 * Lines of the station's own choosing, for RDS encoders, signs and automation. A cut-off text can change an order's meaning, so
 * the text goes out page by page, and the closing lines wait until every page has been shown.
 */
import type { Now } from "../../../hal/ports.js";
import { toAscii, wrapped } from "../base/ascii.js";
import { clockTime, seconds } from "../base/time.js";
import { formatHeader, sentBy } from "../same/header.js";
import type { PortSettings } from "../settings/equipment.js";
import { filled, type PlaceholderValues } from "../settings/placeholders.js";
import type { StationEvent } from "../station/events.js";
import type { AlertView } from "../station/status.js";
import { CRLF, type PortEffect, type Protocol, type StationFacts, write } from "./protocol.js";
import { particularsOf } from "./wording.js";

const LINE_ENDS = { crlf: CRLF, cr: "\r", lf: "\n", rml: "!", none: "" } as const;
const PROGRAM_TYPES = { emergency: "31", test: "30" } as const;

type Template = PortSettings["template"];

function withPreset(template: Template): Template {
  if (!template.rivendell) return template;
  const { startCart, endCart, label } = template.rivendell;
  const run = (cart: number | undefined): string[] => (cart ? [`EX ${cart}`] : []);
  return {
    ...template,
    start: [...run(startCart), ...(label ? ["LB EAS: {eventName} until {until}"] : [])],
    page: [],
    end: [...run(endCart), ...(label ? ["LB"] : [])],
    lineEnd: "rml",
  };
}

interface Showing {
  readonly id: string;
  readonly values: PlaceholderValues;
  readonly pages: readonly string[];
  shown: number;
  nextAt: number;
  onAir: boolean;
}

export class TemplatePort implements Protocol {
  #showing: Showing | undefined;
  /** Of the last alert whose closing lines were sent. */
  #ended: PlaceholderValues | undefined;

  private readonly settings: Template;

  constructor(
    settings: Template,
    private readonly station: StationFacts,
  ) {
    this.settings = withPreset(settings);
  }

  onEvent(event: StationEvent, now: Now): PortEffect[] {
    if (event.type === "air-start") {
      const values = this.#valuesOf(event.alert, event.header);
      const pages = this.settings.page.length > 0 ? wrapped(values["{text}"], this.settings.pageCharacters) : [];
      this.#showing = { id: event.alert.id, values, pages, shown: 0, nextAt: now.mono, onAir: true };
      return [...this.#send(this.settings.start, values), ...this.tick(now)];
    }
    if (event.type !== "air-end") return [];
    // The alert began before this machine did, and the encoder may still show it.
    if (!this.#showing) return this.#end(this.#valuesOf(event.alert, event.header));
    if (this.#showing.id !== event.alert.id) return [];
    this.#showing.onAir = false;
    return event.outcome === "complete" ? this.tick(now) : this.stop();
  }

  tick(now: Now): PortEffect[] {
    const showing = this.#showing;
    if (!showing || now.mono < showing.nextAt) return [];
    const { pages, values } = showing;
    if (!showing.onAir && showing.shown >= pages.length) return this.stop();
    if (pages.length <= 1 && showing.shown >= pages.length) return [];
    showing.nextAt = now.mono + seconds(this.settings.pageSeconds);
    return this.#send(this.settings.page, { ...values, "{page}": pages[showing.shown++ % pages.length] });
  }

  stop(): PortEffect[] {
    const showing = this.#showing;
    this.#showing = undefined;
    return showing ? this.#end(showing.values) : [];
  }

  /** An encoder keeps what it was last told, so one that missed the closing lines would signal an emergency for ever. */
  lineRestored(): PortEffect[] {
    if (this.#givesOrders) return [];
    if (!this.#showing) return this.#ended ? this.#end(this.#ended) : [];
    this.#showing.shown = 0;
    return this.#send(this.settings.start, this.#showing.values);
  }

  /** The pages can outlast the EOM by minutes, and nothing on flash says whether the closing lines followed them. */
  restarted(lastSent: AlertView): PortEffect[] {
    if (this.#givesOrders) return [];
    const header = particularsOf(lastSent, this.station)?.header;
    return header ? this.#end(this.#valuesOf(lastSent, formatHeader(sentBy(header, this.station.callSign())))) : [];
  }

  /** A macro that ran twice could skip an item of the log on air, so RML is never repeated. */
  get #givesOrders(): boolean {
    return this.settings.lineEnd === "rml";
  }

  #end(values: PlaceholderValues): PortEffect[] {
    this.#ended = values;
    return this.#send(this.settings.end, values);
  }

  #send(lines: readonly string[], values: PlaceholderValues): PortEffect[] {
    return lines.map((line) => write(filled(line, values) + LINE_ENDS[this.settings.lineEnd]));
  }

  #valuesOf(alert: AlertView, header: string): PlaceholderValues {
    const particulars = particularsOf(alert, this.station);
    // Commands are NAME=value, or end at an exclamation mark, so a value never holds the one that would start another.
    const [sign, standIn] = this.#givesOrders ? "!." : "=:";
    const asValue = (value: string): string => toAscii(value).replaceAll(sign, standIn);
    const text = asValue(alert.text);
    return {
      "{text}": text,
      "{page}": wrapped(text, this.settings.pageCharacters)[0],
      "{event}": asValue(alert.event),
      "{eventName}": asValue(alert.eventName),
      "{severity}": alert.severity,
      "{locations}": asValue(particulars?.places.join("; ") ?? ""),
      "{until}": particulars ? clockTime(particulars.until) : "",
      "{header}": asValue(header),
      "{callSign}": asValue(this.station.callSign()),
      "{pty}": PROGRAM_TYPES[alert.severity === "test" ? "test" : "emergency"],
    };
  }
}
