/** 11.51(f): each tone alone, and each level by itself. */
import { type CalibrationTone, type Levels, LOUDEST_LEVELS, QUIETEST_LEVEL } from "../../dsp/modulator.js";
import { type Context, command, type Page, save } from "../page.js";
import { stepper } from "../widgets/editors.js";
import { type Item, link, menu } from "../widgets/menu.js";
import { confirm } from "../widgets/reader.js";

const TONES: readonly [CalibrationTone, string][] = [
  ["853", "853 Hz tone"],
  ["960", "960 Hz tone"],
  ["attention", "Both tones"],
  ["mark", "Mark, 2083 Hz"],
  ["space", "Space, 1563 Hz"],
];

const OFF_AIR_SECONDS = 60;
const ON_AIR_SECONDS = 10;

function toneMenu(tone: CalibrationTone, name: string): Page {
  const way = (label: string, toAir: boolean, seconds: number, warning: string): Item =>
    link(label, () =>
      confirm({
        title: toAir ? "Tone TO AIR?" : "Play the tone?",
        paragraphs: [`${name} for ${seconds} s. ${warning}`],
        verb: toAir ? "send" : "play",
        step: { effect: command({ type: "calibrate", tone, seconds, toAir }), close: "all" },
      }),
    );
  return menu(name, [
    way("Output only, off air", false, OFF_AIR_SECONDS, "The relay stays open, so the program goes on."),
    way("To air", true, ON_AIR_SECONDS, "The relay closes. 11.45 forbids EAS tones on air outside alerts and tests."),
  ]);
}

const STEPS_PER_DB = 10;

const LEVELS: readonly [keyof Levels, string][] = [
  ["fsk", "Codes"],
  ["tone853", "853 Hz"],
  ["tone960", "960 Hz"],
  ["message", "Message"],
];

function levelItem([level, name]: (typeof LEVELS)[number], { settings }: Context): Item {
  const current = settings.output.levels[level];
  const count = Math.round((LOUDEST_LEVELS[level] - QUIETEST_LEVEL) * STEPS_PER_DB) + 1;
  const page = (): Page =>
    stepper({
      title: `${name} level, dBFS`,
      values: Array.from({ length: count }, (_, step) => (QUIETEST_LEVEL * STEPS_PER_DB + step) / STEPS_PER_DB),
      current,
      shown: (db) => db.toFixed(1),
      saved: (db) => save({ output: { levels: { [level]: db } } }),
    });
  return link(`${name}: ${current.toFixed(1)} dBFS`, page, level);
}

const levelsMenu = (): Page =>
  menu("Output levels", (context) => LEVELS.map((level) => levelItem(level, context)), { editsSettings: true });

export const calibrateMenu = (): Page =>
  menu("Calibrate", [
    ...TONES.map(([tone, name]) => link(name, () => toneMenu(tone, name))),
    link("Output levels", levelsMenu),
  ]);
