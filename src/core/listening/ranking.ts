/** Which of an alert's copies has the better message. They are ranked and never gated: the only one airs, however poor. */
import { type Copy, hasWords, isComing } from "./copy.js";

/** Worst first. */
const GRADES = ["voiceless", "faint", "damaged", "noisy", "good"] as const;
export type Grade = (typeof GRADES)[number];

const CLEAN_SNR_DB = 15;
/** Two ratios closer than this sound alike. */
const SNR_STEP_DB = 4;
/** Seconds of static that hide more than a word or two, and of blank that no source leaves before its EOM. */
const [MUCH_NOISE, LONG_TAIL] = [2, 6];
/** A copy this long may be a relay that lost its source's EOM, and ran on to its reset. */
const RESET_LENGTH = 115;

/** What is wrong with its message so far, in words that follow "it". */
function assess(copy: Copy): readonly [Grade, string] {
  const { voice, ending, pauses, sentAgain } = copy.message;
  if (!hasWords(copy)) return ["voiceless", "has no voice"];
  if (!voice.present) return ["faint", "has only a faint sound"];
  if (ending === "broken" || ending === "restart") return ["damaged", "broke off"];
  if (ending === "no-eom") return ["damaged", "had no EOM"];
  if (sentAgain) return ["damaged", "was sent again by its source"];
  if (voice.drowning || voice.noiseSeconds >= MUCH_NOISE) return ["damaged", "drowns in noise"];
  if (voice.blankSeconds >= LONG_TAIL) return ["damaged", "falls silent"];
  if (pauses.length > 0) return ["noisy", "has gaps"];
  if (voice.snrDb < CLEAN_SNR_DB) return ["noisy", `is noisy (${Math.round(voice.snrDb)} dB)`];
  return ["good", "has a clear voice"];
}

export const gradeOf = (copy: Copy): Grade => assess(copy)[0];

const gradeNumber = (copy: Copy): number => GRADES.indexOf(gradeOf(copy));

export const isAtLeast = (copy: Copy, grade: Grade): boolean => gradeNumber(copy) >= GRADES.indexOf(grade);

/** Some of its message may be missing, and not just hard to hear. */
export const lacksWords = (copy: Copy): boolean => !isAtLeast(copy, "noisy") || copy.message.pauses.length > 0;

/** Seconds of message up to its last word, less its long pauses, which differ from copy to copy. */
export function wordsIn({ message }: Copy): number {
  return message.pauses.reduce((sum, { from, to }) => sum - (to - from), message.voice.spokenTo);
}

/** Relays shorten a message by breaking off and lengthen it with their own program, so only equals are compared. */
function saysMore(copy: Copy, other: Copy): boolean {
  const [first, second] = copy.receivedAt <= other.receivedAt ? [copy, other] : [other, copy];
  const sideBySide = second.receivedAt < (first.message.firstWordAt ?? 0) + 1000 * first.message.seconds;
  const comparable = [copy, other].every((one) => one.message.ending === "eom" && isAtLeast(one, "noisy"));
  const words = wordsIn(copy);
  return (
    comparable &&
    sideBySide &&
    gradeNumber(copy) >= gradeNumber(other) &&
    words < RESET_LENGTH &&
    words > 1.1 * wordsIn(other) + 2
  );
}

/** Between equals it is false, so that the earlier copy, which is nearer the origin, stays. */
export function isBetter(copy: Copy, other: Copy): boolean {
  // 11.55(c)(2)
  const [isCap, otherIsCap] = [copy, other].map((one) => Boolean(one.cap) && hasWords(one));
  if (isCap || otherIsCap) return isCap && !otherIsCap;
  if (saysMore(copy, other) || saysMore(other, copy)) return saysMore(copy, other);
  const grades = gradeNumber(copy) - gradeNumber(other);
  if (grades !== 0) return grades > 0;
  switch (gradeOf(copy)) {
    case "voiceless":
      return Boolean(copy.cap) && !other.cap && !isComing(copy);
    case "damaged":
      return wordsIn(copy) > wordsIn(other) + 2;
    case "good":
      return false;
    default:
      return copy.message.voice.snrDb > other.message.voice.snrDb + SNR_STEP_DB;
  }
}

/** `copies` is in order of arrival. */
export const bestOf = (copies: readonly Copy[]): Copy =>
  copies.reduce((best, copy) => (isBetter(copy, best) ? copy : best));

/** Such as "Input 2 has a clear voice; Input 1 drowns in noise." */
export function whyChosen(chosen: Copy, copies: readonly Copy[]): string {
  const words = (copy: Copy): string => {
    if (copy.cap && hasWords(copy)) return `${copy.source.name} gave it as CAP`;
    if (copy.source.kind === "local") return "It was made here";
    if (isComing(copy) && !hasWords(copy)) return `${copy.source.name} has given no voice yet`;
    return `${copy.source.name} ${copy !== chosen && saysMore(chosen, copy) ? "says less" : assess(copy)[1]}`;
  };
  const others = copies.filter((copy) => copy !== chosen);
  const only = others.length === 0 && chosen.source.kind !== "local" ? ", and is the only copy" : "";
  return `${[chosen, ...others].map(words).join("; ")}${only}.`;
}
