/** 16-bit samples and their levels. 0 dBFS is the peak of a full-scale wave, so a full-scale sine has an RMS of -3 dBFS. */

export const FULL_SCALE = 32_767;
/** The level reported for digital silence. */
export const SILENCE_DB = -96;

export const amplitudeOf = (db: number): number => FULL_SCALE * 10 ** (db / 20);

export const decibelsOf = (amplitude: number): number => Math.max(20 * Math.log10(amplitude / FULL_SCALE), SILENCE_DB);

/** Rounds, and holds at full scale where an Int16Array would wrap round. */
export function toSample(value: number): number {
  return value >= FULL_SCALE ? FULL_SCALE : value <= -32_768 ? -32_768 : Math.floor(value + 0.5);
}

export function joined(blocks: readonly Int16Array[]): Int16Array {
  const whole = new Int16Array(blocks.reduce((sum, block) => sum + block.length, 0));
  let at = 0;
  for (const block of blocks) {
    whole.set(block, at);
    at += block.length;
  }
  return whole;
}
