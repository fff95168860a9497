/** The one-time code that claims the console or recovers it. Reading it proves that someone is at the unit. */
import { toAscii } from "../../base/ascii.js";
import type { Context, Page } from "../page.js";
import { BLANK, plain, ROWS, type Row, type Screen } from "../screen.js";
import { wrap } from "../text.js";

const TITLE = plain("Console access code");
const LARGE_COLUMNS = 10;

function codeRows(code: string): Row[] {
  return code.length <= LARGE_COLUMNS ? [{ text: code, large: true }, BLANK] : wrap(code).map(plain);
}

export function accessCodeScreen({ accessCode, status: { addresses } }: Context): Screen {
  if (accessCode === undefined) {
    return { rows: [TITLE, ...wrap("Asking the console for a code. If none comes, it is not running.").map(plain)] };
  }
  const where = addresses.length > 0 ? wrap("Enter it at", addresses[0]) : [];
  return { rows: [TITLE, ...codeRows(toAscii(accessCode)), ...where.map(plain)].slice(0, ROWS), secret: true };
}

/** It waits for a code, and closes once that has been used or has lapsed. */
export function accessCodePage(): Page {
  let hadCode = false;
  return {
    screen(context) {
      hadCode ||= context.accessCode !== undefined;
      return accessCodeScreen(context);
    },
    press: (button) => (button === "select" ? { close: 1 } : undefined),
    outdated: ({ accessCode }) => hadCode && accessCode === undefined,
  };
}
