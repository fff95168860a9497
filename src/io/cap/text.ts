/** The alert text of ECIG 3.6, which is both shown and spoken. */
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

export function textOf(header: Header, info: Info, context: WordingContext): string {
  const spanish = info.language === "es";
  const sentence = cleaned((spanish ? spanishHeaderSentence : headerSentence)(header, context));
  const easText = cleaned(valuesNamed(info.parameters, "EASText")[0] ?? "");
  if (easText) return cutTo(`${sentence} ${easText}`, MAX_TEXT);

  // IPAWS puts the sender's account number before its name.
  const name = cutTo(cleaned(info.senderName).replace(/^\d{6}, ?(?=.)/, ""), MAX_SENDER_NAME).replace(/\.$/, "");
  const opening = name ? `${sentence} ${spanish ? "Mensaje de" : "Message from"} ${name}.` : sentence;
  const [description, instruction] = [cleaned(info.description), cleaned(info.instruction)];
  const room = MAX_TEXT - opening.length - [description, instruction].filter(Boolean).length;
  if (room < 2 * CUT_MARK.length) return cutTo(`${opening} ${description} ${instruction}`.trim(), MAX_TEXT);
  return [opening, ...shared(room, description, instruction)].filter(Boolean).join(" ");
}
