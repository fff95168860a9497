/**
 * Finds the likeliest text for a run of soft bits, and how likely it is to be wrong.
 *
 * - Only the shape of 11.31(c) is used: where letters, digits and dashes go. No table of events, counties or
 *   durations is consulted, so an unknown code can never be bent into a known one.
 * - The shape is a strong expectation, not a law: a signal that plainly breaks it is read as it was sent.
 * - Every score is a natural log of a likelihood, relative to that of random bits.
 */
import { SENDER_LENGTH } from "../../same/header.js";
import { type Alphabet, alphabet, Characters, type SoftText } from "./characters.js";

/** Above the rule's 252 characters and 8 of sender, so that a header that is too long is read and named as such. */
export const LONGEST_TEXT = 320;
export const LONGEST_SENDER = 24;

export interface Reading {
  /** With the last dash, whether it was sent or not, if the text reaches its sender. */
  readonly text: string;
  /** The probability that something else was sent. */
  readonly doubt: number;
  /** Positive when the bits look more like a header than like chance. */
  readonly fit: number;
}

/** Log probabilities of the ways in which encoders stray. */
const OFF_GRAMMAR = -15;
const SHORT_SENDER = -4;
const NO_LAST_DASH = -4;
const TRAILER_BYTE = -1;
const JUNK_AFTER_DASH = -18;

const expecting = (...groups: [members: RegExp, weight: number][]): Alphabet =>
  alphabet(Math.exp(OFF_GRAMMAR), ...groups);

/** By the letter that stands for each in the shapes below. A digit stands for the highest allowed; L is the sender. */
const ALPHABETS: Record<string, Alphabet> = {
  Z: expecting([/Z/, 1]),
  C: expecting([/C/, 1]),
  "-": expecting([/-/, 1]),
  "+": expecting([/\+/, 1]),
  A: expecting([/[A-Z]/, 1], [/[a-z]/, 0.002]),
  9: expecting([/\d/, 1]),
  5: expecting([/[0-5]/, 1]),
  3: expecting([/[0-3]/, 1]),
  2: expecting([/[0-2]/, 1]),
  L: expecting([/[ /]/, 3], [/[A-Z]/, 1], [/\d/, 0.3], [/[a-z]/, 0.03], [/[!-~]/, 0.01]),
  lastDash: alphabet(0, [/-/, 1]),
  trailer: alphabet(0, [/[\0\r\n\x7f]/, 1], [/[^ -~]/, 0.01]),
};
const OPENING = "ZCZC-AAA-AAA";
const LOCATION = "-999999";
const TIMES = "+9999-3992959-";
const DASH = "-".charCodeAt(0);

const logSum = (a: number, b: number): number =>
  a === -Infinity ? b : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));

/** A reading up to some position, as a list that runs backwards. */
interface Path {
  readonly before: Path | undefined;
  readonly length: number;
  readonly code: number;
  readonly all: number;
  readonly best: number;
}

interface Ending {
  readonly path: Path;
  readonly score: number;
  readonly suffix: string;
}

/** For each position, the score of all that follows if the text ends there: bytes of trailer, then silence. */
function aftermath(characters: Characters): { tidy: Float64Array; junk: Float64Array } {
  const [tidy, junk, silence] = [0, 1, 2].map(() => new Float64Array(characters.length + 1));
  for (let position = characters.length - 1; position >= 0; position--) {
    const trailer = TRAILER_BYTE + characters.choose(position, ALPHABETS.trailer).all;
    silence[position] = silence[position + 1] + characters.absence[position];
    tidy[position] = logSum(silence[position], trailer + tidy[position + 1]);
    junk[position] = logSum(silence[position], junk[position + 1]);
  }
  return { tidy, junk };
}

function spell({ path, suffix }: Ending): string {
  let text = suffix;
  for (let step: Path = path; step.before; step = step.before) {
    text = (step.code >= 32 && step.code < 127 ? String.fromCharCode(step.code) : "\ufffd") + text;
  }
  return text;
}

/** Reads one burst, or several as copies of one text. */
export function readText(texts: readonly SoftText[]): Reading {
  const characters = new Characters(texts);
  const { tidy, junk } = aftermath(characters);
  const endings: Ending[] = [];
  const extend = (before: Path, kind: string): Path => {
    const { all, best, code } = characters.choose(before.length, ALPHABETS[kind]);
    return { before, length: before.length + 1, code, all: before.all + all, best: before.best + best };
  };
  /** Undefined when the bits run out. A text may also be cut short anywhere. */
  const follow = (from: Path | undefined, shape: string): Path | undefined => {
    let path = from;
    for (const kind of shape) {
      if (!path || path.length === characters.length) return undefined;
      path = extend(path, kind);
      endings.push({ path, score: OFF_GRAMMAR + tidy[path.length], suffix: "" });
    }
    return path;
  };
  const readSender = (from: Path): void => {
    let path = from;
    for (let length = 1; length <= LONGEST_SENDER && path.length < characters.length; length++) {
      path = extend(path, "L");
      const end = path.length;
      let score = path.code === DASH ? -Infinity : NO_LAST_DASH + tidy[end];
      if (end < characters.length) {
        const afterDash = logSum(tidy[end + 1], JUNK_AFTER_DASH + junk[end + 1]);
        score = logSum(score, characters.choose(end, ALPHABETS.lastDash).all + afterDash);
      }
      score += length < SENDER_LENGTH ? SHORT_SENDER : length > SENDER_LENGTH ? OFF_GRAMMAR : 0;
      endings.push({ path, score, suffix: "-" });
    }
  };

  const nothing: Path = { before: undefined, length: 0, code: 0, all: 0, best: 0 };
  endings.push({ path: nothing, score: OFF_GRAMMAR + tidy[0], suffix: "" });
  const tails: Path[] = [];
  for (let path = follow(nothing, OPENING + LOCATION); path; path = follow(path, LOCATION)) {
    const tail = follow(path, TIMES);
    if (tail) tails.push(tail);
  }
  // Senders are costly to read, and nearly always just one place for the times is worth it.
  const promise = (tail: Path): number => tail.all + junk[tail.length];
  const mostPromising = Math.max(...tails.map(promise));
  for (const tail of tails) if (promise(tail) > mostPromising - 100) readSender(tail);
  return verdict(endings);
}

function verdict(endings: readonly Ending[]): Reading {
  const bestOf = ({ path, score }: Ending): number => path.best + score;
  const winner = endings.reduce((a, b) => (bestOf(b) > bestOf(a) ? b : a));
  const text = spell(winner);
  let [all, same] = [0, 0];
  for (const ending of endings) {
    const share = Math.exp(ending.path.all + ending.score - bestOf(winner));
    all += share;
    if (share > 1e-12 && spell(ending) === text) same += Math.exp(bestOf(ending) - bestOf(winner));
  }
  return { text, doubt: Math.max(1 - same / all, 0), fit: winner.path.all };
}
