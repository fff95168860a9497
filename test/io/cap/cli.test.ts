import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder, tocsin } from "../../support/tocsin.js";
import { alert, NOW } from "./alerts.js";
import { authority, signed, signer } from "./authority.js";

const root = authority("Root");
const xml = Buffer.from(signed(alert(), signer(root)));
const now = ["--now", new Date(NOW).toISOString()];

test("a signed alert is accepted under --trust, and only held without it", () => {
  const file = join(scratchFolder(), "alert.xml");
  writeFileSync(file, xml);
  const trusted = tocsin(["cap", file, "--json", "--call-sign", "WXYZ-FM", "--trust", root.path, ...now]);
  expect(JSON.parse(trusted.stdout)).toMatchObject({
    outcome: "accepted",
    signature: "valid",
    header: expect.stringMatching(/-WXYZ\/FM -$/),
  });
  const { status, stdout } = tocsin(["cap", "-", ...now], xml);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/^Outcome: +rejected.*hold it for the operator\nSignature: untrusted/),
  ]);
});

test("rejecting is a job done, while a missing file and a wrong call are not", () => {
  expect(tocsin(["cap", "-"], Buffer.from("junk"))).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("rejected"),
  });
  expect(tocsin(["cap", "missing.xml"])).toMatchObject({ status: 1, stderr: expect.stringContaining("missing.xml") });
  expect(tocsin(["cap", "-", "--now", "2026-03-10T15:00:00"], xml).status).toBe(2);
});
