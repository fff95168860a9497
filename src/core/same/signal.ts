/** The waveform of 11.31(a) and (c). */

/** 520 5/6 bits a second: each bit lasts 1.92 ms. */
export const BAUD = 3125 / 6;
export const MARK_HZ = 4 * BAUD;
export const SPACE_HZ = 3 * BAUD;
export const PREAMBLE_BYTE = 0xab;
export const PREAMBLE_LENGTH = 16;
export const BURSTS_PER_MESSAGE = 3;
export const PAUSE_SECONDS = 1;
export const ATTENTION_HZ = [853, 960] as const;
/** 11.32(a)(9)(iv) */
export const ATTENTION_SECONDS = 8;
/** The alarm tone of NOAA Weather Radio. */
export const WEATHER_ALARM_HZ = 1050;
/** Samples a second of every message that the unit records, stores and plays, as 16-bit mono. */
export const MESSAGE_RATE = 24_000;

export function burstSeconds(characters: number): number {
  return ((PREAMBLE_LENGTH + characters) * 8) / BAUD;
}
