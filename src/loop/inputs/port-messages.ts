/** Headers from data ports. They carry no audio, but stay open until their EOM, so that a copy with speech can join them. */

import type { Source } from "../../core/base/log-records.js";
import { seconds } from "../../core/base/time.js";
import { isNational } from "../../core/same/codes.js";
import { duplicateKey, type Header } from "../../core/same/header.js";
import type { MonitorHost } from "./monitor.js";

interface OpenMessage {
  readonly alert: string;
  readonly key: string;
  readonly resetAt: number;
}

export class PortMessages {
  private readonly open = new Map<string, OpenMessage>();

  constructor(private readonly host: MonitorHost) {}

  get any(): boolean {
    return this.open.size > 0;
  }

  header(source: Source, header: Header, mono: number): void {
    const key = duplicateKey(header);
    if (this.open.get(source.id)?.key === key) return;
    this.end(source.id);
    const { copy } = this.host.station.heard({ source, header, recovered: false });
    this.open.set(source.id, {
      alert: copy.id,
      key,
      resetAt: mono + seconds(this.host.settings().timing.resetSeconds),
    });
    // It goes at once, and waiting on air for a message that cannot come would be dead air.
    if (isNational(header.event)) this.host.station.message(copy.id, { state: "ended" });
  }

  end(port: string): void {
    const message = this.open.get(port);
    this.open.delete(port);
    if (message) this.host.station.message(message.alert, { state: "ended" });
  }

  /** Without `mono`, ends them all. */
  reset(mono = Number.POSITIVE_INFINITY): void {
    for (const [port, { resetAt }] of this.open) if (mono >= resetAt) this.end(port);
  }
}
