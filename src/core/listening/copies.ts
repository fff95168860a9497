/** Every copy that is still coming or that a station has a use for, and how its message stands. */
import type { Instant } from "../base/time.js";
import type { VoiceMeasure } from "../dsp/message/voice-measure.js";
import { duplicateKey } from "../same/header.js";
import { type Copy, isComing, type Message } from "./copy.js";

/** Seconds without a word that make a pause. An EOM that was not decoded leaves this much. */
export const LONG_PAUSE = 3;
const MAX_PAUSES = 100;
/** The cutter's output starts this long before the first word, and trails its input. */
export const BEFORE_FIRST_WORD = 0.5;
const CUTTER_DELAY = 0.7;

export interface StoredCopies {
  readonly copies: readonly Copy[];
  /** How many ids have been given out. */
  readonly count: number;
}

export class Copies {
  /** Something that must survive a restart has changed since the last snapshot. */
  changed = false;
  private readonly all: Map<string, Copy>;
  private count: number;

  constructor({ copies, count }: StoredCopies) {
    this.all = new Map(copies.map((copy) => [copy.id, { ...copy }]));
    this.count = count;
  }

  get(id: string): Copy | undefined {
    return this.all.get(id);
  }

  get coming(): Copy[] {
    return [...this.all.values()].filter(isComing);
  }

  /** Its id is such as `20260310-150005-17`. The time keeps ids apart even if the count is lost. */
  create(fields: Omit<Copy, "id">): Copy {
    const time = new Date(fields.receivedAt).toISOString().replace(/[-:]/g, "").replace("T", "-");
    return this.adopt({ ...fields, id: `${time.slice(0, 15)}-${this.count + 1}` });
  }

  adopt(copy: Copy): Copy {
    const key = duplicateKey(copy.header);
    for (const earlier of copy.source.kind === "input" && !copy.doubt ? this.all.values() : []) {
      const sameSender = earlier.source.id === copy.source.id && earlier.header.sender === copy.header.sender;
      if (sameSender && duplicateKey(earlier.header) === key) this.update(earlier, { sentAgain: true });
    }
    this.count = Math.max(this.count, Number(copy.id.split("-").at(-1)) || 0);
    this.all.set(copy.id, copy);
    this.changed = true;
    return copy;
  }

  update(copy: Copy, change: Partial<Message>): void {
    copy.message = { ...copy.message, ...change };
    this.changed = true;
  }

  /** Called on every tick of a message. Only what a restart could not tell from the recording's length is stored. */
  measure(copy: Copy, seconds: number, voice: VoiceMeasure, inTone: boolean, now: Instant): void {
    const { message } = copy;
    const before = message.voice;
    const spoke = voice.spokenTo > before.spokenTo;
    const paused = spoke && before.spokenTo > 0 && (before.blankSeconds >= LONG_PAUSE || Boolean(message.stalled));
    const pauses = paused
      ? [...message.pauses.slice(1 - MAX_PAUSES), { from: before.spokenTo, to: voice.spokenTo }]
      : message.pauses;
    const sinceFirstWord = voice.spokenTo - BEFORE_FIRST_WORD + CUTTER_DELAY;
    const firstWordAt = message.firstWordAt ?? (spoke ? Math.round(now - 1000 * sinceFirstWord) : undefined);
    copy.message = { ...message, seconds, voice, inTone, pauses, firstWordAt, stalled: message.stalled && !spoke };
    const fellSilent = voice.spokenTo > 0 && voice.blankSeconds >= LONG_PAUSE && before.blankSeconds < LONG_PAUSE;
    if (paused || fellSilent || voice.present !== before.present) this.changed = true;
  }

  /** Forgets the finished copies that are not in `needed`. */
  snapshot(needed: ReadonlySet<string>): StoredCopies {
    this.changed = false;
    for (const [id, copy] of this.all) if (!needed.has(id) && !isComing(copy)) this.all.delete(id);
    return { copies: [...this.all.values()].map((copy) => ({ ...copy })), count: this.count };
  }
}
