/** What `tocsin decode` prints for people. It has its own file so that `--json` does not load the county names. */
import type { BurstQuality, ReceiverEvent } from "../core/dsp/receiver/events.js";
import { type Fault, type NearMiss, NearMissFinder } from "../core/dsp/receiver/near-miss.js";
import { eventName, originatorName } from "../core/same/codes.js";
import type { Header } from "../core/same/header.js";
import { locationName } from "../core/same/locations.js";
import { BAUD } from "../core/same/signal.js";

/** Turns what is heard into lines of output. */
export interface Transcript {
  lines(events: readonly ReceiverEvent[], samples: Int16Array): string[];
  closing(seconds: number): string[];
}

const INDENT = " ".repeat(23);
const USUAL_RATES = [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 88_200, 96_000];
/** A message's bursts share a fault, which is explained once. */
const REPEAT_AFTER_SECONDS = 15;

const FAULTS: Record<Exclude<Fault, "speed">, string> = {
  "start-and-stop-bits": "Each byte has start and stop bits. SAME sends eight bits a byte, with nothing between.",
  "reversed-bits": "Each byte is sent with its most significant bit first. SAME sends the least significant first.",
  "swapped-tones": "Mark and space are swapped. A one is 2083.3 Hz and a zero is 1562.5 Hz.",
  "no-preamble": "The preamble is missing or wrong. Sixteen bytes of 0xAB come before the text.",
};

function clock(seconds: number): string {
  const tenths = Math.round(seconds * 10);
  const minutes = String(Math.floor(tenths / 600) % 60).padStart(2, "0");
  return `${Math.floor(tenths / 36_000)}:${minutes}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

function signed(value: number, places: number): string {
  const rounded = Number(value.toFixed(places));
  return `${rounded < 0 ? "-" : "+"}${Math.abs(rounded).toFixed(places)}`;
}

function measurements({ snrDb, baudErrorPercent, markOverSpaceDb }: BurstQuality): string {
  return `SNR ${snrDb.toFixed(1)} dB, baud ${signed(baudErrorPercent, 2)}%, mark ${signed(markOverSpaceDb, 1)} dB`;
}

function meaning({ originator, event, locations, purge, issued, sender }: Header): string[] {
  const when = `day ${Number(issued.slice(0, 3))} at ${issued.slice(3, 5)}:${issued.slice(5)} UTC`;
  return [
    `${eventName(event)}, from ${originatorName(originator)}, sent by ${sender.trim()}`,
    `For ${locations.map((code) => locationName(code)).join("; ")}`,
    `Issued on ${when}, valid for ${Number(purge.slice(0, 2))} h ${Number(purge.slice(2))} min`,
  ];
}

function speedFault(speed: number, rate: number): string {
  const trueRate = USUAL_RATES.find((usual) => Math.abs((usual * speed) / rate - 1) < 0.015);
  const cause = trueRate
    ? `The audio seems to have been sampled at ${trueRate} Hz, but is being read at ${rate} Hz.`
    : "Check the sample rate and the playback speed.";
  return `It runs at ${(speed * BAUD).toFixed(0)} baud, not ${BAUD.toFixed(2)}. ${cause}`;
}

interface Entry {
  readonly position: number;
  readonly label: string;
  readonly lines: readonly string[];
}

function describe(event: ReceiverEvent): Entry {
  if (event.type === "burst") {
    const what = { header: "header", eom: "NNNN", unreadable: "unreadable" }[event.kind];
    return { position: event.start, label: "burst", lines: [`${what}: ${measurements(event.quality)}`] };
  }
  const place = { position: event.end, label: event.type.toUpperCase() };
  if (event.type === "eom") return { ...place, lines: ["End of message"] };
  if (event.type === "malformed") return { ...place, lines: [event.text, `Not a header: ${event.reason}.`] };
  return { ...place, lines: [event.text, ...meaning(event.header)] };
}

export function textTranscript(rate: number): Transcript {
  const counts = { valid: 0, recovered: 0, malformed: 0, eom: 0 };
  const finder = new NearMissFinder(rate);
  let explained = { faults: "", until: 0 };
  let headerBursts = 0;
  let lastReading = "";

  const explain = ({ start, word, speed, faults }: NearMiss): Entry[] => {
    const repeated = explained.faults === faults.join() && start < explained.until;
    explained = { faults: faults.join(), until: start + REPEAT_AFTER_SECONDS * rate };
    const lines = faults.map((fault) => (fault === "speed" ? speedFault(speed, rate) : FAULTS[fault]));
    return repeated
      ? []
      : [{ position: start, label: "NEAR MISS", lines: [`A ${word} burst that is not SAME:`, ...lines] }];
  };
  const laidOut = (entries: Entry[]): string[] =>
    entries
      .sort((a, b) => a.position - b.position)
      .flatMap(({ position, label, lines }) => [
        `${clock(position / rate).padStart(10)}  ${label.padEnd(11)}${lines[0]}`,
        ...lines.slice(1).map((line) => INDENT + line),
      ]);
  const summary = (seconds: number): string[] => {
    const { valid, recovered, malformed, eom } = counts;
    const span = `in ${clock(seconds)} of audio.`;
    const tally = `${valid} valid, ${recovered} recovered, ${malformed} malformed and ${eom} EOM ${span}`;
    if (valid + recovered + malformed > 0) return [tally];
    const total = eom > 0 ? tally : `No alert ${span}`;
    if (headerBursts === 0) return [total];
    const why =
      headerBursts === 1
        ? "Only one header burst was heard, and a header needs two that match."
        : `${headerBursts} header bursts were heard, but they differ or are too weak to be sure of.`;
    return [why, `Unconfirmed, and perhaps wrong: ${lastReading}`, total];
  };

  return {
    lines(events: readonly ReceiverEvent[], samples: Int16Array): string[] {
      for (const event of events) {
        if (event.type !== "burst") counts[event.type]++;
        else if (event.kind === "header") [headerBursts, lastReading] = [headerBursts + 1, event.text];
      }
      return laidOut([...events.map(describe), ...finder.push(samples).flatMap(explain)]);
    },
    closing: (seconds) => [...laidOut(finder.flush().flatMap(explain)), ...summary(seconds)],
  };
}
