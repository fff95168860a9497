import fc from "fast-check";
import { expect, test } from "vitest";
import { minutes, timestamp, weekStart } from "../../../src/core/base/time.js";
import { EVENTS, eventName, mayOriginate } from "../../../src/core/same/codes.js";
import { formatHeader, parseHeader, purgeCode, sentBy, strictProblem } from "../../../src/core/same/header.js";
import { locationName } from "../../../src/core/same/locations.js";
import { issueTime, timeliness } from "../../../src/core/same/validity.js";
import { alertText } from "../../../src/core/same/wording.js";

const TOR = "ZCZC-WXR-TOR-026087+0030-0691500-KDTX/NWS-";
const read = (text) => parseHeader(text).header;
const counties = (count) =>
  Array.from({ length: count }, (_, n) => `026${String(2 * n + 1).padStart(3, "0")}`).join("-");
const stamped = (issued) => read(TOR.replace("0691500", issued));

test.each([
  TOR,
  TOR.replace("026087", counties(31)),
  TOR.replace("KDTX/NWS", "Wx(fm).?"),
  TOR.replace("KDTX/NWS", "K"),
  TOR.replace("0030", "0020"),
  TOR.replace("TOR", "QQQ"),
])("a header that real encoders send is read and written back unchanged: %s", (text) => {
  expect(formatHeader(read(text))).toBe(text);
});

test("lower-case codes and a missing last dash are read", () => {
  expect(formatHeader(read("ZCZC-wxr-tor-026087+0030-0691500-KDTX/NWS"))).toBe(TOR);
});

test.each([
  [TOR.replace("026087", counties(32)), "32 locations"],
  [TOR.replace("026087", "26087"), "six digits"],
  [TOR.replace("0691500", "3671500"), "issue time"],
  [TOR.replace("0691500", "0692400"), "issue time"],
  [TOR.replace("+", "-"), "no +"],
  [TOR.replace("KDTX/NWS", "KDTX/NWS9"), "sender"],
  ["NNNN", "ZCZC"],
])("%s is refused with the cause", (text, cause) => {
  expect(parseHeader(text)).toEqual({ ok: false, reason: expect.stringContaining(cause) });
});

test("whatever is read from damaged text reads back the same", () => {
  const damaged = fc.tuple(fc.nat(TOR.length), fc.nat(3), fc.string({ maxLength: 3 }));
  const property = fc.property(damaged, ([at, lost, added]) => {
    const parsed = parseHeader(TOR.slice(0, at) + added + TOR.slice(at + lost));
    if (parsed.ok) expect(read(formatHeader(parsed.header))).toEqual(parsed.header);
    else expect(parsed.reason).not.toBe("");
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("a relayed header changes in its sender alone", () => {
  expect(formatHeader(sentBy(read(TOR), "WXYZ-FM"))).toBe(TOR.replace("KDTX/NWS", "WXYZ/FM "));
});

test("what we originate keeps to the rule's steps", () => {
  expect([1, 15, 16, 60, 61, 91, 9000].map((count) => purgeCode(minutes(count)))).toEqual([
    "0015",
    "0015",
    "0030",
    "0100",
    "0130",
    "0200",
    "9930",
  ]);
  expect(strictProblem(read(TOR.replace("0030", "0020")))).toContain("valid period");
});

test.each([
  ["14:44:59", "future"],
  ["14:45:00", "current"],
  ["15:29:59", "current"],
  ["15:30:00", "expired"],
])("at %s a half-hour alert of 15:00 is %s", (time, verdict) => {
  expect(timeliness(read(TOR), Date.parse(`2026-03-10T${time}Z`))).toBe(verdict);
});

test.each([
  ["3662350", "2029-01-01T00:05Z", "2028-12-31T23:50Z"],
  ["3652350", "2027-01-01T00:05Z", "2026-12-31T23:50Z"],
  ["0010005", "2026-12-31T23:55Z", "2027-01-01T00:05Z"],
  ["0601200", "2028-02-29T12:00Z", "2028-02-29T12:00Z"],
  ["3662350", "2026-01-01T00:05Z", "2024-12-31T23:50Z"],
])("day %s heard at %s is read in the nearest year that has it", (issued, now, expected) => {
  expect(issueTime(stamped(issued), Date.parse(now))).toBe(Date.parse(expected));
});

test("the codes have their current names, and retired ones are decoded but not originated", () => {
  expect(["EAN", "MEP", "QQQ"].map(eventName)).toEqual([
    "National Emergency Message",
    "Missing and Endangered Persons",
    "Unknown Event QQQ",
  ]);
  expect(["NIC", "EAT"].map((code) => [EVENTS.has(code), mayOriginate(code)])).toEqual(Array(2).fill([true, false]));
});

test("places are named, and an unknown one keeps its digits", () => {
  expect(["026087", "326087", "026000", "000000", "026998"].map((code) => locationName(code))).toEqual([
    "Lapeer, MI",
    "Northeast Lapeer, MI",
    "all of Michigan",
    "the United States",
    "026998 (Michigan)",
  ]);
});

test("the sentence gives originator, event, every place and the period in local time, across a change of daylight time", () => {
  const header = read("ZCZC-WXR-TOR-026087-026099+0100-0670630-KDTX/NWS-");
  expect(alertText(header, { now: Date.parse("2026-03-08T06:31Z"), timeZone: "America/Detroit" })).toBe(
    "The National Weather Service has issued a Tornado Warning for Lapeer, MI; and Macomb, MI, from 1:30 AM EST until 3:30 AM EDT on March 8, 2026. Message from KDTX/NWS.",
  );
});

test("a nationwide test has the words of 11.51(d)(3)(iii)", () => {
  const text = alertText(read("ZCZC-PEP-NPT-000000+0030-0691500-FEMA-"), {
    now: Date.parse("2026-03-10T15:00Z"),
    timeZone: "UTC",
  });
  expect(text).toMatch(
    /^This is a nationwide test .* covering the United States from 3:00 PM UTC until 3:30 PM UTC.* No action is required by the public\.$/,
  );
});

test("a week starts at local midnight on Sunday, when the clocks change that night too", () => {
  const zone = "America/Detroit";
  expect(timestamp(weekStart(Date.parse("2026-03-10T15:00Z"), zone), zone)).toBe("2026-03-08 00:00:00 EST");
});
