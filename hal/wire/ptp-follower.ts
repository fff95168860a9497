/**
 * Learns the plant's time from the best master in one domain. It sends nothing, and sets no clock.
 *
 * A Sync can only be heard late, never early. So the least delayed of each second is kept, a line is laid through those,
 * and it is moved up to the best of them. The path's own delay, some microseconds on a LAN, is not measured.
 */
import type { PtpStatus } from "../network-ports.js";
import type { TimeLine } from "./media-clock.js";
import { type PtpMessage, parsePtp } from "./ptp.js";

const MOST_MASTERS = 16;
const MISSED_ANNOUNCES = 3;
const ANNOUNCE_MS = { shortest: 1000, longest: 16_000 };
const LOST_AFTER_MS = 8000;
const WINDOW_SECONDS = 32;
const SECONDS_TO_LOCK = 4;
/** So many seconds in a row this far off the line mean that the master's time was set. */
const JUMP = { ms: 5, seconds: 3 };
/** No crystal is further off. */
const GREATEST_DRIFT = 500e-6;

interface Master {
  readonly source: string;
  readonly grandmaster: string;
  readonly rank: string;
  readonly expiresAt: number;
  /** One Announce alone is not believed. */
  readonly confirmed: boolean;
}

interface Sample {
  readonly mono: number;
  /** The master's time less ours. */
  readonly offset: number;
}

const quantile = (values: number[], share: number): number =>
  values.sort((a, b) => a - b)[Math.floor(share * (values.length - 1))];

function lineThrough(samples: readonly Sample[]): TimeLine {
  const half = samples.length >> 1;
  const slopes = samples
    .slice(half)
    .map(({ mono, offset }, n) => (offset - samples[n].offset) / (mono - samples[n].mono));
  const drift = Math.max(-GREATEST_DRIFT, Math.min(GREATEST_DRIFT, quantile(slopes, 0.5)));
  const { mono } = samples[samples.length - 1];
  const offsets = samples.map((sample) => sample.offset + (mono - sample.mono) * drift);
  return { mono, time: mono + quantile(offsets, 0.8), drift };
}

export class PtpFollower {
  /** It stays when the master is lost, so that the streams run on at the last known pace. */
  line: TimeLine | undefined;
  readonly #masters = new Map<string, Master>();
  #master: Master | undefined;
  #grandmaster: string | undefined;
  /** The two halves come to different sockets, so either may be read first. */
  #sync: { sequence: number; mono: number; correction: number } | undefined;
  #followUp: { sequence: number; mono: number; time: number } | undefined;
  #best: Sample | undefined;
  #secondEndsAt = 0;
  #samples: Sample[] = [];
  #strays: Sample[] = [];

  constructor(readonly domain: number) {}

  accept(bytes: Uint8Array, mono: number): void {
    const message = parsePtp(bytes);
    if (message?.domain !== this.domain) return;
    if (message.type === "announce") this.#announced(message, mono);
    else if (message.source === this.#master?.source) this.#timed(message, mono);
  }

  status(mono: number): PtpStatus {
    if (!this.line) return { state: "listening" };
    const state = mono - this.line.mono < LOST_AFTER_MS ? "locked" : "lost";
    return { state, grandmaster: this.#grandmaster, ppm: Math.round(this.line.drift * 1e7) / 10 };
  }

  #announced({ source, grandmaster, rank, intervalMs }: PtpMessage & { type: "announce" }, mono: number): void {
    const masters = this.#masters;
    for (const [key, { expiresAt }] of masters) if (mono > expiresAt) masters.delete(key);
    const confirmed = masters.has(source);
    if (!confirmed && masters.size >= MOST_MASTERS) {
      const doubtful = [...masters.values()].find((master) => !master.confirmed);
      if (!doubtful) return;
      masters.delete(doubtful.source);
    }
    const interval = Math.max(ANNOUNCE_MS.shortest, Math.min(ANNOUNCE_MS.longest, intervalMs));
    masters.set(source, { source, grandmaster, rank, confirmed, expiresAt: mono + MISSED_ANNOUNCES * interval });
    const [best] = [...masters.values()].filter((one) => one.confirmed).sort((a, b) => (a.rank < b.rank ? -1 : 1));
    if (!best) return;
    if (best.grandmaster !== this.#master?.grandmaster) [this.#samples, this.#strays, this.#best] = [[], [], undefined];
    this.#master = best;
  }

  #timed({ type, sequence, time, correction }: PtpMessage & { type: "sync" | "follow-up" }, mono: number): void {
    if (type === "sync") this.#sync = { sequence, mono, correction };
    if (time !== undefined) this.#followUp = { sequence, mono, time: type === "sync" ? time : time + correction };
    const [sync, followUp] = [this.#sync, this.#followUp];
    if (!sync || sync.sequence !== followUp?.sequence || Math.abs(sync.mono - followUp.mono) > 1000) return;
    [this.#sync, this.#followUp] = [undefined, undefined];
    const sample = { mono: sync.mono, offset: followUp.time + sync.correction - sync.mono };
    if (!this.#best || sample.offset > this.#best.offset) this.#best = sample;
    if (sample.mono < this.#secondEndsAt) return;
    // A little short, so that a master which sends once a second gives a sample each time.
    this.#secondEndsAt = sample.mono + 900;
    this.#add(this.#best);
    this.#best = undefined;
  }

  #add(sample: Sample): void {
    const { line } = this;
    const isLocked = line && this.#samples.length >= SECONDS_TO_LOCK;
    const expected = isLocked ? line.time - line.mono + (sample.mono - line.mono) * line.drift : sample.offset;
    if (Math.abs(sample.offset - expected) > JUMP.ms) {
      this.#strays.push(sample);
      if (this.#strays.length < JUMP.seconds) return;
      this.#samples = this.#strays;
    } else this.#samples = [...this.#samples.slice(1 - WINDOW_SECONDS), sample];
    this.#strays = [];
    if (this.#samples.length < SECONDS_TO_LOCK) return;
    this.line = lineThrough(this.#samples);
    this.#grandmaster = this.#master?.grandmaster;
  }
}
