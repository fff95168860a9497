/** Secrets that people type. The pages share this file, so a suggested password is made in the browser. */

/** Without vowels, the digits that stand in for them, or characters that look alike. */
const CHARACTERS = "bcdfghjkmnpqrstvwxz256789";
/** These pass for no letter, so one in the middle of each group leaves no room for a word. */
const BREAKS = "2689";

function pick(from: string, count: number): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(count)), (number) => from[number % from.length]).join("");
}

/** 82 bits. */
export function generatePassword(): string {
  const group = (): string => pick(CHARACTERS, 2) + pick(BREAKS, 1) + pick(CHARACTERS, 2);
  const password = Array.from({ length: 4 }, group).join("-");
  return new Set(password).size >= 10 ? password : generatePassword();
}

/** 37 bits, against a throttle that allows one guess a minute. */
export const generateAccessCode = (): string => `${pick(CHARACTERS, 4)}-${pick(CHARACTERS, 4)}`.toUpperCase();
