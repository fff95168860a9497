/** Hearing typed text, and storing it as a message. */
import { z } from "zod";
import { MESSAGE_RATE } from "../../../core/same/signal.js";
import { messageName } from "../../../core/settings/fields.js";
import { speech, typedText } from "../../../core/settings/speech.js";
import { wavBytes } from "../../../io/audio-files/wav.js";
import { StoredMessages } from "../../../io/store/messages.js";
import { type Context, logged } from "../context.js";
import { rangeOf } from "../http/range.js";
import { notFound } from "../http/refusal.js";
import { asDownload, type Route, route } from "../http/route.js";
import type { TypedSpeech } from "../typed-speech.js";
import { outcomeShape } from "./shapes.js";

const previewShape = () =>
  z.object({
    url: z.string().describe("The audio, for ten minutes or until three more are made."),
    seconds: z.number(),
    words: z.string().describe("The text as it was read."),
    by: z.string().describe("The engine that spoke."),
  });

export type Preview = z.infer<ReturnType<typeof previewShape>>;

export function speechRoutes(context: Context, typed: TypedSpeech): Route[] {
  const { voice, wordsPerMinute, pronunciations } = speech.shape;
  return [
    route({
      method: "POST",
      path: "/api/speech",
      access: "operator",
      scope: "shared",
      summary: "Speak a text for a preview, by the station's settings or by those given. Nothing airs",
      body: z.strictObject({
        ...typedText,
        voice: voice.unwrap().optional(),
        wordsPerMinute: wordsPerMinute.unwrap().optional(),
        pronunciations: pronunciations.unwrap().optional(),
      }),
      returns: previewShape,
      async handle({ body }): Promise<Preview> {
        const { id, samples, words, by } = await typed.speak(body);
        return { url: `/api/speech/${id}`, seconds: samples.length / MESSAGE_RATE, words, by };
      },
    }),
    route({
      method: "GET",
      path: "/api/speech/:id",
      access: "operator",
      scope: "shared",
      summary: "A preview's audio",
      params: z.object({ id: z.string().max(40) }),
      returns: "audio/wav",
      handle({ params: { id }, reply }) {
        const found = typed.find(id);
        if (!found) throw notFound("such preview any more. Ask for it again");
        const wav = wavBytes(found.samples, MESSAGE_RATE);
        const range = rangeOf(reply, wav.length);
        return asDownload(reply, "audio/wav", "speech.wav").send(wav.subarray(...range));
      },
    }),
    route({
      method: "POST",
      path: "/api/messages",
      access: "operator",
      summary: "Speak a text, and store it as a message",
      body: z.strictObject({ name: messageName, ...typedText }),
      returns: outcomeShape,
      async handle({ body: { name, ...text }, caller }) {
        const { samples, by } = await typed.speak(text);
        const { seconds } = await new StoredMessages(context.flash).save(name, samples);
        const deed = `stored the message "${name}" (${seconds.toFixed(1)} s), spoken by ${by}: ${JSON.stringify(text.text)}`;
        return logged(context, caller, "message-store", deed);
      },
    }),
  ];
}
