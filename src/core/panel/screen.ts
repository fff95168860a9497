/** What a screen says, before it becomes pixels: a title row and six more, of 21 characters each. */

export const COLUMNS = 21;
export const ROWS = 7;
/** Between the title and the footer. */
export const BODY_ROWS = ROWS - 2;

/** A level meter or progress bar, placed in character cells. */
export interface Bar {
  readonly column: number;
  readonly width: number;
  /** 0 to 1. */
  readonly fill: number;
}

export interface Row {
  readonly text: string;
  readonly inverse?: boolean;
  /** Twice the size: it takes the next row too, and holds 10 characters. */
  readonly large?: boolean;
  readonly bars?: readonly Bar[];
  /** For screen readers, where the text alone would not do. */
  readonly spoken?: string;
}

export interface Screen {
  readonly rows: readonly Row[];
  /** It holds an access code, which must not leave the unit. */
  readonly secret?: boolean;
  /** Nothing here needs to be seen, so the screen saver may take its place. */
  readonly atRest?: boolean;
  /** The lamp test: every pixel is lit. */
  readonly allLit?: boolean;
}

export const BLANK: Row = { text: "" };

export const plain = (text: string): Row => ({ text });

/** The body is padded, so that a footer is always the last row. */
export function framed(title: Row, body: readonly Row[], footer: Row): Screen {
  return { rows: [title, ...Array.from({ length: BODY_ROWS }, (_, row) => body[row] ?? BLANK), footer] };
}

export function withFooter(screen: Screen, footer: Row): Screen {
  return { ...screen, ...framed(screen.rows[0], screen.rows.slice(1), footer) };
}

export function linesOf({ rows }: Screen): string[] {
  return rows.map((row) => (row.spoken ?? row.text).trim()).filter(Boolean);
}
