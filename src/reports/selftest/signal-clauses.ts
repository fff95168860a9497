/** The clauses that a recording of the test signal settles. The limits are the rule's own figures, not our constants. */
import { Receiver } from "../../core/dsp/receiver/receiver.js";
import { FULL_SCALE } from "../../core/dsp/samples.js";
import { envelopeFigure, spectrumFigure, waveformFigure } from "./figures.js";
import {
  type BurstReading,
  excerpt,
  peakOf,
  readBurst,
  readTone,
  type Span,
  soundsIn,
  spectrumOf,
  strongestBetween,
  type ToneReading,
  type Trace,
} from "./instruments.js";
import {
  atLeast,
  atMost,
  type Clause,
  exactly,
  type Figure,
  type Heading,
  measured,
  near,
  notMeasured,
  SECONDS,
} from "./result.js";
import { type Parts, partsOf, SOUND_COUNT } from "./test-signal.js";

const HERTZ = { symbol: "Hz", places: 4 };
const DECIBELS = { symbol: "dB", places: 1 };
const NOMINAL: Record<keyof Parts["tones"], number> = { 853: 853, 960: 960, mark: 2083.3, space: 1562.5 };
const ATTENTION_TONES = ["853", "960"] as const;
const PREAMBLE = "\xab".repeat(16);

interface Bench {
  readonly trace: Trace;
  readonly header: string;
  readonly parts: Parts;
  readonly tones: Record<keyof typeof NOMINAL, ToneReading>;
  /** The three headers and the three ends of message. */
  readonly bursts: readonly BurstReading[];
}

type Check = Heading & { run(bench: Bench): Pick<Clause, "findings"> & Partial<Pick<Clause, "figures">> };

/** A steady sound without its edges. */
const steady = (trace: Trace, { from, to }: Span): Trace => excerpt(trace, { from: from + 0.03, to: to - 0.03 });
const between = (a: Span, b: Span): Span => ({ from: a.to, to: b.from });
const lengthOf = ({ from, to }: Span): number => to - from;
const textOf = ({ bytes }: BurstReading): string => String.fromCharCode(...bytes);

function toneSpectrum(title: string, trace: Trace, span: Span, hertz: Span): Figure {
  const spectrum = spectrumOf(steady(trace, span), 32_768);
  return spectrumFigure(title, spectrum, strongestBetween(spectrum, 200, 4000), hertz);
}

const CHECKS: Check[] = [
  {
    clause: "11.31(a)(1)",
    title: "Frequency shift keying",
    procedure:
      "A clock is fitted to the changes of tone in each header burst, and each tone is also read on its own. The rule gives no tolerance; this test allows 0.05%.",
    run({ trace, tones, bursts }) {
      const bitMs = bursts.slice(0, 3).map(({ bitSeconds }) => 1000 * bitSeconds);
      const worst = bitMs.reduce((a, b) => (Math.abs(a - 1.92) > Math.abs(b - 1.92) ? a : b));
      const { firstBitAt, bitSeconds, bytes } = bursts[0];
      const bits = [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => ({
        from: bit * bitMs[0],
        to: (bit + 1) * bitMs[0],
        label: (bytes[1] >> bit) & 1 ? "mark" : "space",
      }));
      const secondByte = { from: firstBitAt + 8 * bitSeconds, to: firstBitAt + 16 * bitSeconds };
      return {
        findings: [
          near("Bit rate", 1000 / worst, 520.83, 0.26, { symbol: "bit/s", places: 4 }),
          near("Mark and space time", worst, 1.92, 0.001, { symbol: "ms", places: 6 }),
          near("Mark frequency", tones.mark.hertz, NOMINAL.mark, 1, HERTZ),
          near("Space frequency", tones.space.hertz, NOMINAL.space, 0.8, HERTZ),
        ],
        figures:
          worst > 0 ? [{ ...waveformFigure("One byte of the preamble", trace, secondByte, bits), wide: true }] : [],
      };
    },
  },
  {
    clause: "11.31(a)(2)",
    title: "Attention signal",
    procedure: "Both tones are read at once from the attention signal that follows the headers.",
    run({ trace, parts: { attention } }) {
      const [low, high] = [853, 960].map((hertz) => readTone(steady(trace, attention), hertz));
      return {
        findings: [
          near("Lower tone", low.hertz, 853, 0.5, HERTZ),
          near("Upper tone", high.hertz, 960, 0.5, HERTZ),
          atMost("Difference in level", Math.abs(20 * Math.log10(low.amplitude / high.amplitude)), 1, DECIBELS),
        ],
        figures: [
          waveformFigure("The two tones together", trace, { from: attention.from + 1, to: attention.from + 1.025 }),
          toneSpectrum("Their spectrum", trace, attention, { from: 600, to: 1200 }),
        ],
      };
    },
  },
  {
    clause: "11.31(b), (c)",
    title: "Message format",
    procedure:
      "The bytes of each burst are read by the test's own bit reader, and then by the unit's receiver. Pauses are timed at a quarter of the peak; a tone stands in for the message.",
    run({ trace, header, bursts, parts: { headers, attention, message, ends } }) {
      const end = trace.samples.length / trace.rate;
      const exact = (from: number, text: string): number =>
        bursts.slice(from, from + 3).filter((burst) => textOf(burst) === PREAMBLE + text).length;
      const receiver = new Receiver(trace.rate);
      const heard = [...receiver.push(trace.samples), ...receiver.flush()].flatMap((event) =>
        event.type === "burst" ? [] : [event.type === "eom" || event.text === header ? event.type : "another header"],
      );
      const pauses = [headers[0], headers[1], headers[2], message, ends[0], ends[1]].map((sound, n) =>
        between(sound, [headers[1], headers[2], attention, ...ends][n]),
      );
      const [first, second, third, afterMessage, fourth, fifth] = pauses.map(lengthOf);
      const spans = [...pauses, attention].map((span) => ({ ...span, label: `${lengthOf(span).toFixed(2)} s` }));
      return {
        findings: [
          exactly("Bursts of sixteen AB bytes and the header", exact(0, header), 3),
          exactly("Bursts of sixteen AB bytes and NNNN", exact(3, "NNNN"), 3),
          exactly("The unit's receiver reports", heard.join(", ") || "nothing", "valid, eom"),
          near("Pause after the first header", first, 1, 0.01, SECONDS),
          near("Pause after the second header", second, 1, 0.01, SECONDS),
          atLeast("Pause after the third header", third, 1, SECONDS),
          atLeast("Pause after the message", afterMessage, 1, SECONDS),
          near("Pause after the first end of message", fourth, 1, 0.01, SECONDS),
          near("Pause after the second end of message", fifth, 1, 0.01, SECONDS),
          atLeast("Pause after the third end of message", end - ends[2].to, 1, SECONDS),
        ],
        figures: [envelopeFigure("The whole transmission", trace, { from: headers[0].from - 0.2, to: end }, spans)],
      };
    },
  },
  {
    clause: "11.32(a)(4)",
    title: "Calibration to 11.51(f)",
    procedure:
      "Each tone is read on its own. The shares hold once the station's gain is set so that the codes or the attention signal, whichever is louder, just reach full modulation.",
    run({ tones }) {
      const full = Math.max(tones[853].amplitude + tones[960].amplitude, tones.mark.amplitude, tones.space.amplitude);
      const share = (name: string, { amplitude }: ToneReading, least: number) =>
        atLeast(name, (100 * amplitude) / full, least, { symbol: "%", places: 1 });
      const apart = Math.abs(20 * Math.log10(tones[853].amplitude / tones[960].amplitude));
      return {
        findings: [
          share("Modulation by mark", tones.mark, 50),
          share("Modulation by space", tones.space, 50),
          share("Modulation by 853 Hz", tones[853], 40),
          share("Modulation by 960 Hz", tones[960], 40),
          atMost("853 Hz against 960 Hz", apart, 1, DECIBELS),
        ],
      };
    },
  },
  {
    clause: "11.32(a)(8)",
    title: "Spurious response",
    procedure:
      "The strongest component from about 40 to 200 Hz, or above 4000 Hz, against the weaker of mark and space in the headers, and against each attention tone. The spectrum is a mean of 8,192-point Kaiser windows.",
    run({ trace, parts: { headers, tones } }) {
      const codes = { from: headers[0].from - 0.2, to: headers[2].to + 0.2 };
      const readings = [
        { name: "Headers", part: excerpt(trace, codes), hertz: [NOMINAL.mark, NOMINAL.space] },
        ...ATTENTION_TONES.map((name) => ({
          name: `${name} Hz tone`,
          part: steady(trace, tones[name]),
          hertz: [NOMINAL[name]],
        })),
      ].map(({ name, part, hertz }) => {
        const spectrum = spectrumOf(part, 8192);
        const level = Math.min(...hertz.map((line) => strongestBetween(spectrum, 0.98 * line, 1.02 * line)));
        // An input's DC offset fills the window's main lobe, and is no part of the output.
        const lowest = 7 * spectrum.binHz;
        const spur = Math.max(strongestBetween(spectrum, lowest, 200), strongestBetween(spectrum, 4000, Infinity));
        return { name, spectrum, level, down: 10 * Math.log10(level / spur) };
      });
      const plot = (title: string, to: number): Figure => ({
        ...spectrumFigure(title, readings[0].spectrum, readings[0].level, { from: 0, to }),
        limits: [
          [
            [0, -40],
            [200, -40],
          ],
          [
            [4000, -40],
            [to, -40],
          ],
        ],
      });
      return {
        findings: readings.map(({ name, down }) =>
          atLeast(`${name}: attenuation outside the band`, down, 40, DECIBELS),
        ),
        figures: [plot("Headers, with the limit", 5000), plot("Headers, over the whole spectrum", trace.rate / 2)],
      };
    },
  },
  {
    clause: "11.32(a)(9)(i)",
    title: "Tone frequencies",
    procedure: "Each tone is sent on its own, and its frequency is taken from the advance of its phase.",
    run: ({ tones }) => ({
      findings: ATTENTION_TONES.map((name) => near(`${name} Hz tone`, tones[name].hertz, NOMINAL[name], 0.5, HERTZ)),
    }),
  },
  {
    clause: "11.32(a)(9)(ii)",
    title: "Harmonic distortion",
    procedure: "The second to ninth harmonics of each tone, against its fundamental.",
    run: ({ trace, parts, tones }) => ({
      findings: ATTENTION_TONES.map((name) =>
        atMost(`${name} Hz tone`, tones[name].distortionPercent, 5, { symbol: "%", places: 5 }),
      ),
      figures: ATTENTION_TONES.map((name) =>
        toneSpectrum(`${name} Hz`, trace, parts.tones[name], { from: 0, to: 10_000 }),
      ),
    }),
  },
  {
    clause: "11.32(a)(9)(iv)",
    title: "Length of the attention signal",
    procedure: "Timed at a quarter of the peak. The rule gives no tolerance; this test allows 20 ms.",
    run: ({ parts }) => ({ findings: [near("Length", lengthOf(parts.attention), 8, 0.02, SECONDS)] }),
  },
];

const SIGNAL_PATH = {
  clause: "Signal path",
  title: "The test signal arrives whole",
  procedure:
    "Four tones and a transmission are sent. If this fails on a loopback, check the cable, the input's channel and both mixers.",
};

export function signalClauses(trace: Trace, header: string): Clause[] {
  const sounds = soundsIn(trace);
  const parts = partsOf(sounds);
  const peakDb = 20 * Math.log10(Math.max(peakOf(trace.samples), 1) / FULL_SCALE);
  const whole = { from: 0, to: trace.samples.length / trace.rate };
  const path = measured(
    SIGNAL_PATH,
    [
      exactly("Separate sounds", sounds.length, SOUND_COUNT),
      atLeast("Peak level", peakDb, -50, { symbol: "dBFS", places: 1 }),
    ],
    whole.to > 0 ? [envelopeFigure("All that was received", trace, whole)] : [],
  );
  const toneOf = (name: keyof typeof NOMINAL, spans: Parts["tones"]) =>
    readTone(steady(trace, spans[name]), NOMINAL[name]);
  if (!parts) {
    const procedure = "It could not be measured, because the test signal did not arrive whole.";
    return [path, ...CHECKS.map(({ clause, title }) => notMeasured({ clause, title, procedure }))];
  }
  const tones = {
    853: toneOf("853", parts.tones),
    960: toneOf("960", parts.tones),
    mark: toneOf("mark", parts.tones),
    space: toneOf("space", parts.tones),
  };
  const bursts = [...parts.headers, ...parts.ends].map((span) => readBurst(trace, span, NOMINAL.mark, NOMINAL.space));
  return [
    path,
    ...CHECKS.map(({ run, ...heading }) => {
      const { findings, figures } = run({ trace, header, parts, tones, bursts });
      return measured(heading, findings, figures);
    }),
  ];
}
