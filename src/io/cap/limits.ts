/** Bounds on what comes from outside. Each is far above real traffic, whose largest alert is under half a megabyte. */

export const MEGABYTE = 2 ** 20;
export const MAX_MESSAGE_BYTES = 20 * MEGABYTE;
/** An index, or a list with its alerts inline. */
export const MAX_LISTING_BYTES = 30 * MEGABYTE;
export const MAX_AUDIO_BYTES = 30 * MEGABYTE;
/** About 100,000 entries. */
export const MAX_REVOCATION_LIST_BYTES = 5 * MEGABYTE;
/** Real alerts have a few shapes and some dozens of points. Past these limits, an alert's counties decide. */
export const MAX_SHAPES = 100;
export const MAX_OUTLINE_POINTS = 2000;
/** CAP with a signature nests 6 deep. */
export const MAX_DEPTH = 32;
/** Elements, attributes and comments. Every county of the country, in two languages, makes 20,000. */
export const MAX_NODES = 30_000;
export const MAX_TAG_LENGTH = 8192;
export const MAX_ATTRIBUTES = 64;
/** All tags and comments together. */
export const MAX_MARKUP = MEGABYTE;
/** `&`, `<`, `>` and carriage returns. Embedded audio may end each of its lines with one. */
export const MAX_SPECIAL = 500_000;

export const megabytes = (bytes: number): string => `${Math.round(bytes / MEGABYTE)} MB`;
