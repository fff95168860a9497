import { spawn } from "node:child_process";
import { onTestFinished } from "vitest";

/** A real program for the length of the current test. A missing one fails the test through `output`. */
export function peer(command, args, { env = {}, finished = onTestFinished } = {}) {
  const child = spawn(command, args, { env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, ...env } });
  let output = "";
  let failure: Error | undefined;
  const ended = new Promise((resolve) => child.on("exit", resolve).on("error", resolve));
  child.on("error", (error) => {
    failure = error;
  });
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      output += chunk.toString("latin1");
    });
  }
  const stop = async (signal = "SIGKILL") => {
    child.kill(signal);
    await ended;
  };
  finished(() => stop());
  return {
    child,
    stop,
    output() {
      if (failure) throw failure;
      return output;
    },
  };
}
