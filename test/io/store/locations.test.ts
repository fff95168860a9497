import { expect, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { importLocationTable, parseLocationTable, readLocationNames } from "../../../src/io/store/locations.js";
import { SAVED_FORMS } from "./support.js";

const COUNTIES = "026087,Lapeer, MI\n035013,Doña Ana,NM\n";
const NAMES = { "026087": "Lapeer, MI", "035013": "Doña Ana, NM" };

test.each(Object.entries(SAVED_FORMS))("a county table saved with %s reads like a clean one", (_form, save) => {
  expect(parseLocationTable(save(COUNTIES))).toEqual(NAMES);
});

test.each([
  ["tabs and a heading", "same\tkind\tstate\tname\n026087\tcounty\tMI\tLapeer\n035013\tcounty\tNM\tDoña Ana\n"],
  ["a spreadsheet's lost zeros", '26087;"Lapeer";MI\n;;\n35013;"Doña Ana";NM'],
  ["quoted names", '"026087","Lapeer, MI"\n"035013","Doña Ana, NM"'],
  ["a title", "County codes, 2026\n\nCode,County,State\n026087,Lapeer,MI\n035013,Doña Ana,NM"],
])("a table with %s gives the same names", (_form, text) => {
  expect(parseLocationTable(Buffer.from(text))).toEqual(NAMES);
});

test("the marine list adds to the counties, and a bad table changes nothing", async () => {
  const flash = new MemoryFlash();
  await importLocationTable(flash, Buffer.from(COUNTIES));
  const marine = Buffer.from("LH|93441|Outer bay, north part|43.5|-82.5\r\n");
  expect(await importLocationTable(flash, marine)).toEqual({ imported: 1, total: 3 });
  await expect(importLocationTable(flash, Buffer.from("026087,Other,MI\n0260,"))).rejects.toThrow(/line 2/);
  await expect(importLocationTable(flash, Buffer.from(""))).rejects.toThrow(/no locations/);
  expect(await readLocationNames(flash)).toEqual({ ...NAMES, "093441": "Outer bay, north part" });
});
