/** The alert text of ECIG 3.6, as it is shown. */
import type { Header } from "../../core/same/header.js";
import { headerSentence, type WordingContext } from "../../core/same/wording.js";
import { type Info, valuesNamed } from "./message.js";
import { spanishHeaderSentence } from "./spanish.js";
import { withWindowsSigns } from "./xml/decode.js";

export const MAX_TEXT = 1800;
const CUT_MARK = "***";
const MAX_SENDER_NAME = 200;
/** No piece can show more than MAX_TEXT, so the rest of a huge one is not worth cleaning. */
const MAX_PIECE = 200_000;

/** 3.6.1. Control and direction codes go too: the text reaches serial equipment and screens. */
export function cleaned(text: string): string {
  return withWindowsSigns(text.slice(0, MAX_PIECE))
    .replace(/[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\p{Cs}]/gu, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
}

/** Cuts between words where it can: half a word or half a number may mean something else. */
export function cutTo(text: string, length: number): string {
  if (text.length <= length) return text;
  if (length < CUT_MARK.length) return "";
  const room = length - CUT_MARK.length;
  const space = text.lastIndexOf(" ", room);
  return text.slice(0, space > 0 && space > room - 30 ? space : room).replace(/\p{Cs}$/u, "") + CUT_MARK;
}

/** 3.6.4.4: each gets half of the room, and the shorter gives its slack to the other. */
function shared(room: number, description: string, instruction: string): string[] {
  const first = cutTo(description, Math.max(Math.floor(room / 2), room - instruction.length));
  return [first, cutTo(instruction, room - first.length)];
}

export interface TextParts {
  readonly sentence: string;
  /** A sentence too, or empty. */
  readonly sender: string;
  /** The sender's own words, as far as they fit beside the other two. */
  readonly body: readonly string[];
}

export function partsOf(header: Header, info: Info, context: WordingContext): TextParts {
  const spanish = info.language === "es";
  const sentence = cleaned((spanish ? spanishHeaderSentence : headerSentence)(header, context));
  /** All as one piece, cut at the end. */
  const runOn = (text: string): TextParts => {
    const whole = cutTo(`${sentence} ${text}`.trim(), MAX_TEXT);
    if (!whole.startsWith(`${sentence} `)) return { sentence: whole, sender: "", body: [] };
    return { sentence, sender: "", body: [whole.slice(sentence.length + 1)] };
  };
  const easText = cleaned(valuesNamed(info.parameters, "EASText")[0] ?? "");
  if (easText) return runOn(easText);

  // IPAWS puts the sender's account number before its name.
  const name = cutTo(cleaned(info.senderName).replace(/^\d{6}, ?(?=.)/, ""), MAX_SENDER_NAME).replace(/\.$/, "");
  const sender = name && `${spanish ? "Mensaje de" : "Message from"} ${name}.`;
  const [description, instruction] = [cleaned(info.description), cleaned(info.instruction)];
  const opening = `${sentence} ${sender}`.trim();
  const room = MAX_TEXT - opening.length - [description, instruction].filter(Boolean).length;
  if (room < 2 * CUT_MARK.length) return runOn([sender, description, instruction].filter(Boolean).join(" "));
  return { sentence, sender, body: shared(room, description, instruction).filter(Boolean) };
}

export function textOf(header: Header, info: Info, context: WordingContext): string {
  const { sentence, sender, body } = partsOf(header, info, context);
  return [sentence, sender, ...body].filter(Boolean).join(" ");
}
