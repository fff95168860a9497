// `tocsin run` with all its processes, on real files and on ALSA, driven through its console like any client.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DiskFlash } from "../../dist/hal/linux/flash.js";
import { MESSAGE_RATE } from "../../dist/src/core/same/signal.js";
import { stationsIn } from "../../dist/src/core/station/status.js";
import { alertAudio, STATION } from "./alerts.js";
import { startSoundCards } from "./sound-cards.js";
import { AirWitness, checkLog, checkStations } from "./witness.js";

const TOCSIN = new URL("../../dist/src/cli/main.js", import.meta.url).pathname;
/** Not a random one, which now and then holds a word and is refused. */
const PASSWORD = "xk8vq-7m2zp-bd9wt-h5x";
const PATIENCE_MS = 180_000;
/** What was broken off airs again, so a long run ends with a queue. */
const TIME_TO_CATCH_UP_MS = 900_000;
const CONFIG = {
  station: STATION,
  inputs: { 1: { alsa: "monitor_in" }, 2: { enabled: false }, 3: { enabled: false }, 4: { enabled: false } },
  output: { alsa: "air" },
  cap: { enabled: false },
  weeklyTest: { automatic: false },
};

/** Processes of a group that still run. One that has ended may wait long for a container's init to reap it. */
function membersOf(group) {
  return readdirSync("/proc").filter((pid) => {
    try {
      const [state, , pgrp] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
      return /^\d+$/.test(pid) && Number(pgrp) === group && state !== "Z";
    } catch {
      return false;
    }
  });
}

export class LiveUnit {
  folder = mkdtempSync(join(tmpdir(), "tocsin-faults-"));
  data = join(this.folder, "data");
  /** What this life has printed: a line for each log entry. */
  output = "";
  #token;
  #child;
  #recordings = [];

  async plugIn() {
    if (this.cards) await this.cards.plugIn();
    else this.cards = await startSoundCards();
    this.#recordings.push(await this.cards.record("air", MESSAGE_RATE, 2));
  }

  /** The first start stores the configuration and claims the unit. Later ones have only what is on flash. */
  async setUp(config = {}, nodeFlags = []) {
    await this.plugIn();
    writeFileSync(join(this.folder, "config.json"), JSON.stringify({ ...CONFIG, ...config }));
    this.start(["--config", join(this.folder, "config.json")], nodeFlags);
    const [, code] = await this.until("the claim link", () => /#claim=(\S+)/.exec(this.output));
    const claim = await this.#fetch("POST", "claim", { code, name: "engineer", password: PASSWORD });
    if (!claim.ok) assert.fail(`the unit could not be claimed: ${await claim.text()}`);
    const session = {
      cookie: claim.headers.get("set-cookie").split(";")[0],
      "x-csrf-token": (await claim.json()).csrf,
    };
    const token = await this.#fetch("POST", "tokens", { name: "faults", role: "administrator" }, session);
    this.#token = (await token.json()).secret;
  }

  start(args = [], nodeFlags = []) {
    const run = [TOCSIN, "run", "--simulate", "--data", this.data, "--port", "0", ...args];
    const env = { ...process.env, ...this.cards.env };
    // setpriv ends the unit with this process, however that ends.
    const child = spawn("setpriv", ["--pdeathsig", "KILL", process.execPath, ...nodeFlags, ...run], {
      env,
      detached: true,
    });
    this.#child = child;
    this.output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        if (child === this.#child) this.output += text;
      });
    }
  }

  get url() {
    return /Console: (\S+)/.exec(this.output)?.[1];
  }

  get alive() {
    return this.#child.exitCode === null && this.#child.signalCode === null;
  }

  signal(name) {
    this.#child.kill(name);
  }

  /** Signals the main process alone: the others must follow it by themselves, or they would hold the sound cards. */
  async end(signal) {
    assert.ok(this.alive, `the unit ended by itself:\n${this.output}`);
    this.#child.kill(signal);
    await once(this.#child, "exit");
    for (const deadline = performance.now() + 60_000; membersOf(this.#child.pid).length > 0; await sleep(50)) {
      assert.ok(performance.now() < deadline, "a process outlived the unit");
    }
  }

  async call(method, path, body) {
    const response = await this.#fetch(method, path, body, { authorization: `Bearer ${this.#token}` });
    return { ok: response.ok, body: await response.json() };
  }

  async status() {
    return (await this.call("GET", "status")).body;
  }

  async until(what, condition, patience = PATIENCE_MS) {
    for (const deadline = performance.now() + patience; ; await sleep(50)) {
      const met = await condition();
      if (met) return met;
      assert.ok(this.alive && performance.now() < deadline, `waited in vain for ${what}:\n${this.output}`);
    }
  }

  untilStatus(what, condition, patience) {
    return this.until(what, async () => this.url && (condition(await this.status()) || (await sleep(200))), patience);
  }

  play(header, messageSeconds = 0) {
    return this.cards.play("monitor", alertAudio(header, messageSeconds), { rate: MESSAGE_RATE });
  }

  /** Lets the unit finish what it owes, stops it, and judges all that was heard on air and is on flash. */
  async judge(acknowledged) {
    const atRest = ({ activity, queue, relays }) =>
      !activity.sending && !relays["on-air"] && queue.every(({ state }) => state === "held");
    await sleep(1000);
    await this.untilStatus(
      "the unit to come to rest",
      (status) => stationsIn(status).every(atRest),
      TIME_TO_CATCH_UP_MS,
    );
    const stations = stationsIn(await this.status());
    await this.end("SIGTERM");
    const recordings = this.#recordings.map((recording) => recording.stop());
    const callSigns = stations.map(({ callSign }) => callSign);
    // The main station is on the left channel, and a second on the right.
    const heard = stations.map((station, channel) => {
      const witness = new AirWitness(MESSAGE_RATE, callSigns);
      for (const both of recordings)
        witness.hear(new Int16Array(both.length >> 1).map((_, n) => both[2 * n + channel]));
      return { ...station, transmissions: witness.finish() };
    });
    const entries = await checkLog(new DiskFlash(this.data), acknowledged);
    return { entries, transmissions: heard[0].transmissions, ...checkStations(heard, entries) };
  }

  async close() {
    this.#child?.kill("SIGKILL");
    for (const recording of this.#recordings) recording.stop();
    await this.cards?.stop();
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  #fetch(method, path, body, headers = {}) {
    const json = body && { "content-type": "application/json" };
    return fetch(`${this.url}/api/${path}`, { method, headers: { ...headers, ...json }, body: JSON.stringify(body) });
  }
}
