/** Adds up a message's words, and what lies under and between them. */
import { type Frame, framesIn, secondsIn } from "./frames.js";
import { NO_VOICE, type VoiceMeasure } from "./voice-measure.js";

/** A talker's breath, or a few syllables that noise has hidden. */
const SHORT_PAUSE = framesIn(1.2);
/** A word's last consonant has no pitch. */
const CONSONANT = framesIn(0.1);
/** Noise is loud at this share of the voice's power, or at the smaller share if it has risen this much since the words. */
const [HIDES_VOICE, REPLACES_VOICE, RISEN] = [10 ** -0.6, 10 ** -2, 10];
/** No consonant fills the whole band with this share of the vowels' power: that is a crash of static. */
const CRASH = 1 / 4;
const LOUD_MEMORY = framesIn(0.5);
const BEST_SNR_DB = 40;

const decibels = (ratio: number): number => 10 * Math.log10(ratio);

class Stretch {
  frames = 0;
  power = 0;
  noise = 0;
  flaws = 0;

  add({ power, noise, flaws }: Stretch | Frame, frames: number): void {
    this.frames += frames;
    this.power += power;
    this.noise += noise;
    this.flaws += flaws;
  }
}

export class WordTally {
  private readonly speech = new Stretch();
  /** Since the last word. */
  private pause = new Stretch();
  private readonly vowels = { power: 0, count: 0 };
  private loudInPause = 0;
  private loudBefore = 0;
  private loudShare = 0;
  private lastWord = { input: 0, output: 0 };

  constructor(private readonly burstPower: number) {}

  get voicePower(): number {
    const { power, noise, frames } = this.speech;
    return Math.max(power - noise, noise / 100) / frames;
  }

  get snrDb(): number {
    const { frames, noise, flaws } = this.speech;
    const ratio = frames > 0 ? (this.voicePower * frames) / (noise + flaws) : 0;
    return Math.min(Math.max(decibels(ratio), NO_VOICE.snrDb), BEST_SNR_DB);
  }

  /** `output` counts the frames of the message up to this one's end. */
  next(frame: Frame, isWord: boolean, output: number): void {
    const { speech } = this;
    if (isWord && (speech.frames === 0 || this.pause.frames > SHORT_PAUSE)) {
      this.loudBefore += this.loudInPause;
      this.pause = new Stretch();
    }
    this.pause.add(frame, 1);
    const risen = frame.power - frame.noise;
    if (frame.broad && !frame.pitched && !frame.formants && risen > (CRASH * this.vowels.power) / this.vowels.count)
      this.pause.flaws += risen;
    if (isWord) {
      this.vowels.power += frame.loudness;
      this.vowels.count++;
      speech.add(this.pause, this.pause.frames);
      this.pause = new Stretch();
      this.loudInPause = this.loudShare = 0;
      this.lastWord = { input: frame.index + 1, output };
    } else if (speech.frames > 0) {
      const replaces = Math.max(REPLACES_VOICE * this.voicePower, (RISEN * speech.noise) / speech.frames);
      const loud = frame.power > Math.min(HIDES_VOICE * this.voicePower, replaces) ? 1 : 0;
      this.loudInPause += loud;
      this.loudShare += (loud - this.loudShare) / LOUD_MEMORY;
    }
  }

  /** `input` and `output` count the frames that have been decided, and given. */
  measure(present: boolean, input: number, output: number): VoiceMeasure {
    const { speech, lastWord } = this;
    const blankSeconds = secondsIn(input - lastWord.input);
    if (speech.frames === 0) return { ...NO_VOICE, blankSeconds };
    const stopped = this.pause.frames > SHORT_PAUSE;
    return {
      present,
      voiceSeconds: secondsIn(speech.frames + CONSONANT),
      spokenTo: secondsIn(Math.min(lastWord.output + CONSONANT, output)),
      blankSeconds,
      noiseSeconds: secondsIn(this.loudBefore + (stopped ? this.loudInPause : 0)),
      drowning: stopped && this.loudShare > 0.5,
      snrDb: this.snrDb,
      levelDb: Math.max(decibels(this.voicePower / this.burstPower), NO_VOICE.levelDb),
    };
  }
}
