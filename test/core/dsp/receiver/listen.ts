import type { ReceiverEvent } from "../../../../src/core/dsp/receiver/events.js";
import { Receiver } from "../../../../src/core/dsp/receiver/receiver.js";
import { pcm, RATE } from "./air.js";

/** Every event, with the position at the end of the push that brought it. */
export function listen(audio: Float32Array | Int16Array, rate = RATE, block = Math.round(rate / 50)) {
  const samples = audio instanceof Int16Array ? audio : pcm(audio);
  const receiver = new Receiver(rate);
  const events: (ReceiverEvent & { heardAt: number })[] = [];
  for (let at = 0; at < samples.length; at += block) {
    const heardAt = Math.min(at + block, samples.length);
    for (const event of receiver.push(samples.subarray(at, heardAt))) events.push({ ...event, heardAt });
  }
  return [...events, ...receiver.flush().map((event) => ({ ...event, heardAt: Infinity }))];
}

/** What was reported, less the bursts: `valid ZCZC-...`, `eom`. */
export const messages = (audio: Float32Array | Int16Array, rate = RATE) =>
  listen(audio, rate).flatMap((event) =>
    event.type === "burst" ? [] : [event.type === "eom" ? "eom" : `${event.type} ${event.text}`],
  );

/** Counts of alerts: `heard` is valid or recovered, and `wrong` is any report of a text that was never sent. */
export function score({ sent, samples }: { sent: string[]; samples: Int16Array }) {
  const reports = listen(samples, RATE, samples.length).flatMap((event) =>
    event.type === "burst" || event.type === "eom" ? [] : [event],
  );
  const count = (...types: string[]) =>
    sent.filter((header) => reports.some(({ type, text }) => text === header && types.includes(type))).length;
  const wrong = reports.filter(({ text }) => !sent.includes(text)).length;
  return { valid: count("valid"), heard: count("valid", "recovered"), wrong };
}
