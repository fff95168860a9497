/** `tocsin tone`: each of the encoder's tones on its own, for calibration (11.32(a)(9)(iii)). */
import { Argument, type Command } from "commander";
import { CALIBRATION_TONES, type CalibrationTone, calibrationTone, type Levels } from "../core/dsp/modulator.js";
import { writeWav } from "../io/audio-files/write-file.js";
import {
  announceWritten,
  levelsOption,
  numberFrom,
  OFF_AIR_WARNING,
  outputOption,
  rateOption,
} from "./signal-options.js";

interface Options {
  output: string;
  rate: number;
  seconds: number;
  levels: Levels;
}

const HELP = `
Each tone has the level that it has in an alert. "attention" is 853 Hz and 960 Hz together;
"mark" is 2083.3 Hz and "space" 1562.5 Hz.

${OFF_AIR_WARNING}

Examples:
  tocsin tone 853 -o 853.wav
  tocsin tone mark --seconds 60 --levels fsk=-6 -o mark.wav`;

export function define(command: Command): void {
  command
    .description("write a calibration tone as a WAV file")
    .addArgument(new Argument("<tone>", "which tone").choices(CALIBRATION_TONES))
    .addOption(outputOption())
    .addOption(rateOption())
    .option("--seconds <n>", "how long, up to an hour", numberFrom(0.1, 3600, "seconds"), 10)
    .addOption(levelsOption())
    .addHelpText("after", HELP)
    .action(async (tone: CalibrationTone, { output, rate, seconds, levels }: Options) => {
      const written = await writeWav(output, calibrationTone(tone, rate, levels, seconds), rate);
      announceWritten(output, `the ${tone} tone`, written, rate);
    });
}
