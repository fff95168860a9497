/**
 * What a copy's message has shown so far. It covers what has been taken from the cutter, which trails the input by
 * about 0.7 s, and is final after `finish`. Live and recorded copies are measured alike.
 *
 * Once a voice is `present`, program that leaks far under it is no word. Until then the figures describe whatever
 * faint voice has come out of the cutter, so that the only copy can still air, and two faint ones can be ranked.
 */
export interface VoiceMeasure {
  /**
   * It has shown a real voice: a message. It never turns false again, and the cutter has given audio by then.
   * False for silence, static, hum, buzz and tones, which give no audio at all. Also false for music, and for a
   * voice more than 30 dB under the bursts or no louder than program left up under them; those may give audio.
   */
  readonly present: boolean;
  /** Speech, with its pauses of up to 1.2 s. 0 until the cutter has given audio, and more than 0 from then on. */
  readonly voiceSeconds: number;
  /** Where the last word so far ends, in seconds of the cutter's output. The first word starts at about 0.5. */
  readonly spokenTo: number;
  /** Input time since the last word, or since the header if there was none. Tones and bursts that were cut count. */
  readonly blankSeconds: number;
  /**
   * Time since the first word, the tail included, that is outside `voiceSeconds` and loud: enough to hide the voice,
   * or well above what lay under it. A quiet pause or a quiet end adds nothing.
   */
  readonly noiseSeconds: number;
  /** No word has come for more than 1.2 s, and the last second was loud in that sense. False before the first word. */
  readonly drowning: boolean;
  /** The voice's power over that of all else during its words, from -20 to 40. A clean copy has 25 or more. */
  readonly snrDb: number;
  /** The voice's RMS level, less its noise, against that of the source's bursts. A usual message has -15 to 0. */
  readonly levelDb: number;
}

/** Both levels are at the bottom of their scales while there is no voice to measure. */
export const NO_VOICE: VoiceMeasure = {
  present: false,
  voiceSeconds: 0,
  spokenTo: 0,
  blankSeconds: 0,
  noiseSeconds: 0,
  drowning: false,
  snrDb: -20,
  levelDb: -96,
};
