/** The core tier's stand-ins for the two parts of the loop that work on sound: a reception, and the player. */
import { NO_VOICE } from "../../src/core/dsp/message/voice-measure.js";
import { CELL, eomCells, headerCells, lasting, SILENCE, TONE } from "./tokens.js";

const LONGEST_PAUSE_CELLS = 10 / CELL;
const isVoice = ({ kind }) => kind === "word" || kind === "program";

export class Buffer {
  cells = [];
  closed = false;
  /** How many of its cells would outlast a power cut. */
  stored = 0;
  spoiled = false;

  get seconds() {
    return this.cells.length * CELL;
  }
}

/** Cuts and measures a message as the real cutter does. */
export class Reception {
  messageSeconds = 0;
  private voice = NO_VOICE;
  private held = [];
  private inTone = false;
  private noisy = 0;

  constructor(
    private readonly unit,
    private readonly wanted,
    private readonly buffer: Buffer,
  ) {}

  hear(token) {
    const { buffer, voice } = this;
    const opened = buffer.cells.length > 0;
    this.inTone = token.kind === "tone";
    this.messageSeconds = this.inTone && !opened ? 0 : this.messageSeconds + CELL;
    if (isVoice(token)) {
      buffer.cells.push(...(opened ? this.held : [SILENCE]), token.under ? { ...token, under: undefined } : token);
      this.held = [];
      if (token.noisy) this.noisy++;
      const voiceSeconds = voice.voiceSeconds + CELL;
      const snrDb = this.noisy * CELL > voiceSeconds / 2 ? 5 : 35;
      const present = voiceSeconds >= 1;
      this.voice = {
        ...voice,
        present,
        voiceSeconds,
        spokenTo: buffer.seconds,
        blankSeconds: 0,
        drowning: false,
        snrDb,
        levelDb: -6,
      };
    } else {
      const loud = opened && token.kind === "static";
      if (opened && (loud || token.kind === "silence")) (this.wanted.live ? buffer.cells : this.held).push(token);
      if (this.held.length > LONGEST_PAUSE_CELLS) this.held.shift();
      const blankSeconds = voice.blankSeconds + CELL;
      const noiseSeconds = voice.noiseSeconds + (loud ? CELL : 0);
      this.voice = { ...voice, blankSeconds, noiseSeconds, drowning: loud && blankSeconds > 1.2 };
    }
    this.unit.cluster.measure(this.wanted.copy.id, buffer.seconds, this.voice, this.inTone);
  }

  end(ending) {
    this.unit.finishRecording(this.wanted.copy, this.buffer, ending, this);
  }
}

export class Player {
  released = false;
  steering = "play";
  /** Cells into the message. */
  position = 0;
  private buffer: Buffer | undefined;
  private cutting: string | undefined;
  private whole = false;
  private stalledFor = 0;
  private phase: string | undefined;
  private readonly cells: Iterator<[string, object]>;

  constructor(
    readonly plan,
    private readonly open: (message) => Buffer | undefined,
  ) {
    const message = plan.message ?? plan.attentionFor;
    this.buffer = message && (open(message) ?? Object.assign(new Buffer(), { closed: true }));
    this.cells = this.sequence();
  }

  cut(recall) {
    this.cutting = recall ? "recall" : "finish-header";
  }

  switchMessage(message, from) {
    this.buffer = this.open(message) ?? this.buffer;
    this.position = Math.floor(from / CELL);
  }

  /** Gives the next cell, or the result once there is none. */
  tick(fault: string | undefined, reached) {
    this.stalledFor = fault === "stalled" ? this.stalledFor + CELL : 0;
    if (fault === "stalled" && this.stalledFor < 3) return { token: SILENCE };
    const next = fault ? undefined : this.cells.next().value;
    if (!next)
      return { result: this.whole ? { ended: "whole" } : fault ? { ended: "failed", fault } : { ended: "cut" } };
    const [phase, token] = next;
    if (phase !== this.phase) reached(phase);
    this.phase = phase;
    return { token };
  }

  private get mayHoldSound() {
    const { buffer, steering } = this;
    return buffer && steering !== "stop" && (steering !== "play" || !buffer.closed || buffer.cells.length > 0);
  }

  private *sequence() {
    const { plan } = this;
    yield ["lead-in", SILENCE];
    if (plan.header) {
      if (this.cutting) return;
      for (const [n, token] of headerCells(plan.header).entries()) {
        if (n === 4 && this.cutting === "recall") return;
        yield ["header", token];
      }
    }
    if (plan.attentionFor && this.mayHoldSound) {
      for (let n = 0; !this.cutting && (n < 8 / CELL || (this.steering === "await-tone" && n < 24 / CELL)); n++)
        yield ["attention", TONE];
      if (!this.cutting) yield ["attention", SILENCE];
    }
    const spoken = plan.message && this.mayHoldSound;
    while (spoken && !this.cutting && this.steering !== "stop") {
      const { cells, closed } = this.buffer;
      if (closed && this.position >= cells.length && this.steering === "play") break;
      const rests = this.steering === "pause" || this.steering === "await-tone" || this.position >= cells.length;
      yield ["message", rests ? SILENCE : cells[this.position++]];
    }
    for (const token of plan.tone ? lasting(plan.tone.seconds, TONE) : []) if (!this.cutting) yield ["message", token];
    if (this.cutting) return;
    if (plan.eom) {
      const pause = spoken || !plan.header ? lasting(1, SILENCE) : [];
      for (const token of [...pause, ...eomCells().slice(0, -2)]) yield ["eom", token];
    }
    this.whole = true;
    yield ["tail", SILENCE];
  }
}
