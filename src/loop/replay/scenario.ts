/** The file that `tocsin replay` reads: a start time, settings, and what happens when. */
import { z } from "zod";
import { InputError } from "../../core/base/errors.js";
import { messageName } from "../../core/settings/fields.js";
import { problemsOf, SettingsError } from "../../core/settings/settings.js";
import { stationId } from "../../core/settings/stations.js";
import { commandSchema } from "../../core/station/commands.js";

export const MAX_SCENARIO_BYTES = 16 * 2 ** 20;
const MAX_SECONDS = 400 * 86_400;
const MAX_STEPS = 100_000;
const MAX_TRUST_FILES = 50;

const at = z.number().min(0);
/** The main station when left out. */
const station = stationId.optional();
const file = z.string().min(1).max(4096);
/** As `date` and databases write it, too: with a space for the T, or no colon in the offset. */
const time = z
  .string()
  .transform((text) => text.replace(" ", "T").replace(/ ?([+-]\d\d):?(\d\d)$/, "$1:$2"))
  .pipe(z.iso.datetime({ offset: true, error: "must be a time with its zone, such as 2026-03-10T15:00:00Z" }));

/** A step's kind is the first of these keys that it has. */
const STEPS = {
  audio: z.strictObject({ at, audio: file, input: z.int().min(1).max(16).default(1) }),
  /** With `poll`, the unit asks the feed at once. */
  cap: z.strictObject({ at, cap: file, poll: z.boolean().optional() }),
  serial: z.strictObject({
    at,
    serial: z.string().max(40),
    hex: z
      .string()
      .regex(/^[0-9a-f\s]*$/i, "must be bytes in hexadecimal")
      .transform((hex) => hex.replace(/\s/g, ""))
      .refine((hex) => hex.length % 2 === 0, "must be whole bytes"),
  }),
  gpi: z.strictObject({ at, gpi: z.literal([1, 2, 3, 4]), closed: z.boolean() }),
  operator: z.strictObject({ at, operator: z.enum(["send", "drop", "abort"]), station }),
  power: z.strictObject({ at, power: z.literal("cut"), seconds: z.number().positive().max(MAX_SECONDS).optional() }),
  /** `header` names the alert to act on, whose id a scenario cannot know. */
  command: z.strictObject({ at, command: commandSchema, header: z.string().max(300).optional(), station }),
  /** A merge patch. */
  settings: z.strictObject({ at, settings: z.record(z.string(), z.unknown()) }),
  /** Stores an audio file as one of the station's messages. */
  message: z.strictObject({ at, message: file, name: messageName }),
  fault: z.strictObject({ at, fault: z.enum(["output-failed", "feed-lost"]), active: z.boolean(), station }),
  /** Sets the date, or says whether the clock is trusted. */
  clock: z.strictObject({ at, clock: z.union([z.enum(["trusted", "untrusted"]), time]) }),
};

export type Step = z.infer<(typeof STEPS)[keyof typeof STEPS]>;

export interface Scenario {
  readonly start: string;
  readonly seconds: number;
  /** Settings, as for `tocsin run --config`. */
  readonly config: Record<string, unknown>;
  /** Certificate files that the unit has from the start, as if uploaded. */
  readonly trust?: readonly string[];
  readonly steps: readonly Step[];
}

const outline = z.strictObject({
  start: time,
  seconds: z.number().positive().max(MAX_SECONDS),
  config: z.record(z.string(), z.unknown()).default({}),
  trust: z.array(file).max(MAX_TRUST_FILES).optional(),
  steps: z.array(z.record(z.string(), z.unknown())).max(MAX_STEPS).default([]),
});

function parsed<T>(schema: z.ZodType<T>, value: unknown, place: string[]): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const within = (field: string): string => [...place, field].filter(Boolean).join(".") || "scenario";
  throw new SettingsError(problemsOf(result.error).map(({ field, cause }) => ({ field: within(field), cause })));
}

export function parseScenario(value: unknown): Scenario {
  const { steps, ...rest } = parsed(outline, value, []);
  const kinds = Object.keys(STEPS) as (keyof typeof STEPS)[];
  return {
    ...rest,
    steps: steps.map((step, index) => {
      const kind = kinds.find((key) => key in step);
      if (!kind) throw new InputError(`steps.${index}: has none of ${kinds.join(", ")}`);
      return parsed<Step>(STEPS[kind], step, ["steps", String(index)]);
    }),
  };
}
