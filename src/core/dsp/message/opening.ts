/**
 * Holds back all that follows a header until a message has begun, and then gives it from just before its first word.
 *
 * Sources leave their program up under their header and tone. So what is heard between the header's bursts, or between
 * them and the tone, is thrown away, and the message must be louder than that. A fainter voice is still given, once
 * nothing better has followed it.
 */
import { Evidence, TO_OPEN } from "./evidence.js";
import { type Clip, framesIn, MARGIN } from "./frames.js";

/** The rule's pause after a burst, and some to spare. Sound in it is a message only if no burst or tone follows. */
const HEADER_PAUSE = framesIn(1.4);
/** How long before the proof a short first word may lie. */
const FIRST_WORD_SPAN = framesIn(3);
/** How long a faint voice waits for a clear one. NOAA Weather Radio pauses for 3 to 5 s after its tone. */
const FAINT_WAIT = framesIn(5);
/**
 * The loudness of syllables against the bursts' power: under the first they are a leak, and over the second they are
 * at full level. A talker's loud syllables are about 5 dB over the talker's RMS level.
 */
const [LEAKED, FULL_LEVEL] = [10 ** -2.5, 10 ** -1.2];
/** Over a tone that never stops, a soft voice is all the message that there will be. */
const OVER_TONE = 10 ** -1.6;
const OVER_PROGRAM = 4;
/** No first word is this far under the words that follow it. */
const SOFTEST_START = 1 / 300;
const WORD_FRAMES = 4;

export class Opening {
  /** Frames that were neither cut nor a message. */
  blank = 0;
  private held: Clip[] = [];
  private readonly any = new Evidence(2);
  private readonly clear = new Evidence(2);
  private sinceBurst = 0;
  private heardTone = false;
  /** Frames since there was proof of a faint voice. */
  private waited: number | undefined;
  /** The loudest syllable of the program that was left up. */
  private program = 0;

  constructor(private readonly burstPower: number) {}

  /** Nobody speaks a message over its own header. */
  get inHeader(): boolean {
    return !this.heardTone && this.sinceBurst < HEADER_PAUSE;
  }

  /** The least loudness of a syllable that is no leak. */
  get clearFrom(): number {
    return Math.min(Math.max(OVER_PROGRAM * this.program, LEAKED * this.burstPower), FULL_LEVEL * this.burstPower);
  }

  /** The least loudness of words that are meant to be heard over a tone of this power. A faint one is a mere whistle. */
  levelOver(tonePower: number): number {
    const overTone = OVER_TONE * Math.min(tonePower, this.burstPower);
    return Math.max(OVER_PROGRAM * this.program, LEAKED * this.burstPower, overTone);
  }

  /** A frame of a tone or of a burst was cut. */
  skip(isTone: boolean): void {
    const words = this.held.filter(({ frame }) => frame.sound > 0).map(({ frame }) => frame.loudness);
    const meant = isTone ? words.filter((loudness) => loudness > this.clearFrom) : words;
    if (this.inHeader || meant.length < WORD_FRAMES) {
      if (!this.heardTone && words.length >= WORD_FRAMES) this.program = Math.max(this.program, ...words);
      this.held = [];
      this.any.sum = this.clear.sum = 0;
      this.waited = undefined;
    }
    this.heardTone ||= isTone;
    if (this.held.length === 0) this.sinceBurst = 0;
  }

  /** The message so far, if this frame opens it. */
  next(clip: Clip): Clip[] | undefined {
    const { sound, loudness } = clip.frame;
    this.held.push(clip);
    this.blank++;
    this.sinceBurst++;
    this.clear.add(loudness > this.clearFrom ? sound : 0);
    if (this.any.add(sound) >= TO_OPEN) this.waited ??= 0;
    if (this.clear.sum >= TO_OPEN && !this.inHeader) return this.fromClearWord();
    if (this.waited !== undefined) return ++this.waited < FAINT_WAIT ? undefined : this.finish();
    if (this.held.length > FIRST_WORD_SPAN + MARGIN) this.held.shift();
    return undefined;
  }

  /** Nothing better is coming: the message so far, if there is any. */
  finish(): Clip[] | undefined {
    return this.waited === undefined ? undefined : this.fromFirstWord(0);
  }

  private fromClearWord(): Clip[] {
    const loudest = Math.max(...this.held.map(({ frame }) => frame.loudness));
    const leaks = this.program > 0 ? Math.min(2 * this.program, this.clearFrom) : 0;
    return this.fromFirstWord(Math.max(leaks, Math.min(SOFTEST_START * loudest, this.clearFrom)));
  }

  private fromFirstWord(least: number): Clip[] {
    const first = this.held.findIndex(({ frame }) => frame.sound > 0 && frame.loudness > least);
    for (const { frame } of this.held.slice(0, first)) frame.sound = frame.speech = 0;
    return this.held.splice(0).slice(Math.max(first - MARGIN, 0));
  }
}
