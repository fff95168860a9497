import fc from "fast-check";
import { expect, test } from "vitest";
import { parseHeader } from "../../../src/core/same/header.js";
import { trustOf } from "../../../src/io/cap/trust/chain.js";
import { alert, judged, outcomeOf, resource } from "./alerts.js";
import { authority, signed, signer } from "./authority.js";

const plain = alert({ description: "Añasco “now”" });
const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n`;

test.each([
  ["a byte-order mark", `\ufeff${plain}`],
  ["UTF-16LE", Buffer.from(`\ufeff${declaring("UTF-16")}${plain}`, "utf16le")],
  ["UTF-16BE without a mark", Buffer.from(plain, "utf16le").swap16()],
  ["UTF-8 that claims to be UTF-16", declaring("utf-16") + plain],
  ["Windows-1252", Buffer.from(declaring("windows-1252") + plain.replace("“", "\x93").replace("”", "\x94"), "latin1")],
  [
    "ISO 8859-1",
    Buffer.from(declaring("ISO-8859-1") + plain.replace("“", "&#8220;").replace("”", "&#x201D;"), "latin1"),
  ],
  ["CRLF, and blank lines first", `\r\n\r\n${declaring("UTF-8")}${plain}\n`.replaceAll("\n", "\r\n")],
  ["a prefix", plain.replace(/<(\/?)/g, "<$1cap:").replace("xmlns", "xmlns:cap")],
  ["CDATA and comments", plain.replace("Añasco", "<![CDATA[Añ]]><!-- <!DOCTYPE x> -->asco<![CDATA[]]>")],
  ["padded values", plain.replace(/<value>(.*?)</g, "<value>\n  $1\n<")],
])("a message with %s reads like a clean one", (_name, xml) => {
  expect(outcomeOf(xml)).toEqual({ ...outcomeOf(plain), outcome: "accepted" });
  expect(outcomeOf(xml).text).toContain("Añasco “now”");
});

test("an escaped reference is unescaped once only, in a long text as in a short one", () => {
  for (const padding of ["", "x".repeat(300)]) {
    expect(outcomeOf(alert({ description: `${padding} &amp;lt; &amp;0;` })).text).toMatch(/ &lt; &0;$/);
  }
});

test.each([
  ["a DTD", () => `<!DOCTYPE alert [<!ENTITY a "b">]>${plain}`, "DTD"],
  ["more than 20 MB", () => plain + " ".repeat(20 * 2 ** 20), "larger than 20 MB"],
  ["absurd nesting", () => alert({ extra: "<a>".repeat(100_000) + "</a>".repeat(100_000) }), "nest more than 32"],
  ["a flood of elements", () => alert({ extra: "<a/>".repeat(40_000) }), "more than 30000 elements"],
  ["a flood of references", () => alert({ description: "&amp;".repeat(600_000) }), "treats specially"],
  ["a huge comment", () => alert({ extra: `<!--${"a".repeat(2 ** 21)}-->` }), "tags and comments"],
  ["a huge tag", () => alert({ extra: `<a b="${"c".repeat(9000)}"/>` }), "a tag of more than"],
  ["nothing", () => "", "empty"],
  ["half a message", () => plain.slice(0, 300), "not well-formed"],
  ["crossed tags", () => alert({ extra: "<a><b></a></b>" }), "not well-formed"],
  ["an unknown entity", () => alert({ description: "&nbsp;" }), "not well-formed"],
  ["two roots", () => plain + plain, "not well-formed"],
  ["a web page", () => "<!DOCTYPE html><html></html>", "web page"],
  ["another document", () => "<feed/>", "not a CAP alert"],
  ["an undeclared code page", () => Buffer.from(alert({ description: "ñ" }), "latin1"), "not valid UTF-8"],
  ["an unknown encoding", () => declaring("x-none") + plain, "not supported"],
])("%s is rejected with its cause", (_name, make, cause) => {
  expect(outcomeOf(make())).toMatchObject({ outcome: "rejected", reason: expect.stringContaining(cause) });
});

test("embedded audio of many megabytes comes through whole", () => {
  const bytes = Buffer.alloc(6_000_000, "sound");
  const [{ resources }] = judged(alert({ extra: resource({ bytes }) })).conversion.renditions;
  expect(bytes.equals(resources[0].embedded)).toBe(true);
});

const PIECES = [
  "<",
  ">",
  "&",
  '"',
  "\0",
  "]]>",
  "<!--",
  "-->",
  "<?x?>",
  "<a>",
  "</info>",
  "<info/>",
  "&#0;",
  "&#xD800;",
  "<__proto__/>",
  "<constructor/>",
  ' xmlns=""',
  "0",
  "-",
  " ",
  "\xff",
];

function mutations(xml) {
  const boundaries = Array.from(xml.matchAll(/>/g), ({ index }) => index + 1);
  const place = fc.oneof(fc.nat(xml.length), fc.constantFrom(...boundaries));
  const edit = fc.tuple(
    place,
    fc.constantFrom(0, 0, 1, 7, 40),
    fc.oneof(fc.constantFrom("", ...PIECES), fc.string({ maxLength: 4 })),
  );
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), xml))
    .map((text) => Buffer.from(text, "latin1"));
}

const numRuns = Number(process.env.FUZZ_RUNS ?? 400);

test("fuzzing: any bytes get an outcome with a known cause, and whatever is accepted has a sound header", () => {
  const seen = new Set();
  const holds = (bytes) => {
    const { outcome, reason, header, text } = outcomeOf(bytes);
    seen.add(outcome);
    expect(reason).toMatch(/^[^\p{Cc}]+$/u);
    expect(reason).not.toContain("could not be processed");
    if (outcome === "accepted") expect([parseHeader(header).ok, /^\P{Cc}{1,1800}$/u.test(text)]).toEqual([true, true]);
  };
  fc.assert(fc.property(fc.oneof({ weight: 9, arbitrary: mutations(alert()) }, fc.uint8Array()), holds), {
    seed: 11,
    numRuns,
  });
  expect([...seen].sort()).toEqual(["accepted", "ignored", "rejected"]);
});

test("fuzzing: no change to a signed alert alters what airs", () => {
  const root = authority("Root");
  const options = { unsigned: "reject", trust: trustOf([root.certificate], [], []) };
  const xml = signed(alert(), signer(root));
  const original = outcomeOf(xml, options);
  expect(original.outcome).toBe("accepted");
  const holds = (bytes) => {
    const result = outcomeOf(bytes, options);
    expect(result.reason).not.toContain("could not be processed");
    if (result.outcome === "accepted") expect(result).toEqual(original);
  };
  fc.assert(fc.property(mutations(xml), holds), { seed: 12, numRuns });
});
