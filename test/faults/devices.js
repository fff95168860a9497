// Takes the running unit's sound cards, flash, date and network away, one at a time, and gives them back.
// It needs a mount and a network of its own, so it runs again inside `unshare`, where it can harm neither of the host's.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { headerFor } from "./alerts.js";
import { LiveUnit } from "./live-unit.js";
import { keyOf } from "./witness.js";

const THIS_FILE = fileURLToPath(import.meta.url);
const DAY_MS = 86_400_000;

export function devices() {
  const namespaces = ["--map-root-user", "--mount", "--net"];
  const { status, error } = spawnSync("unshare", [...namespaces, process.execPath, THIS_FILE], { stdio: "inherit" });
  assert.equal(status, 0, error?.message ?? "see above; this run needs user namespaces");
  return Object.keys(FAULTS);
}

const system = (command, ...args) => execFileSync(command, args, { stdio: "pipe" });

class Trial {
  unit = new LiveUnit();
  /** The alerts that must have aired. */
  owed = [];

  count(pattern) {
    return this.unit.output.split(pattern).length - 1;
  }

  /** Resolves once the unit has printed one more such line than it has now. */
  next(pattern) {
    const before = this.count(pattern);
    return this.unit.until(`"${pattern}"`, () => this.count(pattern) > before);
  }

  alarm(code, active) {
    const what = `the alarm ${code} to be ${active ? "raised" : "cleared"}`;
    return this.unit.untilStatus(what, ({ alarms }) => alarms.some((alarm) => alarm.code === code) === active);
  }

  /** Sends an alert with a message, does something while it is on air, and waits until it has gone out whole. */
  async relays({ at = Date.now(), onAir } = {}) {
    const header = headerFor("TOR", at, this.owed.length);
    this.owed.push(keyOf(header));
    const during = onAir && this.next(" sent-start ").then(() => sleep(7000).then(onAir));
    await Promise.all([this.next("aired in full"), during, this.unit.play(header, 2)]);
    return header;
  }

  async refusesChange() {
    const { ok } = await this.unit.call("PATCH", "settings", { mode: "manual" });
    assert.equal(ok, false, "a change that could not be stored was acknowledged");
    assert.equal((await this.unit.status()).mode, "automatic");
  }

  /** The kernel refuses while a file is open for writing, which is never for long. */
  remount(mode) {
    return this.unit.until(
      "a remount",
      () => spawnSync("mount", ["-o", `remount,${mode}`, this.unit.data]).status === 0,
    );
  }
}

const FAULTS = {
  async "sound cards that vanish on air and return"(trial) {
    const { unit } = trial;
    await trial.relays({
      async onAir() {
        await unit.cards.unplug();
        await unit.untilStatus("the relay to open", ({ relays }) => !relays["on-air"]);
        await Promise.all([trial.alarm("input-gone:1", true), trial.alarm("output-failed", true)]);
        await unit.plugIn();
      },
    });
    await trial.alarm("input-gone:1", false);
    await trial.relays();
  },

  async "a full flash"(trial) {
    const filler = join(trial.unit.data, "filler");
    assert.throws(() => writeFileSync(filler, Buffer.alloc(80 * 2 ** 20)), { code: "ENOSPC" });
    await trial.refusesChange();
    await Promise.all([trial.relays(), trial.alarm("flash-failed", true)]);
    rmSync(filler);
    await trial.alarm("flash-failed", false);
  },

  async "a read-only flash, and a start on one"(trial) {
    const { unit } = trial;
    await unit.end("SIGTERM");
    assert.equal(spawnSync("mount", ["-o", "remount,ro", unit.data]).status, 0);
    unit.start([], NODE_FLAGS);
    await trial.alarm("flash-failed", true);
    await unit.untilStatus("the input", ({ inputs }) => inputs[0].state === "ok");
    await sleep(3000);
    await trial.refusesChange();
    await trial.relays();
    await trial.remount("rw");
    await trial.alarm("flash-failed", false);
  },

  async "the date stepping forward and back on air"(trial) {
    const step = () => trial.unit.signal("SIGUSR2");
    const first = await trial.relays({ onAir: step });
    await trial.relays({ at: Date.now() + DAY_MS, onAir: step });
    assert.deepEqual([trial.count("set forward by 86400 s"), trial.count("set back by 86400 s")], [1, 1]);
    await Promise.all([trial.next("duplicate"), trial.unit.play(first)]);
  },

  async "a dead network"(trial) {
    assert.ok(
      (await trial.unit.call("PATCH", "settings", { cap: { enabled: true, pollSeconds: 10, lostMinutes: 1 } })).ok,
    );
    await trial.unit.untilStatus("a poll", ({ feed }) => feed.state === "ok");
    system("ip", "link", "set", "lo", "down");
    await Promise.all([trial.relays(), trial.next(/ALARM .*IPAWS/)]);
    system("ip", "link", "set", "lo", "up");
    await trial.alarm("feed-lost:ipaws", false);
  },
};

const NODE_FLAGS = ["--import", new URL("stepping-date.js", import.meta.url).href];

async function runAll() {
  assert.deepEqual(networkInterfaces(), {}, "this must run in a network of its own: use npm run test:faults");
  system("ip", "link", "set", "lo", "up");
  const trial = new Trial();
  const { unit } = trial;
  mkdirSync(unit.data);
  system("mount", "-t", "tmpfs", "-o", "size=64m", "flash", unit.data);
  try {
    await unit.setUp({}, NODE_FLAGS);
    await sleep(3000);
    for (const [name, fault] of Object.entries(FAULTS)) {
      console.log(`  ${name}`);
      await fault(trial);
    }
    const { entries, transmissions } = await unit.judge();
    assert.deepEqual([...new Set(transmissions.map(({ key }) => key))], trial.owed);
    const logged = entries.filter(({ kind, verdict }) => kind === "received" && verdict === "forward");
    assert.deepEqual(
      logged.map(({ header }) => keyOf(header)),
      trial.owed,
    );
  } finally {
    await unit.close();
    system("umount", "--lazy", unit.data);
    unit.remove();
  }
}

if (process.argv[1] === THIS_FILE) await runAll();
