/** Which copy of an alert would air, and whether its message is worth waiting for. */
import type { Now } from "../../../hal/ports.js";
import { seconds } from "../base/time.js";
import { type Copy, hasWords, isComing } from "../listening/copy.js";
import { bestOf, gradeOf, isAtLeast, lacksWords, wordsIn } from "../listening/ranking.js";
import type { Settings } from "../settings/settings.js";
import { type Alert, isLocal, isUrgent } from "./alert.js";

/** Seconds by which two copies usually disagree on a place in the message, and by which they may. */
export const [NEAR, SLACK] = [2, 5];
/** A poor copy waits this long for one that is speaking, and for one that has yet to show a voice. */
const WAIT_FOR_BETTER = { speaking: seconds(60), silent: seconds(30) };
/** One that has every word, this far above its noise, can be understood: it waits only as long as this. */
const PLAIN = { snrDb: 8, wait: seconds(5) };
/** A station that records and forwards gives its header this soon after its source's EOM. */
const WAIT_FOR_RELAY = seconds(10);
/** A source that has said nothing for this many seconds has lost its EOM, and its reset is not waited for. */
const SPENT_AFTER = 20;
/** More blank than this between a header and its EOM was meant to hold a message. */
const MEANT_MESSAGE = 4;

export const mayBeEcho = (alert: Alert, copy: Copy): boolean => alert.echoes.includes(copy.id);

/** A copy that may be our echo is used only for words that we have not sent. */
export function hasUnsentWords({ life }: Alert, copy: Copy): boolean {
  const { echoSeconds } = life.past;
  return copy.message.voice.present && (echoSeconds === 0 || wordsIn(copy) > echoSeconds + SLACK);
}

export const usableCopies = (alert: Alert): Copy[] =>
  alert.copies.filter((copy) => !mayBeEcho(alert, copy) || hasUnsentWords(alert, copy));

/** Its source sent more than codes, so that airing it with no voice is a loss. */
export const promisedVoice = ({ message, cap }: Copy): boolean =>
  Boolean(cap) || message.voice.blankSeconds > MEANT_MESSAGE || message.ending === "restart" || message.seconds > 0;

function canStart(alert: Alert, copy: Copy): boolean {
  if (!isComing(copy)) return true;
  if (isLocal(alert)) return alert.terms.microphone !== undefined;
  if (isUrgent(alert)) return !copy.cap || hasWords(copy);
  if (hasWords(copy) && copy.message.voice.blankSeconds >= SPENT_AFTER) return true;
  return alert.terms.live && !copy.cap && isAtLeast(copy, "noisy");
}

/** The best of those that could start now. Undefined while none could. */
export function bestCopy(alert: Alert): Copy | undefined {
  const ready = usableCopies(alert).filter((copy) => canStart(alert, copy));
  if (ready.length === 0) return undefined;
  // A repeat is for the words that the first transmission lacked.
  const { repeated, echoSeconds } = alert.life.past;
  const fuller = ready.filter((copy) => repeated && isAtLeast(copy, "noisy") && wordsIn(copy) > echoSeconds + NEAR);
  const best = bestOf(fuller.length > 0 ? fuller : ready);
  // A national message that has no voice yet goes with a source that may still give one.
  return hasWords(best) ? best : (ready.find(isComing) ?? best);
}

export const namedCopy = (alert: Alert): Copy => bestCopy(alert) ?? alert.copies[0];

function awaitedBetter(alert: Alert, best: Copy, waited: number, monitors: number): string | undefined {
  if (gradeOf(best) === "good" || best.source.kind === "local" || (isComing(best) && isAtLeast(best, "noisy")))
    return undefined;
  if (!lacksWords(best) && best.message.voice.snrDb >= PLAIN.snrDb && waited >= PLAIN.wait) return undefined;
  // An echo is never waited for, unless there is nothing else to say.
  const coming = alert.copies.filter(
    (copy) =>
      copy !== best && isComing(copy) && copy.source.kind === "input" && !(mayBeEcho(alert, copy) && hasWords(best)),
  );
  const mayBeBetter = (copy: Copy): boolean =>
    waited < WAIT_FOR_BETTER[isAtLeast(copy, "noisy") ? "speaking" : "silent"];
  if (coming.some(mayBeBetter)) return "Its message is poor; recording another copy.";
  const isBroken = !isAtLeast(best, "noisy") && promisedVoice(best) && !best.cap;
  const mayBeRelayed = isBroken && alert.copies.length < monitors && best.message.ending !== "no-eom";
  return mayBeRelayed && waited < WAIT_FOR_RELAY ? "Its message is poor; listening for another copy." : undefined;
}

/** Why its message is not ready, if it is not. `hurry` takes the best that there is; `monitors` counts the station's inputs. */
export function awaitedMessage(
  alert: Alert,
  { now, settings, monitors }: { now: Now; settings: Settings; monitors: number },
  hurry: boolean,
): string | undefined {
  const best = bestCopy(alert);
  if (!best)
    return alert.copies.some(({ source }) => source.kind === "cap") ? "Fetching its audio." : "Recording its message.";
  alert.readySince ??= now.mono;
  const waited = now.mono - alert.readySince;
  if (isUrgent(alert)) {
    // Its codes have gone out once, so only a voice is worth another interruption.
    const onlyCodesAgain = alert.life.past.setbacks > 0 && !hasWords(best) && !isComing(best);
    const patience = WAIT_FOR_BETTER.silent + (alert.copies.some(isComing) ? WAIT_FOR_BETTER.silent : 0);
    return onlyCodesAgain && waited < patience ? "Listening for a copy with its voice." : undefined;
  }
  if (hurry || (best.cap && hasWords(best))) return undefined;
  const better = awaitedBetter(alert, best, waited, monitors);
  if (better) return better;
  const waitFrom = Math.max(alert.readySince, alert.poll?.at ?? Number.NEGATIVE_INFINITY);
  if (now.mono >= waitFrom + seconds(settings.timing.capWaitSeconds)) return undefined;
  if (alert.copies.some((copy) => copy.cap && isComing(copy))) return "Fetching the CAP copy's audio.";
  return alert.poll && "Asking IPAWS for a CAP copy.";
}
