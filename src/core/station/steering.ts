/**
 * Watches over a relayed message while it plays: moves it to a better copy, and decides where it ends. The relay is
 * never closed over silence for more than 10 s, except for an EAN or NPT whose source has not ended (11.33(a)(9)),
 * and then the operator is called.
 */
import { seconds } from "../base/time.js";
import { type Copy, hasWords, isComing, isRelayed } from "../listening/copy.js";
import { isAtLeast } from "../listening/ranking.js";
import { eventName } from "../same/codes.js";
import { type Airing, type Alert, airingOf, isIn, isUrgent } from "./alert.js";
import type { Alerts } from "./alerts.js";
import type { Context } from "./context.js";
import { validityLeft } from "./deadlines.js";
import type { Steering as Order } from "./effects.js";
import type { Playout, RunningJob } from "./playout.js";
import { hasUnsentWords, mayBeEcho, SLACK } from "./readiness.js";
import { hadEom, reliefFor } from "./relief.js";

/** With the pauses on either side and the output's buffer, this makes less than 10 s. */
const LONGEST_SILENCE = seconds(7);
/** Seconds of message kept after the last word, and before the next. */
const MARGIN = 0.7;
/** No station can relay our first word sooner than this. */
const SOONEST_ECHO = seconds(2);

/** A source may pause this long between its tones and its first word. */
const AFTER_TONE = seconds(3);

interface Watch {
  readonly job: RunningJob;
  order: Order;
  /** Seconds into the copy that is playing. */
  place: number;
  repeated: number;
  /** The copy whose header we relayed, once we have left it before its first word. */
  first?: Copy;
  /** When our first word left, by the date. */
  firstWordAt?: number;
  /** When a word last left, or the message's turn came. */
  wordsAt: number;
  /** When its source was last heard in its tones. */
  toneAt?: number;
}

interface OnAir {
  readonly watch: Watch;
  readonly alert: Alert;
  readonly airing: Airing;
  readonly voice: Copy;
  readonly others: readonly Copy[];
}

export class Steering {
  private watch: Watch | undefined;

  constructor(
    private readonly context: Context,
    private readonly alerts: Alerts,
    private readonly playout: Playout,
  ) {}

  /** The player has read `place` seconds of the message. */
  playing(place: number): void {
    const onAir = this.onAir();
    if (!onAir || place === onAir.watch.place) return;
    const { watch, alert, airing, voice } = onAir;
    const { now } = this.context;
    const { pauses, voice: measure, firstWordAt } = voice.message;
    watch.place = place;
    if (
      place > measure.spokenTo + MARGIN ||
      pauses.some(({ from, to }) => place > from + MARGIN && place < to - MARGIN)
    )
      return;
    watch.wordsAt = now.mono;
    watch.firstWordAt ??= now.utc;
    if (airing.delaySeconds !== undefined || voice.source.kind === "local" || !voice.clockTrusted) return;
    const came = Math.min(
      ...alert.copies.map(({ cap, receivedAt, message }) => (cap ? receivedAt : (message.firstWordAt ?? now.utc))),
      firstWordAt ?? now.utc,
    );
    // The first word lies half a second in, and waits as long in the output's buffer.
    const delaySeconds = Math.round((now.utc - came) / 100 + 10) / 10;
    this.playout.note({ delaySeconds });
  }

  tick(): void {
    let onAir = this.onAir();
    if (!onAir || !isRelayed(onAir.voice) || onAir.watch.order === "stop") return;
    const { watch, alert, voice, others } = onAir;
    if (watch.job.phase !== "message") watch.wordsAt = this.context.now.mono;
    const spokeFirst = ({ message }: Copy): boolean =>
      watch.firstWordAt === undefined || (message.firstWordAt ?? 0) < watch.firstWordAt + SOONEST_ECHO;
    const { place, repeated, first, job } = watch;
    if (voice.message.inTone) watch.toneAt = this.context.now.mono;
    const overdue =
      job.phase === "message" && this.context.now.mono - (watch.toneAt ?? Number.NEGATIVE_INFINITY) >= AFTER_TONE;
    const relief = reliefFor({
      voice,
      others: job.endedAt === undefined ? others : [],
      first,
      overdue,
      place,
      repeated,
      spokeFirst,
    });
    if (relief?.copy) {
      const { copy, from, why } = relief;
      if (relief.isFinal) job.endedAt = copy.message.voice.spokenTo;
      if (relief.isFinal || copy === first) watch.first = undefined;
      else if (voice.id === onAir.airing.copy && !voice.message.voice.present) watch.first = voice;
      watch.repeated += Math.max(Math.min(watch.place, voice.message.voice.spokenTo) - from, 0);
      watch.place = from;
      watch.wordsAt = this.context.now.mono;
      this.playout.takeMessageFrom(copy, from, why);
      this.alerts.decide(alert, `Its message now comes from ${copy.source.name}. ${why}`);
      onAir = this.onAir() as OnAir;
    }
    const [order, why] = relief && !relief.copy ? ["stop" as const, relief.why] : this.orderFor(onAir);
    if (order === watch.order) return;
    watch.order = order;
    this.context.order({ type: "steer", steering: order });
    if (!why) return;
    watch.job.endedAt = watch.place;
    this.alerts.decide(alert, `${why} It ends here.`);
  }

  /** Why the operator should listen to the national message that is on air. */
  get doubt(): string | undefined {
    const onAir = this.onAir();
    if (!onAir || !isUrgent(onAir.alert) || !isComing(onAir.voice)) return undefined;
    const { watch, alert, voice, others } = onAir;
    const { now, world } = this.context;
    const { spokenTo } = voice.message.voice;
    const ended = others.find(
      (copy) => hadEom(copy) && hasWords(copy) && spokenTo > copy.message.voice.spokenTo + 2 * SLACK,
    );
    const signs = [
      watch.job.phase === "message" && now.mono - watch.wordsAt >= LONGEST_SILENCE + seconds(1) && "is silent",
      ended && `goes on, though ${ended.source.name} has given its EOM`,
      world.clockTrusted && validityLeft(alert, now) <= 0 && "goes on past its valid period",
    ];
    const sign = signs.find(Boolean);
    const what = `The ${eventName(voice.header.event)} on air from ${voice.source.name}`;
    return sign ? `${what} ${sign}. Listen, and reset the decoder if it is over.` : undefined;
  }

  /** With the reason, when the message is ended before its source has ended it. */
  private orderFor({ watch, alert, voice, others }: OnAir): [Order, string?] {
    const { now } = this.context;
    const { spokenTo, present } = voice.message.voice;
    const patient = now.mono - watch.wordsAt < LONGEST_SILENCE;
    const wasEnded = voice.message.ending === "whole";
    // An echo is never waited for: it cannot end before we do.
    const awaited = wasEnded ? [] : others.filter((copy) => isComing(copy) && !mayBeEcho(alert, copy));
    if (watch.place === 0 && !present) {
      const inTone = [voice, ...awaited].some((copy) => isComing(copy) && copy.message.inTone && !hasWords(copy));
      if (inTone && patient) return ["await-tone"];
      if (hasWords(voice) && patient && awaited.length > 0) return ["pause"];
    }
    const isComingAfresh = voice.message.sentAgain && awaited.some(({ source }) => source.id === voice.source.id);
    if (isComingAfresh && patient && watch.place === 0) return ["pause"];

    const nextWords = voice.message.pauses.find(({ from, to }) => watch.place > from && watch.place < to - 2 * MARGIN);
    if (!patient && nextWords) {
      watch.place = nextWords.to - 2 * MARGIN;
      watch.wordsAt = now.mono;
      this.context.order({
        type: "switch-message",
        message: { id: voice.id, path: voice.message.path },
        from: watch.place,
      });
    }
    const isSpent = watch.place >= Math.min(spokenTo + MARGIN, voice.message.seconds - MARGIN);
    if (isComing(voice)) {
      if (!isUrgent(alert) && !patient && isSpent) return ["stop", `${voice.source.name} has fallen silent.`];
      const isStale = mayBeEcho(alert, voice) && this.context.world.clockTrusted && validityLeft(alert, now) <= 0;
      // It may end at any moment, and another copy may then be worth a wait.
      return isStale ? ["stop", `${voice.source.name} may be relaying us, and it has expired.`] : ["linger"];
    }
    const mayBeRelieved =
      patient &&
      (isAtLeast(voice, "noisy") ? awaited.some((copy) => copy === watch.first && hasWords(copy)) : awaited.length > 0);
    if (mayBeRelieved) return [watch.place >= spokenTo + MARGIN ? "pause" : "linger"];
    return [watch.place >= spokenTo + MARGIN ? "stop" : "play"];
  }

  private onAir(): OnAir | undefined {
    const { job } = this.playout;
    const alert = job?.alert;
    if (!alert || job.leader || !isIn(alert, "on-air") || !(job.plan.message ?? job.plan.attentionFor))
      return undefined;
    const airing = airingOf(alert) as Airing;
    const voice = this.context.copies.get(airing.voice);
    if (!voice) return undefined;
    if (this.watch?.job !== job)
      this.watch = { job, order: "play", place: 0, repeated: 0, wordsAt: this.context.now.mono };
    // CAP text does not go with another source's audio (ECIG 3.11).
    const others = alert.copies.filter(
      (copy) =>
        copy !== voice &&
        copy.source.kind === "input" &&
        // What ended the first transmission too soon must not end the second.
        !(alert.life.past.repeated && !isComing(copy) && isComing(voice)) &&
        !(mayBeEcho(alert, copy) && alert.life.past.sent && !hasUnsentWords(alert, copy)),
    );
    return { watch: this.watch, alert, airing, voice, others };
  }
}
