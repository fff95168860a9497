import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EVENTS, mayOriginate } from "../../../src/core/same/codes.js";
import { SAMPLE_SENDER, sampleCapAlert } from "../../../src/io/cap/sample.js";
import { SPANISH_EVENTS } from "../../../src/io/cap/spanish.js";
import { alert, area, cancelOf, DAY, info, judged, MINUTE, NOW, outcomeOf, pair, resource, stamp } from "./alerts.js";

const MARCH = { sent: "2026-03-10T11:00:59-04:00", expires: "2026-03-10T11:30:00-04:00" };
const inMarch = { now: Date.parse("2026-03-10T15:01:00Z") };
const blocked = pair("parameter", "BLOCKCHANNEL", "CMAS") + pair("parameter", "BLOCKCHANNEL", "EAS");

describe("the header", () => {
  test("comes from the SAME code and the sent time, not from the event's name or the onset", () => {
    const extra = "<onset>2026-03-10T11:20:00-04:00</onset>";
    expect(outcomeOf(alert({ ...MARCH, extra }), inMarch).header).toBe("ZCZC-CIV-CEM-026087+0030-0691500-WXYZ/FM -");
  });

  test("takes its day from UTC, and reads the guide's one-digit offset", () => {
    const xml = alert({ sent: "2024-12-30T18:05:00-6:00", expires: "2024-12-31T01:05:00Z" });
    expect(outcomeOf(xml, { now: Date.parse("2024-12-31T00:06:00Z") }).header).toContain("+0100-3660005-");
  });

  test.each([
    [1, "0015"],
    [15, "0015"],
    [16, "0030"],
    [46, "0100"],
    [61, "0130"],
    [1440, "2400"],
    [9000, "9930"],
  ])("rounds %i minutes up to %s", (count, purge) => {
    expect(outcomeOf(alert({ expires: stamp(NOW + count * MINUTE) })).header).toContain(`+${purge}-`);
  });

  test("keeps the first 31 locations of the first area, in order", () => {
    const codes = Array.from({ length: 40 }, (_, index) => `026${199 - index}`);
    expect(outcomeOf(alert({ areas: area(codes) })).header).toContain(`CEM-${codes.slice(0, 31).join("-")}+`);
    expect(outcomeOf(alert({ areas: area(["026087"]) + area(["bad"]) })).header).toContain("CEM-026087+");
  });

  test("takes the first of a repeated parameter, and passes on an unknown event code", () => {
    const xml = alert({ event: "QQQ", extra: pair("parameter", "EAS-ORG", "PEP") });
    expect(outcomeOf(xml).header).toContain("ZCZC-CIV-QQQ-");
  });

  test("is made for CAP 1.1 from FIPS6, CIV and one hour", () => {
    const xml = alert({
      version: "1.1",
      code: null,
      originator: null,
      expires: null,
      areas: area(["027031"], "FIPS6"),
    });
    expect(outcomeOf(xml, { ipaws: false }).header).toContain("ZCZC-CIV-CEM-027031+0100-");
  });
});

describe("the outcome", () => {
  const required = ["identifier", "sender", "sent", "status", "msgType", "scope"];
  test.each([
    ...required.map((name) => [{ [name]: null }, "rejected", "rejected", `no ${name}`]),
    [{ sent: "2026-03-10T11:00:00" }, "rejected", "rejected", "with a zone"],
    [{ sent: "2026-02-30T11:00:00-04:00" }, "rejected", "rejected", "with a zone"],
    [{ version: "1.1" }, "rejected", "accepted", "CAP 1.1"],
    [{ version: "1.0" }, "rejected", "rejected", "namespace"],
    [{ code: null }, "rejected", "accepted", "IPAWSv1.0"],
    ...["Test", "Exercise", "Draft", "System", "actual"].map((status) => [{ status }, "ignored", "ignored", status]),
    [{ scope: "Restricted" }, "ignored", "ignored", "scope"],
    [{ msgType: "Ack" }, "ignored", "ignored", "type"],
    [{ infos: [] }, "ignored", "ignored", "no info"],
    [{ event: null }, "ignored", "ignored", "no SAME event"],
    [{ event: "NWS" }, "ignored", "ignored", "no SAME event"],
    [{ event: "TXF" }, "ignored", "ignored", "transmitters"],
    [{ event: "tor" }, "rejected", "rejected", "capital"],
    [{ areas: "" }, "ignored", "ignored", "no area"],
    [{ areas: area(["026087"], "FIPS6") }, "ignored", "accepted", "no SAME geocode"],
    [{ areas: area(["26087"]) }, "rejected", "rejected", "six digits"],
    [{ expires: null }, "rejected", "accepted", "no expiry"],
    [{ expires: "soon" }, "rejected", "rejected", "expiry"],
    [{ expires: stamp(NOW) }, "ignored", "ignored", "no later"],
    [{ originator: null }, "rejected", "accepted", "EAS-ORG"],
    [{ originator: "EAN" }, "rejected", "rejected", "EAS-ORG"],
  ])("of %j is %s from IPAWS and %s from elsewhere", (fields, fromIpaws, fromElsewhere, cause) => {
    expect(outcomeOf(alert(fields))).toMatchObject({ outcome: fromIpaws, reason: expect.stringContaining(cause) });
    expect(outcomeOf(alert(fields), { ipaws: false }).outcome).toBe(fromElsewhere);
  });

  test("a national phone test, marked BLOCKCHANNEL=EAS, never airs", () => {
    const xml = alert({ event: "EAN", originator: "PEP", areas: area(["000000"]), extra: blocked });
    expect(outcomeOf(xml)).toMatchObject({ outcome: "ignored", reason: expect.stringContaining("BLOCKCHANNEL") });
    expect(outcomeOf(xml, { ipaws: false }).outcome).toBe("ignored");
    expect(outcomeOf(xml, { ipaws: false, overrideBlockChannel: true }).outcome).toBe("accepted");
    expect(outcomeOf(alert({ extra: pair("parameter", "BLOCKCHANNEL", "CMAS") })).outcome).toBe("accepted");
  });

  test("EAS-Must-Carry changes nothing", () => {
    expect(judged(alert({ extra: pair("parameter", "EAS-Must-Carry", "TRUE") }))).toEqual(judged(alert()));
  });

  test("a bad resource never drops an alert", () => {
    const extra = `<resource/>${resource({ type: null, uri: "::" })}${resource({ description: null })}`;
    expect(outcomeOf(alert({ extra }))).toMatchObject({ outcome: "accepted", audio: "speech from the text" });
  });

  test("a Cancel never airs, even with an info block", () => {
    expect(outcomeOf(alert({ msgType: "Cancel" }))).toMatchObject({ outcome: "ignored" });
    expect(outcomeOf(cancelOf("A1")).withdraws).toEqual([judged(alert()).conversion.reference]);
  });

  test("references match whatever their offset, and though the sender holds spaces", () => {
    const target = judged(alert({ ...MARCH, sender: "Lapeer County, MI" })).conversion.reference;
    const references = "junk a,b,2026-03-10T10:00:00-04:00\n Lapeer County, MI,A1,2026-03-10T15:00:59-00:00";
    expect(judged(alert({ msgType: "Update", references })).conversion.withdraws).toContain(target);
    expect(judged(alert({ references })).conversion.withdraws).toEqual([]);
  });

  test("an expired or future alert does not air", () => {
    expect(outcomeOf(alert(), { now: NOW + 30 * MINUTE }).reason).toContain("expired");
    expect(outcomeOf(alert(), { now: NOW - DAY }).reason).toContain("future");
  });

  test("the demonstration alert passes on a simulated unit alone, and lets no other unsigned alert in", () => {
    const sample = sampleCapAlert({ now: NOW, locations: ["026087"] });
    expect(outcomeOf(sample, { unsigned: "reject", simulated: true }).outcome).toBe("accepted");
    expect(outcomeOf(sample, { unsigned: "reject" })).toMatchObject({
      outcome: "rejected",
      reason: "it is not signed",
    });
    const other = sample.replace(SAMPLE_SENDER, "eoc@example.org");
    expect(outcomeOf(other, { unsigned: "reject", simulated: true }).outcome).toBe("rejected");
  });
});

describe("the text", () => {
  const OPENING =
    "Civil authorities have issued a Civil Emergency Message for Lapeer, MI, from 11:00 AM EDT until 11:30 AM EDT on March 10, 2026.";
  const textOf = (fields, options) => outcomeOf(alert({ ...MARCH, ...fields }), { ...inMarch, ...options }).text;
  const words = (word, length) => `${word} `.repeat(length).slice(0, length).trim();

  test("is the header's sentence, the sender, the description and the instruction, with spaces collapsed", () => {
    const fields = {
      senderName: "200097,Lapeer EOC",
      description: "\n The dam\t\thas&#13;\nfailed. ",
      instruction: "Go &amp; stay.",
    };
    expect(textOf(fields)).toBe(`${OPENING} Message from Lapeer EOC. The dam has failed. Go & stay.`);
    expect(textOf({ description: null })).toBe(OPENING);
  });

  test("is EASText alone when there is one", () => {
    expect(textOf({ senderName: "EOC", extra: pair("parameter", "EASText", "Only this.") })).toBe(
      `${OPENING} Only this.`,
    );
  });

  test("holds no control code that could reach a character generator", () => {
    expect(textOf({ description: "a&#3;b&#27;c\u202ed \u0092" })).toBe(`${OPENING} a b cd ’`);
  });

  test("keeps a short instruction whole behind a long description, and the reverse", () => {
    const [long, short] = [words("flood", 3000), "Go to high ground."];
    expect(textOf({ description: long, instruction: short })).toMatch(/ flood\*\*\* Go to high ground\.$/);
    expect(textOf({ description: short, instruction: long })).toMatch(/ high ground\. flood .* flood\*\*\*$/);
    expect(textOf({ description: short, instruction: long }).length).toBeGreaterThan(1790);
  });

  test("gives two long parts half each", () => {
    const text = textOf({ description: words("d", 3000), instruction: words("i", 3000) });
    const [description, instruction] = text.slice(OPENING.length).split("***");
    expect(Math.abs(description.length - instruction.length)).toBeLessThan(5);
  });

  test("never passes 1,800 characters or splits a character, and is cut only when it must be", () => {
    const piece = fc
      .tuple(fc.constantFrom("word ", "x", "🌊"), fc.nat(1900))
      .map(([unit, count]) => unit.repeat(count).trim());
    const holds = (description, instruction, nameLength) => {
      const names = { "026087": "N".repeat(nameLength) };
      const opening = textOf({ description: null }, { names });
      const whole = [opening, description, instruction].filter(Boolean).join(" ");
      const text = textOf({ description, instruction }, { names });
      expect(text.length).toBeLessThanOrEqual(1800);
      expect(text.isWellFormed()).toBe(true);
      if (whole.length <= 1800) expect(text).toBe(whole);
      else expect(text).toContain("***");
    };
    fc.assert(fc.property(piece, piece, fc.oneof(fc.nat(20), fc.nat(1900)), holds), { seed: 5, numRuns: 150 });
  });

  const bilingual = [
    info({ ...MARCH, language: "es-US", description: "Salga ya.", areas: area(["026099"]) }),
    info({ ...MARCH, language: "en-US", description: "Leave now." }),
    info({ ...MARCH, language: "en-US", description: "Second block." }),
  ];

  test("uses the first block of each language that the station wants, and one header for all", () => {
    expect(textOf({ infos: bilingual })).toBe(`${OPENING} Leave now.`);
    expect(textOf({ infos: bilingual }, { languages: ["es", "en"] })).toBe(
      `Las autoridades civiles han emitido un Mensaje de Emergencia Civil para Lapeer, MI, desde las 11:00 AM EDT hasta las 11:30 AM EDT del 10 de marzo de 2026. Salga ya. ${OPENING} Leave now.`,
    );
  });

  test("a missing language never stops an alert", () => {
    expect(textOf({}, { languages: ["es"] })).toContain("Leave the river bank");
    expect(textOf({ infos: [bilingual[0]] })).toContain("Salga ya.");
  });

  test("every event that may be sent has a Spanish name", () => {
    expect([...EVENTS.keys()].filter((code) => mayOriginate(code) && !SPANISH_EVENTS[code])).toEqual([]);
  });
});
