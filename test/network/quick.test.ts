/** A sample of the simulated relay network. `npm run test:network-sim` is the long form. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { planted } from "./bundle.mjs";
import { FAULTS } from "./planted-faults.mjs";
import { holds } from "./simulate.js";

const seeds = (count) => Array.from({ length: count }, (_, n) => n + 1);

test("on any day: each warning is heard whole and once, nothing wrong airs, every header gets its EOM, and an EAN wins", async () => {
  const { stations, transmissions } = await holds("core", seeds(16));
  expect(stations).toBeGreaterThan(80);
  expect(transmissions).toBeGreaterThan(3 * stations);
});

test("the same holds for whole units, with sound", async () => {
  expect((await holds("audio", seeds(1), 4)).transmissions).toBeGreaterThan(1);
});

test("every planted fault still has its place in the source", () => {
  expect(FAULTS.length).toBeGreaterThanOrEqual(30);
  for (const fault of FAULTS) {
    const source = readFileSync(fault.file, "utf8");
    expect(planted(source, fault), fault.name).not.toBe(source);
  }
});
