import { describe, expect, test } from "vitest";
import { DiskFlash } from "../../../hal/linux/flash.js";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { scratchFolder } from "../../support/tocsin.js";
import { readText, seeded, settled, writeText } from "./support.js";

describe.each([
  ["the simulated flash", () => new MemoryFlash()],
  ["the real flash", () => new DiskFlash(scratchFolder())],
])("%s keeps the port's promises", (_name, makeFlash) => {
  test("calls on one path run in order", async () => {
    const flash = makeFlash();
    await Promise.all([
      writeText(flash, "a/b", "one"),
      flash.append("a/b", Buffer.from("two")),
      flash.truncate("a/b", 4),
      flash.append("a/b", Buffer.from("!")),
      flash.rename("a/b", "a/c/d"),
    ]);
    expect(await readText(flash, "a/c/d")).toBe("onet!");
    expect([...(await flash.read("a/c/d", { start: 4, length: 9 }))]).toEqual([0x21]);
    expect(await flash.list("a")).toEqual(["c"]);
  });

  test("what is missing is undefined or empty, and only cutting it is an error", async () => {
    const flash = makeFlash();
    expect([await flash.read("x"), await flash.size("x"), await flash.list("x")]).toEqual([undefined, undefined, []]);
    await flash.remove("x");
    await expect(flash.truncate("x", 0)).rejects.toMatchObject({ code: "ENOENT" });
    await expect(flash.read("../x")).rejects.toMatchObject({ code: "EINVAL" });
  });
});

test("a simulated power cut keeps what was synced, and keeps, drops, tears or holes the rest", async () => {
  const fates = new Set();
  for (let seed = 0; seed < 60; seed++) {
    const flash = new MemoryFlash();
    await flash.append("f", Buffer.from("safe"));
    await flash.sync("f");
    await flash.append("f", Buffer.from("0123456789"));
    flash.powerCut(seeded(seed));
    const text = await readText(flash, "f");
    expect(text).toMatch(/^safe/);
    fates.add(text.includes("\0") ? "holed" : ({ 4: "dropped", 14: "kept" }[text.length] ?? "torn"));
  }
  expect([...fates].sort()).toEqual(["dropped", "holed", "kept", "torn"]);
});

test("a call under way at a power cut never settles, and leaves the file wholly old or wholly new", async () => {
  const seen = new Set();
  for (let seed = 0; seed < 20; seed++) {
    const flash = new MemoryFlash();
    await writeText(flash, "f", "old");
    flash.delayed = true;
    void writeText(flash, "f", "new").finally(() => seen.add("settled"));
    flash.powerCut(seeded(seed));
    flash.advance();
    await settled();
    seen.add(await readText(flash, "f"));
  }
  expect([...seen].sort()).toEqual(["new", "old"]);
});
