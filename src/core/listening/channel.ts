/**
 * The messages on one input or data port: which codes begin one, and which end it.
 *
 * - A repeat of the open header changes nothing: the national test of 2011 carried its own inside its message.
 * - Other stations' bursts can be heard under an AM source. Those far under its own end nothing while its voice goes on.
 * - Only its EOM, the operator or another EAN that may air ends an EAN (11.33(a)(9)).
 */
import type { SignalQuality, Source } from "../base/log-records.js";
import { duplicateKey, type Header } from "../same/header.js";
import { LONG_PAUSE } from "./copies.js";
import { type Copy, type Ending, hasWords } from "./copy.js";

/** A source's own bursts fade by less than this within one message. */
const FAINTER_DB = 12;
/** A faint EOM was the source's own, fading, if no word follows for this many seconds. */
const QUIET_AFTER_FAINT_EOM = { ordinary: 6, endless: 30 };
/** The third burst, or the pauses around a message of the full length, do not count against the reset time. */
const RESET_ALLOWANCE_SECONDS = 4;

/** Seconds without audio after which words are lost. A card that comes back before the second carries on with its message. */
const STALLED_AFTER = 1.5;
export const GIVE_UP_AFTER = 20;

export interface Heard {
  readonly source: Source;
  readonly header: Header;
  /** No two bursts matched; the header comes from all of them together. */
  readonly recovered: boolean;
  readonly quality?: SignalQuality;
}

/** What the stations want of a copy's message. */
export interface Wanted {
  readonly copy: Copy;
  /** It may be relayed while it is still coming. */
  readonly live: boolean;
  /** An EAN that may air. */
  readonly endless: boolean;
  /** It is news, and plays on the speaker by itself. */
  readonly audible: boolean;
}

/** Where and how loud a burst was. A data port has neither. */
export interface Burst {
  readonly start?: number;
  readonly levelDb?: number;
}

export interface Recording {
  /** Since the source's opening tones ended. */
  readonly messageSeconds: number;
  /** `how` is a sentence for the log; `at` is a burst's `start`. */
  end(ending: Ending, how: string, at?: number): void;
}

export interface ChannelListener {
  heard(heard: Heard): Wanted;
  /** The copy has no message that could be recorded. */
  codesOnly(copy: Copy): void;
  /** Part of its message is passing unheard. */
  stalled(copy: Copy): void;
  resetSeconds(): number;
}

interface Open extends Wanted {
  readonly recording: Recording;
  readonly levelDb: number;
  /** The recording's `messageSeconds` when it came. */
  faintEomAt?: number;
}

export class Channel {
  private open: Open[] = [];

  constructor(private readonly listener: ChannelListener) {}

  get inMessage(): boolean {
    return this.open.length > 0;
  }

  /** A valid header was heard, and its message has not ended. */
  get receiving(): boolean {
    return this.open.some(({ copy }) => !copy.doubt);
  }

  header(heard: Heard, { start, levelDb = 0 }: Burst, record: (wanted: Wanted) => Recording): void {
    const { recovered } = heard;
    const key = duplicateKey(heard.header);
    if (this.open.some(({ copy }) => duplicateKey(copy.header) === key && (recovered || !copy.doubt))) return;

    const wanted = this.listener.heard(heard);
    const speaking = ({ copy }: Open): boolean => !hasWords(copy) || copy.message.voice.blankSeconds < LONG_PAUSE;
    if (this.open.some((open) => isFainter(levelDb, open) && speaking(open))) {
      // The voice that follows it is the louder station's.
      this.listener.codesOnly(wanted.copy);
      return;
    }
    const outlasts = ({ copy, endless }: Open): boolean => (endless && !wanted.endless) || (recovered && !copy.doubt);
    this.end((open) => !outlasts(open), "no-eom", "Another header came first.", start);
    this.open.push({ ...wanted, recording: record(wanted), levelDb });
  }

  eom({ start, levelDb = 0 }: Burst = {}): void {
    for (const open of this.open) if (isFainter(levelDb, open)) open.faintEomAt = open.recording.messageSeconds;
    this.end((open) => !isFainter(levelDb, open), "eom", "Its EOM came.", start);
  }

  tick(): void {
    if (this.open.length === 0) return;
    const limit = this.listener.resetSeconds();
    this.end(hasFadedOut, "no-eom", "A faint EOM came, and no more was said.");
    this.end(
      ({ endless, recording }) => !endless && recording.messageSeconds >= limit + RESET_ALLOWANCE_SECONDS,
      "no-eom",
      `No EOM came within the reset time of ${limit} s.`,
    );
  }

  /** The input has given no audio for `seconds`. */
  starved(seconds: number): void {
    if (seconds >= GIVE_UP_AFTER) this.endMessage("broken", "Its input stopped giving audio.");
    else if (seconds >= STALLED_AFTER) for (const { copy } of this.open) this.listener.stalled(copy);
  }

  /** Without `id`, every message. */
  endMessage(ending: Ending, how: string, id?: string): void {
    this.end(({ copy }) => id === undefined || copy.id === id, ending, how);
  }

  private end(which: (open: Open) => boolean, ending: Ending, how: string, at?: number): void {
    const ended = this.open.filter(which);
    if (ended.length === 0) return;
    this.open = this.open.filter((open) => !ended.includes(open));
    for (const { recording } of ended) recording.end(ending, how, at);
  }
}

const isFainter = (levelDb: number, open: Open): boolean => levelDb < open.levelDb - FAINTER_DB;

function hasFadedOut({ faintEomAt, recording, copy, endless }: Open): boolean {
  if (faintEomAt === undefined) return false;
  const quiet = QUIET_AFTER_FAINT_EOM[endless ? "endless" : "ordinary"];
  const since = recording.messageSeconds - faintEomAt;
  // Words after it show that it was another station's.
  return since >= quiet && copy.message.voice.blankSeconds >= since - 1;
}
