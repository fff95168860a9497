import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { builtFile } from "../../hal/built-file.js";
import { RemoteSwitches } from "../../hal/linux/switches/switches.js";
import { livewireNode, wheatnetBlade } from "../support/nodes.js";
import { scratchFolder } from "../support/tocsin.js";

const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 10 });
const [PROGRAM, ALERT] = ["239.192.0.101", "239.192.0.200"];
const pinOn = ({ host, port }, rest = {}) => ({
  kind: "livewire",
  host,
  port,
  side: "GPO",
  number: 1,
  pin: 3,
  ...rest,
});
const routeOn = ({ host, port }, rest = {}) => ({
  kind: "livewire-route",
  host,
  port,
  destination: 1,
  source: ALERT,
  ...rest,
});
const slioOn = ({ host, port }, pin = 7) => ({ kind: "wheatnet", host, port, pin });
const guardOf = (folder) => Number(readFileSync(join(folder, "run/switch-guard"), "utf8"));

function opened(folder = scratchFolder()) {
  const switches = new RemoteSwitches(folder);
  onTestFinished(() => switches.close());
  return switches;
}

/** A process that sets a pin, a route and a blade's pin, and then only lives. */
async function unitOnAir() {
  const [folder, node, blade] = [scratchFolder(), await livewireNode(), await wheatnetBlade()];
  const script = `const { RemoteSwitches } = await import(${JSON.stringify(builtFile("hal/linux/switches/switches.js"))});
    const switches = new RemoteSwitches(process.argv[1]);
    for (const address of JSON.parse(process.argv[2])) switches.openSwitch(address).set(true);`;
  const addresses = JSON.stringify([pinOn(node), routeOn(node), slioOn(blade)]);
  const unit = spawn(process.execPath, ["--input-type=module", "-e", script, folder, addresses], { stdio: "inherit" });
  onTestFinished(() => void unit.kill("SIGKILL"));
  const state = () => [node.pins["GPO 1"], node.routes[1], blade.levels[7]].join();
  const [isSet, isReleased] = [`hhlhh,${ALERT},1`, `hhhhh,${PROGRAM},0`].map((wanted) => () => state() === wanted);
  await until(isSet);
  await until(() => JSON.parse(readFileSync(join(folder, "switches.json"), "utf8")).switches.length === 3);
  async function cutPower() {
    const guard = guardOf(folder);
    unit.kill("SIGSTOP");
    process.kill(guard, "SIGKILL");
    unit.kill("SIGKILL");
    await once(unit, "exit");
    expect(isSet()).toBe(true);
  }
  return { folder, node, unit, isSet, isReleased, cutPower };
}

test("pins and routes are released at the start, set, read back and restored, over one connection to each node", async () => {
  const [node, blade] = [await livewireNode({ password: "secret" }), await wheatnetBlade()];
  const login = { password: "secret" };
  node.pins["GPO 1"] = "lhlhh";
  const switches = opened();
  const all = [pinOn(node, login), routeOn(node, login), slioOn(blade)].map((address) => switches.openSwitch(address));
  await until(() => all.every(({ closed }) => closed === false));
  node.routes[1] = "239.192.0.55";
  for (const closed of [true, false]) {
    for (const one of all) one.set(closed);
    await until(() => all.every((one) => one.closed === closed));
    expect(blade.levels[7]).toBe(Number(closed));
  }
  expect(node.history.filter((value) => value.length === 5)).toEqual(["lhhhh", "lhlhh", "lhhhh"]);
  expect(node.history.filter((value) => value.length > 5)).toEqual([ALERT, "239.192.0.55"]);
  expect([node.connections, ...all.map(({ fault }) => fault)]).toEqual([1, undefined, undefined, undefined]);
});

test("a switch that cannot be trusted says why", async () => {
  const [stuck, locked, absent, lost, blade] = await Promise.all([
    ...[{}, { password: "secret" }, {}, {}].map(livewireNode),
    wheatnetBlade(),
  ]);
  [stuck.stuck, blade.stuck, lost.routes[1]] = [true, true, ALERT];
  absent.unplug();
  const switches = opened();
  const addresses = [
    pinOn(stuck),
    slioOn(blade),
    pinOn(locked),
    pinOn(absent),
    pinOn(stuck, { number: 9 }),
    routeOn(lost),
  ];
  const all = addresses.map((address) => switches.openSwitch(address));
  for (const one of all.slice(0, 2)) one.set(true);
  await until(() => all.every(({ fault }) => fault));
  expect(all[0].fault).toContain(`Livewire GPO 1 pin 3 on 127.0.0.1:${stuck.port}: `);
  const causes = [
    /it is set/,
    /it is set/,
    /refused the login/,
    /was refused/,
    /released; it said "ERROR 1000/,
    /by hand/,
  ];
  expect(all.map(({ fault }) => fault)).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  expect(all.slice(0, 2).map(({ closed }) => closed)).not.toContain(true);

  [stuck.stuck, blade.stuck] = [false, false];
  await until(() => all.slice(0, 2).every(({ closed, fault }) => closed && !fault));
  await all[5].close();
  switches.openSwitch(routeOn(lost, { program: PROGRAM }));
  await until(() => lost.routes[1] === PROGRAM);
});

test("a node that drops the connection on air stays set, is set again if it forgot, and is released once it is back", async () => {
  const node = await livewireNode();
  const pin = opened().openSwitch(pinOn(node));
  pin.set(true);
  await until(() => pin.closed);
  node.dropConnections();
  await until(() => node.connections === 2 && pin.closed);
  expect(node.history).toEqual(["hhlhh"]);

  node.pins["GPO 1"] = "hhhhh";
  await until(() => node.history.length === 2);
  node.unplug();
  await until(() => pin.closed === undefined);
  pin.set(false);
  await until(() => pin.fault);
  await node.plugIn();
  await until(() => pin.closed === false && !pin.fault);
  expect(node.history).toEqual(["hhlhh", "hhlhh", "hhhhh"]);
});

test("a contact follows its pin, and is unknown while its node floods or is silent", async () => {
  const [node, blade] = [await livewireNode(), await wheatnetBlade()];
  const switches = opened();
  const [gpi, slio] = [pinOn(node, { side: "GPI" }), slioOn(blade)].map((address) => switches.openContact(address));
  await until(() => gpi.closed === false);
  node.setInput("hhLhh");
  await until(() => gpi.closed && blade.isWatched("7"));
  blade.setPin(7, 1);
  await until(() => slio.closed);
  blade.mute = true;
  node.tell(undefined, "GPI 1 hh\xff\x00".repeat(300_000));
  await until(() => node.connections > 1 && gpi.closed);
  await until(() => slio.closed === undefined);
  expect(node.history).toEqual([]);
});

describe("on air, every switch is released", () => {
  test("when the unit is killed, even if a node is away at the time, and the guard then ends", async () => {
    const { unit, node, folder, isReleased } = await unitOnAir();
    const guard = `/proc/${guardOf(folder)}/cmdline`;
    node.unplug();
    unit.kill("SIGKILL");
    await once(unit, "exit");
    await node.plugIn();
    await until(isReleased);
    await until(() => !existsSync(guard) || readFileSync(guard).length === 0);
    expect(existsSync(join(folder, "switches.json"))).toBe(false);
  });

  test("when the unit hangs, and set again if it recovers", async () => {
    const { unit, isSet, isReleased } = await unitOnAir();
    unit.kill("SIGSTOP");
    await until(isReleased);
    unit.kill("SIGCONT");
    await until(isSet);
    unit.kill("SIGKILL");
    await until(isReleased);
  });

  test("by the start after a power cut, though the settings no longer name it", async () => {
    const { folder, cutPower, isReleased } = await unitOnAir();
    await cutPower();
    opened(folder);
    await until(isReleased);
  });

  test("by the service, when it has killed the guard too", async () => {
    const { folder, cutPower, isReleased } = await unitOnAir();
    await cutPower();
    await promisify(execFile)(process.execPath, [builtFile("hal/linux/switches/guard.js"), folder]);
    expect(isReleased()).toBe(true);
  });
});

test("a guard that dies is replaced, and the alert stays on air", async () => {
  const [folder, node] = [scratchFolder(), await livewireNode()];
  const route = opened(folder).openSwitch(routeOn(node));
  route.set(true);
  await until(() => route.closed && existsSync(join(folder, "switches.json")));
  process.kill(guardOf(folder), "SIGKILL");
  await until(() => node.connections === 2 && route.closed);
  route.set(false);
  await until(() => route.closed === false);
  expect(node.history).toEqual([ALERT, PROGRAM]);
});
