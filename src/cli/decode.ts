/** `tocsin decode`: the unit's own receiver, run over a file. */
import { type Command, InvalidArgumentError } from "commander";
import type { ReceiverEvent } from "../core/dsp/receiver/events.js";
import { Receiver } from "../core/dsp/receiver/receiver.js";
import { openAudio } from "../io/audio-files/read-audio.js";
import type { Transcript } from "./decode-text.js";
import { progressLine } from "./progress.js";

const HELP = `
WAV files of 8 to 96 kHz are read directly, and other formats through ffmpeg. Channels are mixed.
Bursts are judged, not dates: an expired alert decodes like a current one.

Each message is reported as one of:
  valid      two bursts, each read on its own, match exactly (47 CFR 11.33(a)(10))
  recovered  not valid, but the bursts taken together give this header with near certainty
  malformed  two bursts match exactly on text that breaks the header's grammar
  eom        end of message; one burst is enough

Without --json, each burst is also shown with its signal-to-noise ratio, baud error and tone
balance, and signals that are nearly SAME are explained.

Examples:
  tocsin decode aircheck.mp3
  tocsin decode --json monitor.wav
  arecord -q -t raw -f S16_LE -r 48000 | tocsin decode --rate 48000 -`;

export function define(command: Command): void {
  command
    .description("find EAS headers and ends of message in a recording")
    .argument("<file>", "an audio file, or - for standard input")
    .option("--json", "print a line of JSON for each message")
    .option("--rate <hz>", "read raw 16-bit little-endian mono samples at this rate", wholeNumber)
    .addHelpText("after", HELP)
    .action(decode);
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number of hertz, such as 48000.");
  return Number(text);
}

async function decode(file: string, options: { json?: boolean; rate?: number }): Promise<void> {
  const audio = await openAudio(file, { rawRate: options.rate, reuseBlocks: true });
  const transcript = options.json
    ? jsonTranscript(audio.rate)
    : (await import("./decode-text.js")).textTranscript(audio.rate);
  const receiver = new Receiver(audio.rate);
  const progress = progressLine("Read", audio.seconds);
  const print = (lines: string[]): void => {
    if (lines.length === 0) return;
    progress.clear();
    process.stdout.write(`${lines.join("\n")}\n`);
  };
  let count = 0;
  try {
    for await (const block of audio.blocks) {
      print(transcript.lines(receiver.push(block), block));
      count += block.length;
      progress.show(count / audio.rate);
    }
  } finally {
    // A truncated file still gives up what it holds.
    print(transcript.lines(receiver.flush(), new Int16Array(0)));
    progress.clear();
  }
  print(transcript.closing(count / audio.rate));
}

function jsonTranscript(rate: number): Transcript {
  const rounded = (value: number, places: number): number => Number(value.toFixed(places));
  const line = (event: ReceiverEvent): string[] => {
    if (event.type === "burst") return [];
    const when = { type: event.type, at: rounded(event.end / rate, 2) };
    if (event.type === "eom") return [JSON.stringify(when)];
    const { snrDb, baudErrorPercent, markOverSpaceDb } = event.quality;
    return [
      JSON.stringify({
        ...when,
        header: event.text,
        reason: event.type === "malformed" ? event.reason : undefined,
        snrDb: rounded(snrDb, 1),
        baudErrorPercent: rounded(baudErrorPercent, 2),
        markOverSpaceDb: rounded(markOverSpaceDb, 1),
      }),
    ];
  };
  return { lines: (events) => events.flatMap(line), closing: () => [] };
}
