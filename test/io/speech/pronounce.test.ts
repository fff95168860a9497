import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { pronounced } from "../../../src/io/speech/pronounce.js";

const TABLE = readFileSync(new URL("written-and-spoken.txt", import.meta.url), "utf8")
  .split("\n")
  .filter((line) => line && !line.startsWith("#"))
  .map((line) => line.split(" | "));

const words = (text) =>
  text
    .split(/[ .,!?]+/)
    .filter(Boolean)
    .map((word) => (word.length > 1 && /[a-z]/.test(word) ? word.toLowerCase() : word))
    .join(" ");

test.each(TABLE)("%s", (written, spoken) => {
  expect(words(pronounced(written, "en"))).toBe(words(spoken));
});

test.each([
  [
    "Avoid Oak Dr. Residents must go at 5 p.m. Take pets.",
    "Avoid Oak Drive. Residents must go at five P M. Take pets.",
  ],
  ["Oak Dr. shuts at 5 p.m. Friday (approx. 2 hrs).", "Oak Drive shuts at five P M Friday, approximately two hours."],
  ["...WARNING ENDS... * WHAT...Snow. * WHERE...Cook.", "warning ends. what, Snow. where, Cook."],
  [
    "Gusts to 60 mph. N winds 10 kt. 2 boats sank.",
    "Gusts to sixty miles per hour. North winds ten knots. two boats sank.",
  ],
  ["Call 810-555-0142!", "Call eight one zero, five five five, zero one four two!"],
  ["don’t [[h]]\u0001go", "don't h go"],
])("the pauses in %s fall where a reader's would", (written, spoken) => {
  expect(pronounced(written, "en")).toBe(spoken);
});

test.each([
  ["hasta las 11:05 PM EDT, en Lapeer, MI.", "hasta las 11 y 5 P M hora del Este, en Lapeer, Michigan."],
  ["Vientos de 35-45 mph. Llame al 911 o *77.", "Vientos de 35 a 45 millas por hora. Llame al 9 1 1 o asterisco 7 7."],
  ["¿Está bien? Vea www.listo.gov/agua", "¿Está bien? Vea listo punto gov barra agua"],
])("Spanish: %s", (written, spoken) => {
  expect(pronounced(written, "es")).toBe(spoken);
});

test("the station's list wins over every rule, in its own language, for whole words only", () => {
  const own = Object.entries({
    mackinac: "Mack $&",
    "St. (Joe)": "Saint Joe",
    "US 23": "the bypass",
    Cairo: "Care-oh",
    Illinois: "Ill-annoy",
  }).map(([written, spoken]) => ({ written, spoken, language: "en" }));
  expect(pronounced("MACKINAC, Mackinacs, St. (Joe), US 23, Cairo Dr. in Cairo, IL", "en", own)).toBe(
    "Mack $&, Mackinacs, Saint Joe, the bypass, Care-oh Drive in Care-oh, Ill-annoy",
  );
  expect(["en", "es"].map((language) => pronounced("Mackinac", language, own.slice(1)))).toEqual([
    "Mackinaw",
    "Mackinac",
  ]);
});

test("any jumble of notation becomes plain words, and the words around it stay", () => {
  const pieces = TABLE.flatMap(([written]) => written.split(/\b/)).concat("9".repeat(30), "constructor", "0", "00");
  const jumble = fc.array(fc.constantFrom(...new Set(pieces)), { maxLength: 12 }).map((parts) => parts.join(""));
  fc.assert(
    fc.property(jumble, (text) => {
      const said = pronounced(`Leave now, ${text} , then shelter`, "en");
      expect(said).toMatch(/^Leave now[A-Za-z .,!?'-]* then shelter$/);
      expect(pronounced(`Salga ya, ${text}`, "es")).toMatch(/^Salga ya/);
      expect(said).not.toMatch(/undefined|NaN|native code/);
    }),
    { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 500) },
  );
});
