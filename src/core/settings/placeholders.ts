/** The names in braces that a template port's lines may hold. */

export const PLACEHOLDERS = [
  "{page}",
  "{text}",
  "{event}",
  "{eventName}",
  "{severity}",
  "{locations}",
  "{until}",
  "{header}",
  "{callSign}",
  "{pty}",
] as const;

export type PlaceholderValues = Readonly<Record<(typeof PLACEHOLDERS)[number], string>>;

const PLACEHOLDER = /\{\w+\}/g;

export function unknownPlaceholder(line: string): string | undefined {
  return line.match(PLACEHOLDER)?.find((name) => !(PLACEHOLDERS as readonly string[]).includes(name));
}

/** In one pass, so that braces in a value stay text. */
export function filled(line: string, values: PlaceholderValues): string {
  return line.replace(PLACEHOLDER, (name) => values[name as keyof PlaceholderValues]);
}
