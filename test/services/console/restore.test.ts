import { expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { wavBytes } from "../../../src/io/audio-files/wav.js";
import { CertificateStore } from "../../../src/io/cap/trust/store.js";
import { readLocationNames } from "../../../src/io/store/locations.js";
import { StoredMessages } from "../../../src/io/store/messages.js";
import { openSettings, readSettings } from "../../../src/io/store/settings.js";
import { Accounts } from "../../../src/services/console/access/accounts.js";
import { finishRestore, restore } from "../../../src/services/console/backup/staged-restore.js";
import { authority } from "../../io/cap/authority.js";

function station(callSign: string, seconds: number) {
  const token = { id: "1", name: callSign, role: "viewer", digest: "0".repeat(64), createdAt: 0, createdBy: "ann" };
  const plan = {
    by: "ann",
    settings: parseSettings({ station: { callSign } }),
    locationNames: { "075131": callSign },
    certificates: [authority(callSign).certificate.toString()],
    messages: ["Shelter", "Boil water"],
    accounts: { users: [], tokens: [token] },
  };
  return [plan, () => wavBytes(new Int16Array(24_000 * seconds), 24_000)];
}
const [OLD, NEW] = [station("KOLD", 1), station("KNEW", 2)];

/** The console as it starts, on a unit that stores what it is given. */
async function started(flash: MemoryFlash) {
  const settings = await openSettings(flash);
  const call = {
    changeSettings: ({ whole }) => settings.save(whole).then(() => ({ ok: true, text: "Saved." })),
    reloadLocationNames: async () => {},
    record: async () => {},
  };
  const parts = { unit: { call }, flash, accounts: await Accounts.open(flash), sessions: { endAll() {} } };
  await finishRestore(parts);
  return parts;
}

const stateOf = async (flash: MemoryFlash) =>
  [
    (await readSettings(flash)).station.callSign,
    (await readLocationNames(flash))["075131"],
    (await new CertificateStore(flash).list(0)).map(({ subject }) => subject),
    (await new StoredMessages(flash).list()).map(({ seconds }) => seconds),
    (await Accounts.open(flash)).list.tokens[0].name,
    (await flash.list("console/restore")).length,
  ].join(" ");

async function oldUnit() {
  const flash = new MemoryFlash();
  const parts = await started(flash);
  await restore(parts, ...OLD);
  return { flash, parts };
}

test("a power cut at any write of a restore leaves all of the old unit or all of the backup", async () => {
  const states = new Set();
  for (let writes = 0, done = false; !done; writes++) {
    const { flash, parts } = await oldUnit();
    flash.delayed = true;
    void restore(parts, ...NEW).then(() => {
      done = true;
    });
    for (let n = 0; n <= writes; n++) {
      flash.advance();
      await new Promise(setImmediate);
    }
    flash.powerCut(() => 0);
    flash.delayed = false;
    await started(flash);
    states.add(await stateOf(flash));
  }
  expect([...states]).toEqual(["KOLD KOLD KOLD 1,1 KOLD 0", "KNEW KNEW KNEW 2,2 KNEW 0"]);
});

test("a flash that fills under the messages changes nothing, then or at the next start", async () => {
  const { flash, parts } = await oldUnit();
  flash.capacity += 120_000 - (await flash.space()).free;
  await expect(restore(parts, ...NEW)).rejects.toThrow(/Nothing was restored: .*full/);
  await started(flash);
  expect(await stateOf(flash)).toBe("KOLD KOLD KOLD 1,1 KOLD 0");
});
