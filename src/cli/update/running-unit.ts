/** What a tool beside the unit can know of it, from the file that the control loop keeps rewriting. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { InputError } from "../../core/base/errors.js";

const stateSchema = z.object({
  pid: z.int().positive(),
  version: z.string().max(40),
  healthy: z.boolean(),
  busy: z.boolean(),
  at: z.union([z.number(), z.string()]),
  alarms: z.array(z.object({ code: z.string(), text: z.string(), station: z.string().optional() })).optional(),
});

export type RunningUnit = z.infer<typeof stateSchema>;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Undefined when no unit runs on this data folder. A file that cannot be read throws: it must not pass for idleness. */
export function runningUnit(dataFolder: string): RunningUnit | undefined {
  const path = join(dataFolder, "run", "state.json");
  try {
    const state = stateSchema.parse(JSON.parse(readFileSync(path, "utf8")));
    return isAlive(state.pid) ? state : undefined;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") return undefined;
    throw new InputError(`cannot read the unit's state in ${path}${code === "EACCES" ? "; run it with sudo" : ""}`);
  }
}
