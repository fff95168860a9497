import { createHash } from "node:crypto";

export const MARCH_10 = Date.parse("2026-03-10T15:00:00Z");
export const TORNADO = "ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-";

/** Uniform in [0, 1), and the same for the same seed. */
export function seeded(seed) {
  let count = 0;
  return () => createHash("md5").update(`${seed} ${count++}`).digest().readUInt32LE() / 2 ** 32;
}

/** Lets everything that waits only on microtasks finish. */
export const settled = () => new Promise((resolve) => setImmediate(resolve));

export const remark = (text) => ({ kind: "note", by: "ann", topic: "remark", text });

export const input = (number) => ({ kind: "input", id: String(number), name: `Input ${number}` });

export const received = (header, fields = {}) => ({
  kind: "received",
  alert: header,
  header,
  source: input(1),
  verdict: "log",
  alertText: "",
  text: "Heard.",
  ...fields,
});

export const readText = async (flash, path) => Buffer.from(await flash.read(path)).toString();
export const writeText = (flash, path, text) => flash.replace(path, Buffer.from(text));

export async function logFiles(flash) {
  return (await flash.list("log")).filter((name) => name.endsWith(".jsonl")).map((name) => `log/${name}`);
}

export const SAVED_FORMS = {
  "a byte order mark": (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "big-endian UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 without a mark": (text) => Buffer.from(text, "utf16le"),
  "Windows-1252": (text) => Buffer.from(text, "latin1"),
};
