/**
 * Takes EAS codes and alert tones out of a recording at MESSAGE_RATE, and touches nothing else: a clean one comes
 * through sample for sample. A MessageCutter would not do, since it keeps only what it takes for a voice.
 *
 * A burst is whatever the receiver finds. Where someone speaks over a signal, it is filtered out instead of cut.
 */
import { MESSAGE_RATE } from "../../same/signal.js";
import { binOf, FRAME, type Frame, FrameSpectra, framesIn, newFrame, SPECTRUM_DELAY } from "../message/frames.js";
import { masked } from "../message/masking.js";
import type { ReceiverEvent } from "../receiver/events.js";
import { Receiver } from "../receiver/receiver.js";
import { joined } from "../samples.js";
import { sumOf } from "../spectrum.js";
import { AlertTones, type Span } from "./alert-tones.js";
import { Pauses } from "./pauses.js";

/** Frames cut on each side of a signal, for its edges and for the doubt about where they are. */
const MARGIN = 2;
const TONE_DUE = framesIn(4);
/** Someone speaks over a signal when this many frames within reach have a rise in the band under it. */
const [SPOKEN_OVER, REACH] = [4, framesIn(0.4)];
const [RISE, LEAST_SHARE] = [10, 0.005];
const [LOW_START, LOW_END] = [binOf(90), binOf(600)];
/** A spectrum this near a signal's edge holds what lies beyond it. */
const EDGE = 2 * MARGIN + 1;
const FADE = MESSAGE_RATE / 250;

interface Slot {
  readonly frame: Frame;
  power: number;
  lowPower: number;
}

const isSignal = (slot: Slot | undefined): boolean => slot !== undefined && (slot.frame.tone || slot.frame.burst);

export class SignalRemover {
  private readonly receiver = new Receiver(MESSAGE_RATE);
  private readonly spectra = new FrameSpectra();
  private readonly tones = new AlertTones();
  private readonly pauses = new Pauses();
  /** By frame number. Those before `decided` are kept only as the surroundings of the rest. */
  private readonly slots = new Map<number, Slot>();
  private length = 0;
  private decided = 0;
  private headerEnd = -Infinity;
  private lastCut = -Infinity;
  private bursts = 0;
  private toneFrames = 0;

  /** What has been taken out so far, in words: `6 code bursts and 8 s of alert tone`. */
  get removed(): string | undefined {
    const seconds = Math.max(Math.round((this.toneFrames * FRAME) / MESSAGE_RATE), 1);
    const codes = this.bursts > 0 && `${this.bursts} code ${this.bursts === 1 ? "burst" : "bursts"}`;
    return [codes, this.toneFrames > 0 && `${seconds} s of alert tone`].filter(Boolean).join(" and ") || undefined;
  }

  /** Returns what is known to be clean. That lags by about half a second, and by more while a sound is in doubt. */
  push(samples: Int16Array): Int16Array {
    const output: Int16Array[] = [];
    for (let at = 0; at < samples.length; ) {
      const part = samples.subarray(at, at + FRAME - (this.length % FRAME));
      const index = Math.floor(this.length / FRAME);
      this.slotAt(index).frame.samples.set(part, this.length % FRAME);
      at += part.length;
      this.length += part.length;
      this.note(this.receiver.push(part));
      if (this.length % FRAME !== 0) break;
      this.analyze(index);
      const heard = Math.floor(this.receiver.undecidedFrom / FRAME);
      this.decide(Math.min(heard, this.tones.undecidedFrom, index - SPECTRUM_DELAY) - MARGIN, output);
    }
    return joined(output);
  }

  /** The rest. */
  finish(): Int16Array {
    this.note(this.receiver.flush());
    const output: Int16Array[] = [];
    this.decide(Infinity, output);
    return joined(output);
  }

  private slotAt(index: number): Slot {
    const slot = this.slots.get(index) ?? { frame: newFrame(index * FRAME), power: 0, lowPower: 0 };
    this.slots.set(index, slot);
    return slot;
  }

  private note(events: readonly ReceiverEvent[]): void {
    for (const event of events) {
      if (event.type !== "burst") continue;
      const last = Math.floor(event.end / FRAME);
      this.bursts++;
      if (event.kind !== "eom") this.headerEnd = last;
      this.mark("burst", { first: Math.floor(event.start / FRAME), last });
    }
  }

  private analyze(latest: number): void {
    const spectrum = this.spectra.next(this.slotAt(latest).frame.samples);
    const index = latest - SPECTRUM_DELAY;
    if (index < 0) return;
    const slot = this.slotAt(index);
    slot.power = sumOf(spectrum, 0, spectrum.length - 1);
    slot.lowPower = sumOf(spectrum, LOW_START, LOW_END);
    for (const span of this.tones.next(index, spectrum, index < this.headerEnd + TONE_DUE)) this.mark("tone", span);
  }

  private mark(kind: "tone" | "burst", { first, last }: Span): void {
    for (let index = Math.max(first - MARGIN, this.decided); index <= last + MARGIN; index++) {
      const { frame } = this.slotAt(index);
      if (kind === "tone" && !frame.tone) this.toneFrames++;
      frame[kind] = true;
    }
  }

  private isSpokenOver(index: number): boolean {
    const inside: Slot[] = [];
    for (let at = index - REACH; at <= index + REACH; at++) {
      const around = [at - EDGE, at, at + EDGE].map((n) => this.slots.get(n));
      if (around.every(isSignal)) inside.push(this.slotAt(at));
    }
    const floor = Math.min(...inside.map(({ lowPower }) => lowPower));
    const rises = inside.filter(({ power, lowPower }) => lowPower > RISE * floor && lowPower > LEAST_SHARE * power);
    return rises.length >= SPOKEN_OVER;
  }

  /** No mark can still fall on a frame before `settled`. */
  private decide(settled: number, output: Int16Array[]): void {
    for (; this.decided * FRAME < this.length; this.decided++) {
      const index = this.decided;
      const [before, slot, after] = [this.slots.get(index - 1), this.slotAt(index), this.slots.get(index + 1)];
      if (index + (isSignal(slot) ? REACH + EDGE : 1) >= settled) return;
      this.slots.delete(index - REACH - EDGE - 1);
      if (isSignal(slot) && !this.isSpokenOver(index)) {
        this.pauses.cut(slot.frame.samples);
        this.lastCut = index;
        continue;
      }
      const samples = isSignal(slot) ? masked(before?.frame, slot.frame, after?.frame) : slot.frame.samples.slice();
      if (this.lastCut === index - 1) for (let n = 0; n < FADE; n++) samples[n] *= n / FADE;
      if (!isSignal(slot) && isSignal(after)) for (let n = 1; n <= FADE; n++) samples[FRAME - n] *= n / FADE;
      output.push(...this.pauses.keep(samples.subarray(0, this.length - index * FRAME)));
    }
  }
}
