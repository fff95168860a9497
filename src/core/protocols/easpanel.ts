/** The text file that tells Rivendell's easpanel of an alert, in the style of EAS-NET. */
import { toAscii } from "../base/ascii.js";
import type { Instant } from "../base/time.js";
import type { AlertView } from "../station/status.js";

export type AudioPart = "HEADER" | "ATTN" | "ALERT" | "EOM";

/** easpanel mangles a value at an equals sign, and drops apostrophes. */
const asValue = (text: string): string => toAscii(text).replaceAll("=", ":").replaceAll("'", "`");

/** `files` has the name of each part's audio. */
export function easpanelText(alert: AlertView, issuedAt: Instant, files: ReadonlyMap<AudioPart, string>): string {
  const values = {
    TYPE: alert.event,
    START_TIME: Math.floor(issuedAt / 1000),
    END_TIME: Math.floor(alert.expiresAt / 1000),
    TRANSLATION: alert.text,
    ...Object.fromEntries([...files].map(([part, name]) => [`AUDIO.FILE.${part}`, name])),
  };
  const lines = Object.entries(values).map(([key, value]) => `EAS.${key}='${asValue(String(value))}'`);
  return `${["#BEGIN", ...lines, "#END"].join("\n")}\n`;
}
