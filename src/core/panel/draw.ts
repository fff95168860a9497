/** Screens to pixels, in the order that `Display.show` takes. */
import { DISPLAY_HEIGHT, DISPLAY_WIDTH } from "../../../hal/ports.js";
import { GLYPH_HEIGHT, GLYPH_WIDTH, glyph } from "./font.js";
import type { Bar, Row, Screen } from "./screen.js";

export const CELL_WIDTH = GLYPH_WIDTH + 1;
export const ROW_HEIGHT = GLYPH_HEIGHT + 1;
/** The columns left over beside 21 characters, through which the picture can shift. */
export const MAX_SHIFT = 2;

export const blankFrame = (): Uint8Array => new Uint8Array((DISPLAY_WIDTH * DISPLAY_HEIGHT) / 8);

/** Flips the pixels of one column from `y` down, so that the same call writes on dark and on lit ground. */
function flip(frame: Uint8Array, x: number, y: number, bits: number): void {
  if (x >= DISPLAY_WIDTH) return;
  let index = x + DISPLAY_WIDTH * (y >> 3);
  for (let rest = bits << (y & 7); rest !== 0 && index < frame.length; rest >>>= 8) {
    frame[index] ^= rest & 0xff;
    index += DISPLAY_WIDTH;
  }
}

function doubled(bits: number): number {
  let result = 0;
  for (let y = 0; y < GLYPH_HEIGHT; y++) if (bits & (1 << y)) result |= 3 << (2 * y);
  return result;
}

export function drawText(frame: Uint8Array, text: string, left: number, top: number, scale: 1 | 2 = 1): void {
  for (let place = 0; place < text.length; place++) {
    if (text[place] === " ") continue;
    const columns = glyph(text[place]);
    for (let x = 0; x < GLYPH_WIDTH * scale; x++) {
      flip(frame, left + place * CELL_WIDTH * scale + x, top, scale === 1 ? columns[x] : doubled(columns[x >> 1]));
    }
  }
}

const BAR_LIT = 0b0111110;
const BAR_TRACK = 0b0001000;
const BAR_END = 0b1111111;

function drawBar(frame: Uint8Array, { column, width, fill }: Bar, left: number, top: number): void {
  const last = width * CELL_WIDTH - 2;
  for (let x = 0; x <= last; x++) {
    const inside = x <= fill * last ? BAR_LIT : x % 2 === 0 ? BAR_TRACK : 0;
    flip(frame, left + column * CELL_WIDTH + x, top, x === 0 || x === last ? BAR_END : inside);
  }
}

function drawRow(frame: Uint8Array, row: Row, index: number, shift: number): void {
  const left = 1 + shift;
  const top = index === 0 ? 0 : index * ROW_HEIGHT + 1;
  const ruled = index === 0 && !row.inverse;
  if (row.inverse) for (let x = 0; x < DISPLAY_WIDTH; x++) flip(frame, x, top, (1 << ROW_HEIGHT) - 1);
  if (ruled) for (let x = shift % 2; x < DISPLAY_WIDTH; x += 2) flip(frame, x, GLYPH_HEIGHT, 1);
  const textTop = ruled ? top : top + 1;
  if (row.large) drawText(frame, row.text, (DISPLAY_WIDTH - row.text.length * 2 * CELL_WIDTH) / 2 + shift, textTop, 2);
  else drawText(frame, row.text, left, textTop);
  for (const bar of row.bars ?? []) drawBar(frame, bar, left, textTop);
}

export function draw(screen: Screen, shift = 0): Uint8Array {
  const frame = blankFrame();
  if (screen.allLit) return frame.fill(0xff);
  for (const [index, row] of screen.rows.entries()) drawRow(frame, row, index, shift);
  return frame;
}
