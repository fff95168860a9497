// Runs in the guest: tocsin-upgrade-system takes a fix from an archive of the test's own.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { BOOT, check, read, sh, state } from "./guest-tools.mjs";

const ARCHIVE = "/run/archive";
const CONTROL =
  "Package: less\nVersion: 9999\nArchitecture: all\nMaintainer: Tocsin\nDescription: a stand-in for a fix\n";
/** What a new kernel sets off: Debian writes the boot partition's settings afresh. */
const AFTER_INSTALL = "#!/bin/sh\nDEB_MAINT_PARAMS=configure /etc/kernel/postinst.d/z50-raspi-firmware\n";

async function offerFix() {
  fs.mkdirSync(`${ARCHIVE}/fix/DEBIAN`, { recursive: true });
  fs.writeFileSync(`${ARCHIVE}/fix/DEBIAN/control`, CONTROL);
  fs.writeFileSync(`${ARCHIVE}/fix/DEBIAN/postinst`, AFTER_INSTALL, { mode: 0o755 });
  await sh(`dpkg-deb --build ${ARCHIVE}/fix ${ARCHIVE}/fix.deb`);
  const [hash] = (await sh(`sha256sum ${ARCHIVE}/fix.deb`)).split(" ");
  const { size } = fs.statSync(`${ARCHIVE}/fix.deb`);
  fs.writeFileSync(`${ARCHIVE}/Packages`, `${CONTROL}Filename: ./fix.deb\nSize: ${size}\nSHA256: ${hash}\n`);
  fs.writeFileSync(`${ARCHIVE}/sources.list`, `deb [trusted=yes] file:${ARCHIVE} ./\n`);
  await sh(`mount --bind ${ARCHIVE}/sources.list /etc/apt/sources.list`);
}

export async function checkSystemUpgrade() {
  await check("a system package is upgraded under the running unit, and the card is locked again", async () => {
    const bootSettings = () => ["config.txt", "cmdline.txt"].map((name) => read(`${BOOT}/${name}`));
    const before = { pid: state().pid, boot: bootSettings() };
    await offerFix();
    assert.match(await sh("tocsin-upgrade-system"), /Setting up less \(9999\).*Done/s);
    assert.deepEqual({ pid: state().pid, boot: bootSettings() }, before);
    for (const path of ["/etc/x", `${BOOT}/x`]) assert.throws(() => fs.writeFileSync(path, ""), /EROFS/);
  });
}
