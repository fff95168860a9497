import type { FastifyReply } from "fastify";
import { Refusal } from "./refusal.js";

/** The bytes that were asked for. Browsers seek in audio with ranges, and Safari plays nothing without them. */
export function rangeOf(reply: FastifyReply, size: number): [start: number, end: number] {
  reply.header("accept-ranges", "bytes");
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(reply.request.headers.range ?? "") ?? [];
  if (!first && !last) return [0, size];
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(size, Number(last) + 1) : size;
  if (start >= end) throw new Refusal(416, `The recording has ${size} bytes.`);
  reply.code(206).header("content-range", `bytes ${start}-${end - 1}/${size}`);
  return [start, end];
}
