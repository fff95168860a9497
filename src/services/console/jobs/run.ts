/**
 * Slow or large work runs in a short-lived process, one job at a time in each lane. A thread would do for the time, but the
 * allocator keeps a thread's memory after it has ended.
 */
import { fork } from "node:child_process";
import { builtFile } from "../../../../hal/built-file.js";
import { InputError } from "../../../core/base/errors.js";
import { minutes } from "../../../core/base/time.js";
import { Refusal } from "../http/refusal.js";
import type { JobAnswer, Jobs } from "./child.js";

const MAX_WAITING = 8;
const LONGEST_JOB = minutes(10);

function inChild(name: string, args: unknown[]): Promise<unknown> {
  const child = fork(builtFile("src/services/console/jobs/child.js"), {
    serialization: "advanced",
    execArgv: ["--max-semi-space-size=2"],
    timeout: LONGEST_JOB,
  });
  return new Promise((resolve, reject) => {
    child.on("message", (answer: JobAnswer) => {
      if ("value" in answer) resolve(answer.value);
      else reject(answer.badInput ? new InputError(answer.error) : new Error(answer.error));
      child.disconnect();
    });
    child.on("error", reject);
    child.on("exit", () => reject(new Error("the job took too long, or stopped")));
    child.send({ name, args });
  });
}

const newLane = (): { turn: Promise<unknown>; waiting: number } => ({ turn: Promise.resolve(), waiting: 0 });
const lanes = { quick: newLane(), slow: newLane(), speech: newLane() };

export function runJob<Name extends keyof Jobs>(
  name: Name,
  ...args: Parameters<Jobs[Name]>
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  // A self-test takes a while, and nobody should wait for it to set a password. A typed warning waits for neither.
  const lane = name === "selfTest" ? lanes.slow : name === "synthesise" ? lanes.speech : lanes.quick;
  if (lane.waiting >= MAX_WAITING) return Promise.reject(new Refusal(503, "The console is busy. Try again shortly."));
  lane.waiting++;
  const result = lane.turn.then(() => inChild(name, args)).finally(() => lane.waiting--);
  const forget = (): void => {};
  lane.turn = result.then(forget, forget);
  return result as Promise<Awaited<ReturnType<Jobs[Name]>>>;
}
