/** Bad input from a user or a file. Its message is one line that names the cause, fit to show as it is. */
export class InputError extends Error {}

export const causeOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
