import { expect, test } from "vitest";
import { parseHeader } from "../../../src/core/same/header.js";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { modeAt } from "../../../src/core/station/mode.js";
import { judge } from "../../../src/core/station/rules.js";

const station = { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087", "126099"] };

function judged(codes, rules) {
  const { header } = parseHeader(`ZCZC-${codes}+0030-0691500-KDTX/NWS-`);
  return judge(header, parseSettings({ station, rules }));
}

test.each([
  ["WXR-TOR-026087", "forward"],
  ["WXR-TOR-326087", "forward"],
  ["WXR-TOR-026099", "forward"],
  ["WXR-TOR-926099", "log"],
  ["WXR-TOR-026000", "forward"],
  ["WXR-TOR-039087", "log"],
  ["CIV-MEP-000000", "forward"],
  ["WXR-TOA-026087", "hold"],
  ["WXR-SPS-026087", "log"],
  ["EAS-RWT-026087", "log"],
  ["XYZ-TOR-026087", "hold"],
  ["CIV-RMT-039000", "log"],
  ["PEP-EAN-011001", "hold"],
])("under the default rules, %s is a case for %s", (codes, action) => {
  expect(judged(codes).action).toBe(action);
});

test.each(["PEP-EAN-000000", "PEP-NPT-000000", "CIV-RMT-026000"])("no rule can stop %s", (codes) => {
  expect(judged(codes, [{ action: "log" }])).toMatchObject({ action: "forward", mandatory: true });
});

test.each(["EAS-RWT-026087", "WXR-TXF-026087"])("a rule that forwards everything leaves %s alone", (codes) => {
  expect(judged(codes, [{ action: "forward" }]).action).toBe("log");
});

test("the dry run names the first rule that matches, and why each earlier one did not", () => {
  const rules = [
    { originators: ["CIV"], action: "log" },
    { events: ["SVR"], action: "log" },
    { locations: ["039000"], action: "log" },
    { name: "Rest", action: "hold" },
    { action: "forward" },
  ];
  expect(judged("WXR-TOR-026087", rules)).toMatchObject({
    rule: 3,
    reason: "Rule 4 (Rest) holds it for the operator.",
    passed: [
      "Rule 1 does not name the originator WXR.",
      "Rule 2 does not name the event TOR.",
      "Rule 3 covers none of its locations.",
    ],
  });
});

test.each([
  ["2026-03-13T21:59:00-04:00", "manual"],
  ["2026-03-13T22:00:00-04:00", "automatic"],
  ["2026-03-14T05:59:00-04:00", "automatic"],
  ["2026-03-14T06:00:00-04:00", "manual"],
  ["2026-03-13T05:00:00-04:00", "manual"],
])("with Friday night automatic, the mode at %s is %s", (time, mode) => {
  const schedule = [{ days: ["fri"], from: "22:00", to: "06:00", mode: "automatic" }];
  expect(modeAt(Date.parse(time), parseSettings({ station, mode: "manual", schedule }))).toBe(mode);
});
