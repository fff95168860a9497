/** Headers from data ports. They carry no audio, but stay open until their EOM, so that a copy with speech can join them. */
import type { Source } from "../../core/base/log-records.js";
import { Channel } from "../../core/listening/channel.js";
import { isNational } from "../../core/same/codes.js";
import type { Header } from "../../core/same/header.js";
import type { Cluster } from "../../core/station/cluster.js";

export class PortMessages {
  private readonly channels = new Map<string, Channel>();

  constructor(
    private readonly cluster: Cluster,
    private readonly mono: () => number,
  ) {}

  get any(): boolean {
    for (const { inMessage } of this.channels.values()) if (inMessage) return true;
    return false;
  }

  header(source: Source, header: Header): void {
    const { cluster, mono } = this;
    const heard = { source, header, recovered: false };
    const channel =
      this.channels.get(source.id) ??
      new Channel({
        // With no audio, even an EAN has nothing that could run on.
        heard: (one) => ({ ...cluster.heard(one), endless: false }),
        codesOnly: (copy) => cluster.codesOnly(copy),
        stalled: () => {},
        resetSeconds: () => cluster.resetSeconds(),
      });
    this.channels.set(source.id, channel);
    channel.header(heard, {}, ({ copy }) => {
      const since = mono();
      // It goes at once, and waiting on air for a message that cannot come would be dead air.
      if (isNational(header.event)) cluster.codesOnly(copy);
      return {
        get messageSeconds() {
          return (mono() - since) / 1000;
        },
        end: () => cluster.codesOnly(copy),
      };
    });
  }

  eom(port: string): void {
    this.channels.get(port)?.eom();
  }

  tick(): void {
    for (const channel of this.channels.values()) channel.tick();
  }

  reset(): void {
    for (const channel of this.channels.values()) channel.eom();
  }
}
