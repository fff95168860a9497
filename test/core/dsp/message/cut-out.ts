import { MessageCutter } from "../../../../src/core/dsp/message-cutter.js";
import { joined } from "../../../../src/core/dsp/samples.js";
import { pcm, UPSTREAM_DB } from "../signals.js";

export const newCutter = (options = {}) => new MessageCutter({ burstLevelDb: UPSTREAM_DB, ...options });

/** `watch` sees the cutter after each block, with the count of samples pushed. */
export function cutOut(
  heard,
  { cuts = [], block = 480, end = heard.length, options = {}, watch = (_cutter, _pushed) => {} } = {},
) {
  const input = pcm(heard);
  const cutter = newCutter(options);
  const parts = [];
  for (const [start, stop, levelDb] of cuts) cutter.cut(start, stop, levelDb);
  for (let n = 0; n < input.length; n += block) {
    cutter.push(input.subarray(n, n + block));
    parts.push(cutter.take(end));
    watch(cutter, n + block);
  }
  return { input, cutter, message: joined([...parts, cutter.finish(end)]) };
}
