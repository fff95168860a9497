/**
 * Tokens as sound, and sound as tokens. A word is a second of speech with two faint tones far above the voice band,
 * which name its alert and its place. They pass through a unit as the speech does, and decide nothing in it.
 */
import { attention, burst, DEFAULT_LEVELS } from "../../src/core/dsp/modulator.js";
import { Receiver } from "../../src/core/dsp/receiver/receiver.js";
import { samplesOf } from "../../src/core/dsp/sound.js";
import { MESSAGE_RATE as RATE } from "../../src/core/same/signal.js";
import { speak } from "../../src/io/speech/speak.js";
import { CELL, CODES, EOM, PROGRAM, SILENCE, TONE } from "./tokens.js";

export { RATE };

const LEVELS = { ...DEFAULT_LEVELS, fsk: -14, tone853: -20, tone960: -20 };
const MARK = { alert: 8400, word: 9200, step: 40, level: 40, alerts: 16, words: 64 };
const WINDOW = RATE / 20;
const HEARD_EVERY = RATE / 4;
const TEXT =
  "Take cover at the bottom of a sturdy building and keep back from the glass until the storm has passed the city";

function lowPassed(samples: Int16Array) {
  const poles = [0, 0, 0, 0];
  return samples.map((sample) => {
    for (let n = 0; n < poles.length; n++) poles[n] += 0.45 * ((n === 0 ? sample : poles[n - 1]) - poles[n]);
    return poles[3];
  });
}

let speech: Int16Array;
/** Seconds of speech with no pause in them. */
export async function prepareSound() {
  if (speech) return;
  const spoken = lowPassed(await speak(TEXT));
  const peak = spoken.reduce((most, sample) => Math.max(most, sample));
  const from = spoken.findIndex((sample) => sample > peak / 10);
  speech = spoken.subarray(from, from + 5 * RATE).map((sample) => (7000 * sample) / peak);
}

function addWord(into: Int16Array, alert: number, n: number, second: number) {
  const [a, b] = [MARK.alert + MARK.step * alert, MARK.word + MARK.step * n].map(
    (hertz) => (2 * Math.PI * hertz) / RATE,
  );
  const start = Math.round((n + second) * RATE);
  for (let k = 0; k < into.length; k++)
    into[k] +=
      speech[(start + k) % speech.length] + MARK.level * (Math.sin(a * (start + k)) + Math.sin(b * (start + k)));
}

/** A receiver's hiss, with nothing above the voice band. */
export function addStatic(into: Int16Array, level: number, random: () => number) {
  const hiss = lowPassed(into.map(() => 10 * level * (random() - 0.5)));
  for (let k = 0; k < into.length; k++) into[k] += hiss[k];
}

export function programSound(from: number, seconds: number) {
  const samples = new Int16Array(Math.round(seconds * RATE));
  addWord(samples, 0, 0, from);
  return samples;
}

export function soundOf(cells, random: () => number = Math.random) {
  const size = CELL * RATE;
  const samples = new Int16Array((cells.length + 2) * size);
  const mix = (sound: Int16Array, at: number, gain = 1) => {
    for (let k = 0; k < sound.length; k++) samples[at + k] += gain * sound[k];
  };
  for (const [n, token] of cells.entries()) {
    const cell = samples.subarray(n * size, (n + 1) * size);
    const before = cells[n - 1];
    const codes = token.kind === "burst" ? token : token.under;
    if (codes)
      mix(samplesOf(burst(codes.text, RATE, LEVELS)), (codes.text === EOM ? n : n - 1) * size, codes.faint ? 0.03 : 1);
    if (token.kind === "word")
      addWord(cell, token.alert, token.n, before?.kind === "word" && before.n === token.n ? CELL : 0);
    if (token.kind === "program") addWord(cell, 0, 0, n * CELL);
    if (token.kind === "static" || token.noisy) addStatic(cell, token.noisy ? 700 : 1500, random);
    if (token.kind === "tone" && before.kind !== "tone") {
      const length = cells.slice(n).findIndex(({ kind }) => kind !== "tone");
      mix(samplesOf(attention(RATE, LEVELS, length * CELL)), n * size);
    }
  }
  return samples;
}

const HANN = Float64Array.from({ length: WINDOW }, (_, k) => Math.sin((Math.PI * k) / WINDOW) ** 2);

/** The one of `count` tones that stands far above the rest. */
function markIn(samples: Int16Array, base: number, count: number) {
  const powers = Array.from({ length: count }, (_, n) => {
    const factor = 2 * Math.cos((2 * Math.PI * (base + MARK.step * n)) / RATE);
    let [a, b] = [0, 0];
    for (let k = 0; k < WINDOW; k++) [a, b] = [HANN[k] * samples[k] + factor * a - b, a];
    return a * a + b * b - factor * a * b;
  });
  const [first, second] = powers.toSorted((x, y) => y - x);
  return first > 20 * second && first > (2 * WINDOW) ** 2 ? powers.indexOf(first) : undefined;
}

/** Listens to what leaves a station while its relay is closed, and adds it to `air`. */
export class Witness {
  private receiver = new Receiver(RATE);
  private readonly block = new Int16Array(HEARD_EVERY);
  private filled = 0;
  /** The places of the receiver's first sample and of the next one. */
  private origin = 0;
  private position = 0;
  private sounded = true;

  constructor(
    private readonly air,
    private readonly onFirstSound: () => void,
  ) {}

  /** A header is about to go out, or so the relay suggests. */
  relayClosed(t: number) {
    this.receiver = new Receiver(RATE);
    this.origin = this.position = Math.round(t * RATE);
    this.filled = 0;
    this.sounded = false;
  }

  relayOpened(t: number) {
    this.silenceUntil(t);
    this.codes([...this.receiver.push(new Int16Array(RATE / 2)), ...this.receiver.flush()]);
  }

  /** An output that gives nothing is silent too. */
  silenceUntil(t: number) {
    const missing = Math.round(t * RATE) - this.position;
    if (missing > 0) this.hear(this.position, new Int16Array(missing));
  }

  hear(position: number, samples: Int16Array) {
    if (position > this.position) this.silenceUntil(position / RATE);
    if (!this.sounded && samples.some(Boolean)) {
      this.sounded = true;
      this.air.push({ t: position / RATE, seconds: 0, token: { ...CODES, first: true } });
      this.onFirstSound();
    }
    this.codes(this.receiver.push(samples));
    for (let at = 0; at < samples.length; ) {
      const part = samples.subarray(at, at + HEARD_EVERY - this.filled);
      this.block.set(part, this.filled);
      this.filled += part.length;
      this.position += part.length;
      at += part.length;
      if (this.filled < HEARD_EVERY) continue;
      this.filled = 0;
      this.air.push({
        t: (this.position - HEARD_EVERY) / RATE,
        seconds: HEARD_EVERY / RATE,
        token: this.tokenOfBlock(),
      });
    }
  }

  private codes(events) {
    for (const { type, kind, text, end } of events) {
      const isHeader = kind === "header" && /^ZCZC-.*\+\d{4}-\d{7}-.{8}-$/.test(text);
      if (type === "burst" && (isHeader || kind === "eom"))
        this.air.push({
          t: (this.origin + end) / RATE,
          seconds: 0,
          token: { kind: "burst", text: isHeader ? text : EOM },
        });
    }
  }

  private tokenOfBlock() {
    if (!this.block.some((sample) => sample > 30)) return SILENCE;
    const alert = markIn(this.block, MARK.alert, MARK.alerts);
    const n = alert ? markIn(this.block, MARK.word, MARK.words) : undefined;
    return alert === 0 ? PROGRAM : n === undefined ? TONE : { kind: "word", alert, n };
  }
}
