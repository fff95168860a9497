/**
 * Whether another copy should take over the message that is on air. Every figure here is in seconds of message.
 *
 * - Each copy starts at its first word, so places in the message compare however late a station relays it.
 * - Any other station may be relaying us, even one whose header came first. So a copy that is still coming takes over
 *   only when it holds more words than we have sent, which no echo can: two stations never repeat each other.
 * - An EOM elsewhere may be false. It ends any other message, but an EAN only where its own source bears it out.
 */
import { LONG_PAUSE } from "../listening/copies.js";
import { type Copy, hasWords, isComing } from "../listening/copy.js";
import { bestOf, isAtLeast, isBetter, whyChosen, wordsIn } from "../listening/ranking.js";
import { NEAR, SLACK } from "./readiness.js";

/** Two stations' copies do not line up exactly, and words heard twice are better than words lost. */
export const OVERLAP = 3;
/** An EAN whose source has said nothing for this long is over if another has ended there. */
const EAN_OVER_AFTER = 30;
/** The player reads this far ahead between two ticks at most. */
const REACH = 0.5;

export interface Situation {
  readonly voice: Copy;
  readonly others: readonly Copy[];
  /** How far into `voice` the player is. */
  readonly place: number;
  /** Words that our own moves have repeated, which an echo holds too. */
  readonly repeated: number;
  /** Whether this copy's first word came too early to be an echo of ours. */
  spokeFirst(copy: Copy): boolean;
}

export type Relief =
  | { readonly copy: Copy; readonly from: number; readonly why: string }
  /** The message is over, though its source has not said so. */
  | { readonly copy?: undefined; readonly why: string };

const lastWord = (copy: Copy): number => copy.message.voice.spokenTo;
export const hadEom = (copy: Copy): boolean => !isComing(copy) && copy.message.ending === "eom";

function pausesAt({ message: { pauses, voice } }: Copy, place: number): boolean {
  const tail = { from: voice.spokenTo, to: voice.spokenTo + voice.blankSeconds };
  const covers = ({ from, to }: typeof tail): boolean =>
    to - from >= LONG_PAUSE && from <= place + NEAR && to >= place + NEAR;
  return covers(tail) || pauses.some(covers);
}

/** Before the listeners have had a real word, any better copy takes over from its start. */
function betterStart({ voice, others, place, spokeFirst }: Situation): Relief | undefined {
  if (place > 0 && voice.message.voice.present) return undefined;
  const fresh = others.filter((copy) => copy.message.voice.present && (place === 0 || spokeFirst(copy)));
  // One that is still coming is not yet known to end well.
  const rivals = fresh.filter((copy) => !isComing(copy) || isComing(voice) || !isAtLeast(voice, "noisy"));
  const faint = hasWords(voice) || isComing(voice) ? [] : others.filter((copy) => hasWords(copy) && spokeFirst(copy));
  const copy = bestOf([voice, ...rivals, ...faint]);
  return copy !== voice && isBetter(copy, voice)
    ? { copy, from: 0, why: whyChosen(copy, [voice, ...others]) }
    : undefined;
}

/** Where the player has run out of words in `voice`, if it has. */
function gapAt({ voice, place }: Situation): number | undefined {
  const { pauses, voice: measure } = voice.message;
  const pause = pauses.find(({ from, to }) => place >= from - REACH && place < to - NEAR);
  if (pause) return pause.from;
  const stopped = !isComing(voice) || measure.drowning || measure.blankSeconds >= LONG_PAUSE;
  return stopped && place >= measure.spokenTo - REACH ? measure.spokenTo : undefined;
}

function goesFurther(situation: Situation, gap: number): Relief | undefined {
  const { voice, others, repeated } = situation;
  const sent =
    voice.message.pauses.reduce((sum, { from, to }) => (to <= gap ? sum - (to - from) : sum), gap) + repeated;
  const isLast = gap >= lastWord(voice);
  const endedWell = isLast && !isComing(voice) && isAtLeast(voice, "noisy");
  const margin = (copy: Copy): number =>
    isComing(copy) ? SLACK : isLast && !isComing(voice) && !hadEom(voice) ? -NEAR : NEAR;
  const [copy] = others
    .filter(
      (other) =>
        other.message.voice.present && (!endedWell || isBetter(other, voice)) && !(endedWell && isComing(other)),
    )
    .filter((other) =>
      isComing(other) || hadEom(other) ? wordsIn(other) > sent + margin(other) : wordsIn(other) > sent + NEAR,
    )
    .filter((other) => !other.message.pauses.some(({ from }) => Math.abs(from - gap) <= NEAR))
    .sort((a, b) => Number(isAtLeast(b, "noisy")) - Number(isAtLeast(a, "noisy")) || wordsIn(b) - wordsIn(a));
  const why = `${voice.source.name} ${isComing(voice) || hadEom(voice) ? "lost it" : "broke off"} after ${Math.round(gap)} s.`;
  return copy && { copy, from: Math.max(Math.min(gap, lastWord(copy)) - OVERLAP, 0), why };
}

/** The source gave no EOM where another did. */
function endsElsewhere({ voice, others, place }: Situation): Relief | undefined {
  if (hadEom(voice) || voice.message.ending === "whole") return undefined;
  const { blankSeconds } = voice.message.voice;
  const ended = others.filter((copy) => hadEom(copy) && (isAtLeast(copy, "noisy") || !hasWords(voice)));
  const isThere = (copy: Copy): boolean => Math.abs(lastWord(copy) - lastWord(voice)) <= SLACK;
  const isSeconded = (copy: Copy): boolean =>
    ended.some((other) => other.source.id !== copy.source.id && Math.abs(lastWord(other) - lastWord(copy)) <= SLACK);
  const ends = (copy: Copy): boolean => {
    if (!hasWords(copy)) return blankSeconds >= EAN_OVER_AFTER;
    if (voice.header.event !== "EAN")
      return lastWord(voice) > lastWord(copy) + NEAR || (isThere(copy) && blankSeconds >= SLACK);
    return (isThere(copy) && blankSeconds >= EAN_OVER_AFTER) || (isSeconded(copy) && pausesAt(voice, lastWord(copy)));
  };
  const reached = (copy: Copy): boolean => place >= Math.min(lastWord(copy), lastWord(voice)) - REACH;
  const [copy] = ended.filter((other) => ends(other)).sort((a, b) => lastWord(b) - lastWord(a));
  if (!copy || !reached(copy)) return undefined;
  const why = `${voice.source.name} gave no EOM where ${copy.source.name} did.`;
  const heardAll = !hasWords(copy) || place > lastWord(copy) + NEAR;
  return heardAll ? { why } : { copy, from: Math.max(Math.min(place, lastWord(copy)) - OVERLAP, 0), why };
}

export function reliefFor(situation: Situation): Relief | undefined {
  // The operator has ended it, so a copy that has got further is no reason to go on.
  if (situation.voice.message.ending === "whole" && hasWords(situation.voice)) return undefined;
  const gap = hasWords(situation.voice) ? gapAt(situation) : undefined;
  const further = gap === undefined ? undefined : goesFurther(situation, gap);
  return betterStart(situation) ?? further ?? endsElsewhere(situation);
}
