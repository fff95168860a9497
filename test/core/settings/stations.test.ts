import { expect, test } from "vitest";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { settingsOf } from "../../../src/core/settings/stations.js";

const MAIN = { station: { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087"] } };
const AM = { station: { callSign: "WABC/AM" } };
const port = (fields) => ({ protocol: "eas-data", ...fields });

test.each([
  ["the relay aux1", { relays: { aux1: { function: "on-air" } } }],
  ["contact 1", { gpi: { 1: "hold-off" } }],
  ["the port com1", { ports: { com1: port() } }],
  [
    "the serial line /dev/ttyUSB0",
    { ports: { a: port({ path: "/dev/ttyUSB0" }) } },
    { ports: { b: port({ path: "/dev/ttyUSB0" }) } },
  ],
  [
    "TCP port 4001",
    { ports: { a: port({ listen: { port: 4001, allow: ["127.0.0.1"] } }) } },
    { ports: { b: port({ listen: { port: 4001, allow: ["127.0.0.1"] } }) } },
  ],
])("two stations that claim %s are refused, naming both", (what, first, second = first) => {
  expect(() => parseSettings({ ...MAIN, ...first, stations: { am: { ...AM, ...second } } })).toThrow(
    `the stations main (WXYZ/FM) and am (WABC/AM) both claim ${what}`,
  );
  expect(() => parseSettings({ ...MAIN, stations: { am: { ...AM, ...second } } })).not.toThrow();
});

test("two sisters with one call sign are refused, and so is a station with none, or a ninth", () => {
  expect(() => parseSettings({ ...MAIN, stations: { am: AM, hd2: AM } })).toThrow(
    /am .* and hd2 .* both claim the call sign WABC.AM/,
  );
  expect(() => parseSettings({ ...MAIN, stations: { am: { station: {} } } })).toThrow(/stations.am.station.callSign/);
  const sisters = (count) =>
    Object.fromEntries(Array.from({ length: count }, (_, n) => [`s${n}`, { station: { callSign: `WAA${n}` } }]));
  expect(() => parseSettings({ ...MAIN, stations: sisters(7) })).not.toThrow();
  expect(() => parseSettings({ ...MAIN, stations: sisters(8) })).toThrow(/one unit serves 8 stations/);
});

test("stations may share a card's channels wholly or not at all", () => {
  const on = (first, second) => () =>
    parseSettings({
      ...MAIN,
      output: { alsa: "card", channel: first },
      stations: { am: { ...AM, output: { alsa: "card", channel: second } } },
    });
  expect(on("1-2", "1-2")).not.toThrow();
  expect(on("1-2", 3)).not.toThrow();
  expect(on("1-2", 2)).toThrow(/main .* and am .* share only some channels/);
});

test("a station inherits policy, and no device", () => {
  const devices = { output: { alsa: "card" }, gpi: { 1: "hold-off" }, ports: { com1: port() } };
  const am = settingsOf(parseSettings({ ...MAIN, ...devices, mode: "manual", stations: { am: AM } }), "am");
  expect(am).toMatchObject({ mode: "manual", station: { ...MAIN.station, callSign: "WABC/AM" } });
  expect([am.output.alsa, am.gpi, am.ports]).toEqual([undefined, {}, {}]);
});
