import { expect, test } from "vitest";
import { scriptOf } from "../../../src/io/cap/voice/script.js";

const header = {
  originator: "CIV",
  event: "EVI",
  locations: ["026087"],
  purge: "0030",
  issued: "0691500",
  sender: "WXYZ/FM ",
};
const context = { now: Date.parse("2026-03-10T15:00:00Z"), timeZone: "America/Detroit" };
const block = (fields) => ({
  language: "en",
  senderName: "",
  description: "",
  instruction: "",
  parameters: [],
  ...fields,
});
const said = (info, changes = {}, where = {}) =>
  scriptOf({ ...header, ...changes }, info, { ...context, ...where }, { airing: [info] })[0].text;

const OPENING = "Civil authorities have issued an Evacuation Immediate for";
const SPANISH_OPENING =
  "Las autoridades civiles han emitido una Orden de Evacuación Inmediata para Lapeer, MI, hasta las 11:30 AM EDT.";

test("the opening gives the zone once and no year, and each part ends as a sentence", () => {
  expect(said(block({ senderName: "Lapeer EOC", description: "The dam has failed", instruction: "Go!" }))).toBe(
    `${OPENING} Lapeer, MI, until 11:30 AM EDT. Message from Lapeer EOC. The dam has failed. Go!`,
  );
});

test("an alert that ends on another day names it, and counties name their state once", () => {
  const changes = { purge: "1400", locations: ["026087", "126099", "039095"] };
  expect(said(block(), changes)).toBe(
    `${OPENING} Lapeer; Northwest Macomb, MI; and Lucas, OH, until 1:00 AM EDT Wednesday.`,
  );
  expect(said(block({ language: "es" }), changes)).toMatch(
    /Lapeer; el noroeste de Macomb, MI; y Lucas, OH, hasta la 1:00 AM EDT del miércoles\.$/,
  );
  expect(said(block(), {}, { timeZone: "Pacific/Saipan" })).toMatch(/until 1:30 AM( ChST)?\.$/);
});

test("a weather office that names itself is not named twice", () => {
  const description = "The National Weather Service in Detroit has issued a warning.";
  expect(said(block({ senderName: "NWS Detroit MI", description }))).not.toContain("Message from");
});

const english = block({ description: "The river is over Mill Road.", instruction: "Leave now." });
const inSpanish = (fields, order) => {
  const spanish = block({ ...english, language: "es", ...fields });
  const airing = order.map((language) => (language === "es" ? spanish : english));
  return scriptOf(header, spanish, context, { english, airing }).map(({ language, text }) => `[${language}] ${text}`);
};

test.each([
  ["is left out after the English", {}, ["en", "es"], []],
  ["is left out though its case and spacing differ", { instruction: "LEAVE  NOW" }, ["en", "es"], []],
  ["keeps its opening when it comes first", {}, ["es", "en"], [`[es] ${SPANISH_OPENING}`]],
  [
    "is read as English when nothing else would say it",
    {},
    ["es"],
    [`[es] ${SPANISH_OPENING}`, "[en] The river is over Mill Road. Leave now."],
  ],
  [
    "keeps the part that was translated",
    { instruction: "Salga de Mill Road." },
    ["en", "es"],
    [`[es] ${SPANISH_OPENING} Salga de Mill Road.`],
  ],
])("a Spanish block that repeats the English %s", (_name, fields, order, script) => {
  expect(inSpanish(fields, order)).toEqual(script);
});
