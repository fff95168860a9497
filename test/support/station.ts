/** Builds alerts as other stations send them, replays them through the whole unit, and listens to what went on air. */
import { expect } from "vitest";
import { attention, burst, DEFAULT_LEVELS } from "../../src/core/dsp/modulator.js";
import { Receiver } from "../../src/core/dsp/receiver/receiver.js";
import { joined } from "../../src/core/dsp/samples.js";
import { samplesOf } from "../../src/core/dsp/sound.js";
import { MESSAGE_RATE as RATE } from "../../src/core/same/signal.js";
import { speak } from "../../src/io/speech/speak.js";
import { LogReader } from "../../src/io/store/log.js";
import { SimulatedUnit } from "../../src/loop/replay/simulated-unit.js";
import { CONFIG, ours, START } from "./headers.js";

export * from "./headers.js";
export { joined, RATE };

const LEVELS = { ...DEFAULT_LEVELS, fsk: -14, tone853: -20, tone960: -20 };

const quiet = (samples) => samples.map((sample) => sample / 4);
export const [OPENING, FILLER, CLOSING, OTHER_VOICE] = (
  await Promise.all(
    [
      "Take cover now.",
      "Stay away from windows, and listen for more.",
      "Goodbye, over and out.",
      "Only the river road is open.",
    ].map((words) => speak(words, { voice: "espeak-ng" })),
  )
).map(quiet);

export const silence = (seconds) => new Int16Array(Math.round(seconds * RATE));
export const tones = (seconds = 8) => samplesOf(attention(RATE, LEVELS, seconds));
export const bursts = (text, count = 3) =>
  joined(Array(count).fill(joined([samplesOf(burst(text, RATE, LEVELS)), silence(1)])));

export function voice(seconds = 4) {
  const middle = silence(Math.max(seconds - (OPENING.length + CLOSING.length) / RATE, 0));
  return joined([OPENING, middle.map((_, n) => FILLER[n % FILLER.length]), CLOSING]);
}

/** Without a message, it is a header and an EOM alone. */
export function alert(text, { message = voice(), tone = message.length > 0 ? tones(2) : silence(0), eoms = 3 } = {}) {
  return joined([bursts(text), tone, message, silence(message.length > 0 ? 1 : 0), bursts("NNNN", eoms)]);
}

export const codesOnly = (text) => alert(text, { message: silence(0) });

/** Whether the loudest stretch of `clip` is somewhere in `sound`, at any level. */
export function carries(sound, clip) {
  const likeness = (at, from, length) => {
    let [product, a, b] = [0, 1, 1];
    for (let n = 0; n < length; n++) {
      product += sound[at + n] * clip[from + n];
      a += sound[at + n] ** 2;
      b += clip[from + n] ** 2;
    }
    return product / Math.sqrt(a * b);
  };
  const length = Math.round(RATE / 5);
  const from = Math.min(clip.indexOf(clip.reduce((most, sample) => Math.max(most, sample))), clip.length - length);
  // The signs at the clip's peaks rule out nearly every place cheaply.
  const peaks = Array.from({ length }, (_, n) => n)
    .sort((a, b) => Math.abs(clip[from + b]) - Math.abs(clip[from + a]))
    .slice(0, 12);
  for (let at = 0; at + length <= sound.length; at++) {
    let agreed = 0;
    while (agreed < peaks.length && sound[at + peaks[agreed]] * clip[from + peaks[agreed]] > 0) agreed++;
    if (agreed === peaks.length && likeness(at, from, 32) > 0.9 && likeness(at, from, length) > 0.9) return true;
  }
  return false;
}

export class Bench {
  events = [];
  private parts = [];
  sim: SimulatedUnit;

  static async start(config = {}, options = {}) {
    const bench = new Bench();
    bench.sim = await SimulatedUnit.start({
      start: START,
      config: { ...CONFIG, ...config },
      onEvent: (event) => bench.events.push(event),
      onAir: (position, samples) => bench.parts.push({ position, samples: samples.slice() }),
      ...options,
    });
    return bench;
  }

  get board() {
    return this.sim.board;
  }

  get status() {
    return this.sim.running.unit.status();
  }

  get alarms() {
    return this.status.alarms.map(({ code }) => code);
  }

  get verdicts() {
    return this.of("received").map(({ verdict }) => verdict);
  }

  get started() {
    return this.of("air-start").map((event) => event.header);
  }

  get outcomes() {
    return this.of("air-end").map(({ outcome }) => outcome);
  }

  of(type, fields = {}) {
    return this.events.filter(
      (event) => event.type === type && Object.entries(fields).every(([key, value]) => event[key] === value),
    );
  }

  hears(samples, { input = 1, at = this.sim.seconds } = {}) {
    this.board.input(input).play(samples, at * 1000);
    return this;
  }

  until(second, tickMs = 40) {
    return this.sim.runUntil(second, tickMs);
  }

  async untilTrue(condition, { limit = 600, tickMs = 40 } = {}) {
    const end = this.sim.seconds + limit;
    while (!condition()) {
      if (this.sim.seconds > end) throw new Error(`still waiting after ${limit} s for ${condition}`);
      await this.sim.run(tickMs / 1000, tickMs);
    }
  }

  untilPhase(phase) {
    return this.untilTrue(() => this.sim.running?.unit.cluster.main.playout.job?.phase === phase);
  }

  /** Runs until every input has played out and only alerts that wait for the operator are left. */
  async settle() {
    const busy = () => {
      const unit = this.sim.running?.unit;
      if (!unit || this.board.inputs.slice(0, 4).some((input) => input.playing) || unit.inputs.some(() => true))
        return true;
      const { alerts, playout } = unit.cluster.main;
      return playout.job || alerts.inHand.some(({ life }) => life.state.name !== "held");
    };
    await this.sim.run(0.1);
    await this.untilTrue(() => !busy(), { tickMs: 100 });
    await this.sim.run(1.1);
  }

  command(command) {
    return this.sim.command(command);
  }

  async log(kind) {
    return (await new LogReader(this.sim.flash).search({ limit: 10_000 })).filter(
      (entry) => !kind || entry.kind === kind,
    );
  }

  /** What left the alert output, with long silences shortened. */
  sound() {
    let end = 0;
    return joined(
      this.parts.flatMap(({ position, samples }) => {
        const gap = Math.min(position - end, 15 * RATE);
        end = position + samples.length;
        return [new Int16Array(gap), samples];
      }),
    );
  }

  /** Each burst that a decoder hears on air, in order. */
  burstsOnAir() {
    const receiver = new Receiver(RATE);
    const heard = [...receiver.push(joined([this.sound(), silence(2)])), ...receiver.flush()];
    return heard
      .filter(({ type, kind }) => type === "burst" && kind !== "unreadable")
      .map(({ kind, text }) => (kind === "eom" ? "NNNN" : text));
  }

  expectRelayAroundAllSound() {
    const changes = this.of("relay", { name: "on-air" });
    const closedAt = (position) => changes.findLast(({ t }) => Math.round(t * RATE) <= position)?.closed ?? false;
    const exposed = this.parts.filter(
      ({ position, samples }) =>
        !(closedAt(position) && closedAt(position + samples.length - 1)) && samples.some(Boolean),
    );
    expect(exposed.map(({ position }) => position / RATE)).toEqual([]);
    expect(changes.at(-1)?.closed ?? false).toBe(false);
  }

  /** Exactly these went out, three times each and each with three EOMs, with the relay closed around them. */
  expectAired(...headers) {
    expect(this.burstsOnAir()).toEqual(
      headers.flatMap((text) => [...Array(3).fill(ours(text)), ...Array(3).fill("NNNN")]),
    );
    this.expectRelayAroundAllSound();
    expect(this.of("relay", { name: "on-air" }).length > 0).toBe(headers.length > 0);
  }
}
