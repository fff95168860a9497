/** The ways in which encoders and paths damage an alert. */
import { execFileSync } from "node:child_process";
import { anyHeader, BAUD, burst, Chance, type Habits, inTurn, LEVEL, pcm, quiet, RATE, withHiss } from "./air.js";
import { talk } from "./programme.js";

type Damage = (samples: Float32Array, chance: Chance) => Float32Array;

export interface Channel {
  about: string;
  habits?: Habits;
  losesOneBurst?: boolean;
  /** Applied before the hiss is added, and after. */
  path?: Damage;
  input?: Damage;
}

const TURN = (2 * Math.PI) / RATE;

function eachSample(samples: Float32Array, change: (sample: number, n: number) => number) {
  for (let n = 0; n < samples.length; n++) samples[n] = change(samples[n], n);
  return samples;
}

/** A two-pole low-pass, scaled to keep the mean power of the two tones. */
function lowPass(hertz: number, q: number): Damage {
  const alpha = Math.sin(TURN * hertz) / (2 * q);
  const [a1, a2] = [(-2 * Math.cos(TURN * hertz)) / (1 + alpha), (1 - alpha) / (1 + alpha)];
  const powerAt = (w: number) =>
    1 / (1 + a1 * a1 + a2 * a2 + 2 * a1 * (1 + a2) * Math.cos(w) + 2 * a2 * Math.cos(2 * w));
  const gain = Math.sqrt(2 / (powerAt(TURN * 3 * BAUD) + powerAt(TURN * 4 * BAUD)));
  return (samples) => {
    const past = new Float64Array(2);
    return eachSample(samples, (sample) => {
      const value = gain * sample - a1 * past[0] - a2 * past[1] + 1e-20;
      past[1] = past[0];
      past[0] = value;
      return value;
    });
  };
}

export function echo(milliseconds: number, db: number): Damage {
  const [delay, gain] = [Math.round((milliseconds * RATE) / 1000), 10 ** (db / 20)];
  return (samples) => samples.map((sample, n) => (n < delay ? sample : sample + gain * samples[n - delay]));
}

const fading =
  (hertz: number, db: number): Damage =>
  (samples, chance) => {
    const phase = 7 * chance.next();
    return eachSample(samples, (sample, n) => sample * Math.exp(0.0576 * db * Math.sin(phase + TURN * hertz * n)));
  };

const lightning: Damage = (samples, chance) => {
  for (let at = 0; at < samples.length; at += Math.ceil((-Math.log(1 - chance.next()) * RATE) / 10)) {
    for (let n = 0; n < 100 && at + n < samples.length; n++) {
      samples[at + n] += 5 * LEVEL * Math.exp(-n / (0.0005 * RATE)) * chance.normal();
    }
  }
  return samples;
};

const crashes: Damage = (samples, chance) => {
  for (let at = 0; at < samples.length; at += Math.ceil(-Math.log(1 - chance.next()) * 2 * RATE)) {
    for (let n = 0; n < 0.03 * RATE && at + n < samples.length; n++) samples[at + n] += 7 * LEVEL * chance.normal();
  }
  return samples;
};

const talkOver: Damage = (samples, chance) => {
  const speech = talk();
  const from = chance.below(speech.length);
  return eachSample(samples, (sample, n) => sample + speech[(from + n) % speech.length] / 2);
};

const humAndClipping: Damage = (samples) =>
  eachSample(samples, (sample, n) => {
    const hum = LEVEL * (Math.sin(TURN * 60 * n) + 0.3 * Math.sin(TURN * 180 * n));
    return 8 * Math.max(Math.min(sample + hum, LEVEL), -LEVEL);
  });

const stream: Damage = (samples) => {
  const raw = ["-f", "f32le", "-ar", String(RATE), "-ac", "1"];
  const ffmpeg = (input: Uint8Array, ...args: string[]) =>
    execFileSync("ffmpeg", ["-v", "error", ...args, "-"], { input, maxBuffer: 2 ** 30 });
  const coding = ["-b:a", "24k", "-compression_level", "9", "-f", "mp3"];
  const packed = ffmpeg(new Uint8Array(samples.buffer), ...raw, "-i", "-", ...coding);
  return new Float32Array(Uint8Array.from(ffmpeg(packed, "-f", "mp3", "-i", "-", ...raw)).buffer);
};

const [radioFirst, radioSecond] = [lowPass(2800, 0.54), lowPass(2800, 1.31)];
const narrowRadio: Damage = (samples, chance) => radioSecond(radioFirst(samples, chance), chance);

export const CHANNELS: Record<string, Channel> = {
  white: { about: "White noise alone" },
  "clock-fast": { about: "Baud and tones 1.5% high", habits: { baud: 1.015, tones: 1.015 } },
  "clock-slow": { about: "Baud and tones 1.5% low", habits: { baud: 0.985, tones: 0.985 } },
  "baud-slow": { about: "Baud 1% low, true tones", habits: { baud: 0.99 } },
  switched: { about: "Baud 1% low, two free-running oscillators", habits: { baud: 0.99, phase: "switched" } },
  "random-phase": { about: "Every bit starts at a random phase", habits: { phase: "random" } },
  "eighth-bit": { about: "Eighth bit set, FF FF FF after", habits: { eighthBit: true, trailer: [255, 255, 255] } },
  "short-preamble": { about: "Four bytes of preamble", habits: { preamble: 4 } },
  "lost-burst": { about: "One header burst of three missing", losesOneBurst: true },
  tilt: { about: "Mark 6 dB under space", path: lowPass(1150, 0.75) },
  "talk-over": { about: "Speech 6 dB under the bursts", path: talkOver },
  static: { about: "Ten cracks a second, 14 dB over the signal", path: lightning },
  "narrow-static": { about: "The same through a 2.8 kHz receiver", path: lightning, input: narrowRadio },
  crashes: { about: "A 30 ms crash every 2 s, 20 dB over the signal", path: crashes },
  fading: { about: "6 dB fades at 0.7 Hz", habits: { gap: 1 }, path: fading(0.7, 6) },
  flutter: { about: "6 dB fades at 8 Hz", path: fading(8, 6) },
  echo: { about: "An echo 2.7 ms late, 10 dB down", path: echo(2.7, -10) },
  "strong-echo": { about: "An echo 6.5 ms late, 5 dB down", path: echo(6.5, -5) },
  whistle: {
    about: "A steady 2 kHz tone, 3 dB under the bursts",
    path: (samples) => eachSample(samples, (sample, n) => sample + 0.7 * LEVEL * Math.sin(TURN * 2000 * n)),
  },
  "hum-and-clip": { about: "Hum as loud as the signal, then clipping", input: humAndClipping },
  quiet: { about: "Bursts at -46 dBFS", input: (samples) => eachSample(samples, (sample) => sample / 20) },
  mp3: { about: "MP3 at 24 kbit/s", input: stream },
};

/** Alerts of three header bursts and one EOM. The gaps are short, to save time, unless the channel needs the rule's. */
export function trial(channel: Channel, ebN0Db: number, count: number, seed: number) {
  const chance = new Chance(seed);
  const sent = Array.from({ length: count }, () => anyHeader(chance));
  const parts = sent.flatMap((header) => {
    const lost = channel.losesOneBurst ? chance.below(3) : -1;
    return [header, header, header, "NNNN"].flatMap((text, n) => {
      const sound = burst(text, channel.habits, chance);
      return [quiet((channel.habits?.gap ?? 0.3) + chance.next() / 50), n === lost ? sound.fill(0) : sound];
    });
  });
  const clean = inTurn(...parts, quiet(1));
  const noisy = withHiss(channel.path?.(clean, chance) ?? clean, ebN0Db, chance);
  return { sent, samples: pcm(channel.input?.(noisy, chance) ?? noisy) };
}
