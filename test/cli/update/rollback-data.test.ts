import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { StoredDocument } from "../../../src/io/store/document.js";
import { LogReader, StationLog } from "../../../src/io/store/log.js";
import { openSettings, readSettings } from "../../../src/io/store/settings.js";
import { logFiles, MARCH_10, readText, remark, writeText } from "../../io/store/support.js";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");

test("after a later release has migrated the settings, the old one starts with its own, and can be updated again", async () => {
  const flash = new MemoryFlash();
  const station = parseSettings({ station: { callSign: "WXYZ/FM", locations: ["026087"] } });
  await (await openSettings(flash)).save(station);
  const later = { version: 3, parse: (value, version) => (version < 3 ? { moved: value } : value), fallback: {} };
  await (await StoredDocument.open(flash, "settings.json", later)).update((value) => ({ ...value, added: true }));

  expect(await readSettings(flash)).toEqual(station);
  const old = await openSettings(flash);
  expect([old.value, old.recovered]).toEqual([station, expect.stringMatching(/only in settings.json.copy3/)]);
  expect(await readText(flash, "settings.json.copy3")).toContain('"added": true');
  expect((await openSettings(flash)).recovered).toBeUndefined();

  await old.save({ ...station, mode: "manual" });
  expect((await StoredDocument.open(flash, "settings.json", later)).value.moved.mode).toBe("manual");
});

test("after a later release has logged in its own format, the old one keeps those entries and carries the chain on", async () => {
  const flash = new MemoryFlash();
  const append = async (text) => {
    const log = await StationLog.open(flash, MARCH_10);
    log.append(remark(text), MARCH_10);
    await log.synced();
    return log;
  };
  await append("before the update");
  const [file] = await logFiles(flash);
  const first = await readText(flash, file);
  const fields = { v: 2, seq: 2, at: MARCH_10, kind: "received", header: {}, text: "on trial" };
  const body = JSON.stringify({ ...fields, previous: JSON.parse(first).hash }).slice(0, -1);
  const hash = sha256(body);
  await writeText(flash, file, `${first}${body},"hash":"${hash}"}\n`);
  await writeText(flash, "log/head.json", JSON.stringify({ version: 2, seq: 2, hash, check: sha256(`2 ${hash}`) }));

  expect((await append("after the rollback")).recovered).toBeUndefined();
  const reader = new LogReader(flash);
  expect((await reader.search({})).map(({ text }) => text)).toEqual([
    "before the update",
    "on trial",
    "after the rollback",
  ]);
  expect(await reader.verify()).toMatchObject({ ok: true, entries: 3 });
});
