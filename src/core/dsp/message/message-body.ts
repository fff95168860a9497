/** A message from its first word on: which frames are words, what is given out, and what it all measures. */
import { BlankTrimmer } from "./blank-trimmer.js";
import { Evidence, TO_CARRY_ON, TO_SHOW_VOICE } from "./evidence.js";
import type { Clip } from "./frames.js";
import type { VoiceMeasure } from "./voice-measure.js";
import { WordTally } from "./word-tally.js";

/** Once a voice has been shown, a syllable this far under its power is still its own, however faint. */
const SOFT_SYLLABLE = 1 / 4;
const NOISY_DB = 8;

export class MessageBody {
  readonly trimmer: BlankTrimmer;
  private present = false;
  /** Of all that may be a voice, and of what is clearly one. */
  private readonly any: WordTally;
  private readonly clear: WordTally;
  private readonly recentSound = new Evidence(1);
  private readonly recentSpeech = new Evidence(1);
  private readonly speech = new Evidence(3);

  /** Syllables whose loudness is under `clearFrom` are a leak. */
  constructor(
    burstPower: number,
    private readonly clearFrom: number,
    live: boolean,
  ) {
    this.trimmer = new BlankTrimmer(live);
    this.any = new WordTally(burstPower);
    this.clear = new WordTally(burstPower);
  }

  /** `input` counts the frames that have been decided. */
  measure(input: number): VoiceMeasure {
    return (this.present ? this.clear : this.any).measure(this.present, input, this.trimmer.given);
  }

  /** A frame that is `proven` was among those that opened the message. */
  next({ frame, samples }: Clip, proven: boolean, output: Int16Array[]): void {
    const least = this.present ? Math.min(this.clearFrom, SOFT_SYLLABLE * this.clear.voicePower) : this.clearFrom;
    const speech = frame.loudness > least ? frame.speech : 0;
    const isWord = (this.recentSound.add(frame.sound) >= TO_CARRY_ON || proven) && frame.sound > 0;
    const isClear = (this.recentSpeech.add(speech) >= TO_CARRY_ON || proven) && speech !== 0 && isWord;
    if (this.speech.add(speech) >= TO_SHOW_VOICE && isClear) this.present = true;
    this.trimmer.next(samples, isWord, isWord && (!this.present || this.any.snrDb < NOISY_DB), output);
    this.any.next(frame, isWord, this.trimmer.given);
    this.clear.next(frame, isClear, this.trimmer.given);
  }
}
