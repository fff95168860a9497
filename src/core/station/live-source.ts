/**
 * Chooses which copy gives the message that is on air. A national message has no time limit (11.33(a)(9)), so its
 * other copies are the only sign that its source has failed, or has missed the EOM.
 *
 * - Each copy's buffer starts at its first word, so places in the message compare however late a station relays it.
 * - The only remedy is to go on from another copy, whose own EOM then ends the message after its last word.
 * - An EOM elsewhere may be false, and may have come down a chain of stations. It never counts against speech that
 *   goes straight on. Where the copies leave a doubt, the message stays on air and the operator is called.
 */
import { eventName } from "../same/codes.js";
import type { Context } from "./context.js";
import { type Copy, isComing } from "./copy.js";
import { type Entry, isUrgent } from "./entry.js";
import type { OpenHeader, Playout } from "./playout.js";
import type { Queue } from "./queue.js";

// Every figure here is in seconds of message.
/** How far two copies usually disagree on a place, and how far they may. */
const [NEAR, SLACK] = [2, 5];
/** An EOM that was not decoded still leaves its pauses. */
const EOM_GAP = 3;
/** Without speech for this long, a source is failing, is over if another has ended there, or needs the operator. */
const QUIET = { failing: 10, over: 30, alarming: 60 };

interface Pause {
  readonly from: number;
  readonly to: number;
}

interface Progress {
  seconds: number;
  /** Where its last word so far ends, and the monotonic time at which that was heard. */
  spoken: number;
  spokeAt: number;
  readonly pauses: Pause[];
}

export class LiveSource {
  private readonly progress = new WeakMap<Copy, Progress>();
  private wasReset: OpenHeader | undefined;

  constructor(
    private readonly context: Context,
    private readonly queue: Queue,
    private readonly playout: Playout,
  ) {}

  /** A live copy's buffer is `seconds` long, and the last `blank` of them hold no speech. */
  heard(copy: Copy, seconds: number, blank: number): void {
    const progress = this.progressOf(copy);
    const spoken = seconds - blank;
    progress.seconds = seconds;
    // Rounding must not pass for a word.
    if (spoken < progress.spoken + 0.01) return;
    if (spoken - progress.spoken >= EOM_GAP) progress.pauses.push({ from: progress.spoken, to: spoken });
    progress.spoken = spoken;
    progress.spokeAt = this.context.now.mono;
  }

  /** The operator has ended the message, so a copy that has got further is no reason to go on. */
  reset(): void {
    this.wasReset = this.playout.open;
  }

  choose(): void {
    const onAir = this.onAir();
    if (!onAir) return;
    const { entry, voice, others } = onAir;
    const mayMove = isUrgent(entry) && this.wasReset !== this.playout.open;
    const change = voice.message.speech ? mayMove && this.relief(voice, others) : this.firstVoice(voice, others);
    if (!change) return;
    const [copy, why] = change;
    this.playout.takeMessageFrom(copy, voice.message.speech ? this.progressOf(voice).spoken : 0);
    this.queue.decide(entry, `${why}, so its message now comes from ${copy.source.name}.`);
  }

  /** Why the operator should listen to the national message that is on air. */
  get doubt(): string | undefined {
    const onAir = this.onAir();
    if (!onAir || !isUrgent(onAir.entry) || !isComing(onAir.voice)) return undefined;
    const { voice, others } = onAir;
    const { spoken } = this.progressOf(voice);
    const ended = others.find((copy) => hasEnded(copy) && spoken > this.progressOf(copy).spoken + 2 * SLACK);
    const sign =
      this.quietFor(voice) >= QUIET.alarming
        ? `has had no speech for ${QUIET.alarming} s`
        : ended && `goes on, though ${ended.source.name} has given its EOM`;
    const what = `The ${eventName(voice.header.event)} on air from ${voice.source.name}`;
    return sign && `${what} ${sign}. Listen, and reset the decoder if it is over.`;
  }

  /** CAP text does not go with another source's audio (ECIG 3.11). */
  private onAir(): { entry: Entry; voice: Copy; others: Copy[] } | undefined {
    const { job, open, entry } = this.playout;
    if (!job?.plan.message || !open || open.outcome || !entry) return undefined;
    const voice = open.voice ?? open.copy;
    const others = entry.copies.filter((copy) => copy !== voice && copy.source.kind === "input");
    return voice.cap ? undefined : { entry, voice, others };
  }

  private firstVoice(voice: Copy, others: readonly Copy[]): [Copy, string] | undefined {
    const copy = others.find(({ message }) => message.speech) ?? (isComing(voice) ? undefined : others.find(isComing));
    return copy && [copy, "It has had no speech so far"];
  }

  private relief(voice: Copy, others: readonly Copy[]): [Copy, string] | undefined {
    if (voice.message.hadEom) return undefined;
    const { name } = voice.source;
    const { spoken } = this.progressOf(voice);
    const quiet = this.quietFor(voice);
    const lead = (copy: Copy): number => this.progressOf(copy).spoken - spoken;
    const voiced = others.filter(({ message }) => message.speech).sort((a, b) => lead(b) - lead(a));

    if (!isComing(voice)) {
      const speaking = (copy: Copy): boolean => isComing(copy) && this.quietFor(copy) < QUIET.failing;
      const copy = voiced.find((other) => lead(other) > NEAR || speaking(other));
      return copy && [copy, `${name} broke off`];
    }
    const sharesPause = (copy: Copy): boolean =>
      this.progressOf(copy).pauses.some(
        ({ from, to }) => Math.abs(from - spoken) <= SLACK && to - from > quiet - SLACK,
      );
    const further = quiet >= QUIET.failing && voiced.find((copy) => lead(copy) > SLACK && !sharesPause(copy));
    if (further) return [further, `${name} has lost it`];

    const ended = voiced.filter(hasEnded);
    const endedHere = quiet >= QUIET.over && ended.find((copy) => Math.abs(lead(copy)) <= SLACK);
    if (endedHere) return [endedHere, `${name} gave no EOM, and nothing more has been said`];
    const inPause = ended.filter((copy) => this.pausesAt(voice, this.progressOf(copy).spoken));
    const seconded = inPause.find((copy) =>
      inPause.some((other) => other.source.id !== copy.source.id && Math.abs(lead(other) - lead(copy)) <= SLACK),
    );
    return seconded && [seconded, `${name} gave no EOM where two other inputs did`];
  }

  private pausesAt(copy: Copy, place: number): boolean {
    const { pauses, spoken, seconds } = this.progressOf(copy);
    const covers = ({ from, to }: Pause): boolean => to - from >= EOM_GAP && from <= place + NEAR && to >= place + NEAR;
    return covers({ from: spoken, to: seconds }) || pauses.some(covers);
  }

  private quietFor(copy: Copy): number {
    return (this.context.now.mono - this.progressOf(copy).spokeAt) / 1000;
  }

  /** A copy from before a restart has only its length. */
  private progressOf(copy: Copy): Progress {
    const { seconds } = copy.message;
    const progress = this.progress.get(copy) ?? {
      seconds,
      spoken: seconds,
      spokeAt: this.context.now.mono,
      pauses: [],
    };
    this.progress.set(copy, progress);
    return progress;
  }
}

const hasEnded = (copy: Copy): boolean => !isComing(copy) && copy.message.speech && Boolean(copy.message.hadEom);
