/** Care against burn-in. An OLED pixel fades with the light that it has given, and this one is on for years. */
import { DISPLAY_HEIGHT, DISPLAY_WIDTH } from "../../../hal/ports.js";
import { type Duration, minutes } from "../base/time.js";
import type { PanelSettings } from "../settings/panel.js";
import type { UnitStatus } from "../station/status.js";
import { blankFrame, CELL_WIDTH, draw, drawText, MAX_SHIFT, ROW_HEIGHT } from "./draw.js";
import type { Screen } from "./screen.js";
import { counted, hourAndMinute } from "./text.js";

const MOVE_EVERY = minutes(1);

/** What the glass shows. Two that are equal give the same frame. */
export type Picture = { readonly brightness: "bright" | "dim"; readonly move: number } & (
  | { readonly screen: Screen }
  | { readonly saver: readonly string[] }
);

function saverLines({ callSign, at, timeZone, alarms, mode, setUp, stations }: UnitStatus): string[] {
  const manual = stations?.filter((station) => station.mode === "manual").length;
  const modes = manual ? `${manual} manual` : mode;
  const state = alarms.length > 0 ? counted(alarms.length, "alarm").toUpperCase() : modes;
  return [
    stations ? `${callSign} +${stations.length - 1}` : callSign,
    hourAndMinute(at, timeZone),
    setUp ? state : "NOT SET UP",
  ];
}

export function pictureOf(
  screen: Screen,
  status: UnitStatus,
  { dimMinutes, saverMinutes }: PanelSettings,
  { mono, idleFor }: { mono: number; idleFor: Duration },
): Picture {
  const move = Math.floor(mono / MOVE_EVERY);
  if (screen.atRest && saverMinutes > 0 && idleFor >= minutes(saverMinutes)) {
    return { brightness: "dim", move, saver: saverLines(status) };
  }
  if (idleFor < minutes(dimMinutes)) return { brightness: "bright", move, screen };
  // An unread message can stand for months. Its bars are lit half of the time, so that their letters leave no ghost.
  const rows = move % 2 === 0 ? screen.rows : screen.rows.map((row) => ({ ...row, inverse: false }));
  return { brightness: "dim", move, screen: { ...screen, rows } };
}

/** Steps of two irrational fractions cover a rectangle evenly, with no random source. */
const [STEP_ACROSS, STEP_DOWN] = [0.7548776662, 0.569840291];

function drawSaver(lines: readonly string[], move: number): Uint8Array {
  const frame = blankFrame();
  const width = Math.max(...lines.map((line) => line.length)) * CELL_WIDTH;
  const left = Math.floor(((move * STEP_ACROSS) % 1) * (DISPLAY_WIDTH - width));
  const top = Math.floor(((move * STEP_DOWN) % 1) * (DISPLAY_HEIGHT - lines.length * ROW_HEIGHT));
  for (const [row, line] of lines.entries()) drawText(frame, line, left, top + row * ROW_HEIGHT);
  return frame;
}

export function frameOf(picture: Picture): Uint8Array {
  return "saver" in picture
    ? drawSaver(picture.saver, picture.move)
    : draw(picture.screen, picture.move % (MAX_SHIFT + 1));
}
