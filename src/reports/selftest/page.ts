/** The self-test as one printable page, with no script and nothing to fetch. */
import { timestamp } from "../../core/base/time.js";
import { escaped, plotOf } from "./plot.js";
import { type Clause, type Figure, type Finding, type SelfTestResult, summaryOf } from "./result.js";

/** The page's one style element, for a server that admits it by its hash. */
export const SELF_TEST_STYLE = `
@page { margin: 15mm }
body { font: 10pt/1.4 system-ui, sans-serif; color: #111; background: #fff; max-width: 190mm; margin: 0 auto; padding: 4mm }
h1 { font-size: 18pt; margin: 0 0 2mm }
h2 { font-size: 13pt; margin: 7mm 0 2mm; break-after: avoid }
h3 { font-size: 11pt; margin: 0; padding: 1.5mm 0; border-top: 1.5px solid #111; display: flex; justify-content: space-between; gap: 4mm }
section { break-inside: avoid; margin-top: 5mm }
p { margin: 0 0 2mm }
a { color: inherit }
table { border-collapse: collapse; width: 100%; font-size: 9pt; line-height: 1.25; table-layout: fixed; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .5mm 2mm .5mm 0; border-bottom: 1px solid #ccc; overflow-wrap: anywhere }
tbody th { font-weight: normal }
.findings th:first-child { width: 40% }
.findings th:last-child { width: 8% }
.about th, .summary th:first-child { width: 26% }
.summary th:last-child { width: 18% }
.figures { display: grid; grid-template-columns: 1fr 1fr; gap: 2mm 4mm; margin-top: 2mm }
figure { margin: 0 }
figure.wide { grid-column: 1 / -1 }
figcaption { font-size: 9pt; font-weight: 600 }
svg { width: 100%; display: block }
.verdict { font-size: 12pt }
.pass { color: #17602a; font-weight: 600 }
.fail { color: #b3261e; font-weight: 700 }
.not-measured { color: #555; font-weight: normal; white-space: nowrap }
code { white-space: pre-wrap }
footer { margin-top: 14mm; display: flex; gap: 10mm; break-inside: avoid }
footer span { flex: 1; border-top: 1px solid #111 }
@media screen and (max-width: 600px) { .figures { display: block } }
`;

const STATUS_WORDS = { pass: "Pass", fail: "FAIL", "not-measured": "Not measured" };
const badge = (status: Clause["status"]): string => `<span class="${status}">${STATUS_WORDS[status]}</span>`;
const row = (first: string, ...rest: string[]): string =>
  `<tr><th scope="row">${first}</th>${rest.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;

function table(name: string, columns: string[], rows: string[]): string {
  const head = columns.map((column) => `<th scope="col">${column}</th>`).join("");
  return `<table class="${name}">${head && `<thead><tr>${head}</tr></thead>`}<tbody>${rows.join("\n")}</tbody></table>`;
}

const findingRow = ({ name, measured, limit, ok }: Finding): string =>
  row(escaped(name), escaped(measured), escaped(limit), badge(ok ? "pass" : "fail"));

const figureOf = (figure: Figure): string =>
  `<figure${figure.wide ? ' class="wide"' : ""}><figcaption>${escaped(figure.title)}</figcaption>${plotOf(figure)}</figure>`;

function sectionOf({ clause, title, status, procedure, findings, figures }: Clause, index: number): string {
  return `<section id="clause-${index}">
<h3><span>${escaped(clause)}: ${escaped(title)}</span>${badge(status)}</h3>
<p>${escaped(procedure)}</p>
${findings.length > 0 ? table("findings", ["What", "Measured", "Required", "Result"], findings.map(findingRow)) : ""}
${figures.length > 0 ? `<div class="figures">${figures.map(figureOf).join("\n")}</div>` : ""}
</section>`;
}

export function signalPathOf({ loopback, rate }: SelfTestResult): string {
  return loopback
    ? `Loopback from ${loopback.output} to the ${loopback.channel ?? "left"} channel of ${loopback.input}, recorded at ${rate} Hz. Times and frequencies are against the input's own clock, so an error that both cards share does not show.`
    : `In software, at ${rate} Hz. No sound card was measured: its clock, noise and distortion add to these figures.`;
}

export function selfTestPage(result: SelfTestResult): string {
  const { callSign, levels, clauses, passed } = result;
  const about = [
    row("Station", escaped(callSign)),
    row("Time", timestamp(result.at, "UTC")),
    row("Signal path", escaped(signalPathOf(result))),
    row(
      "Peak levels (dBFS)",
      escaped(`codes ${levels.fsk}, 853 Hz ${levels.tone853}, 960 Hz ${levels.tone960}, message ${levels.message}`),
    ),
    row("Test header", `<code>${escaped(result.header)}</code>`),
  ];
  const summary = clauses.map(({ clause, title, status }, index) =>
    row(`<a href="#clause-${index}">${escaped(clause)}</a>`, escaped(title), badge(status)),
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tocsin self-test: ${escaped(callSign)}</title>
<style>${SELF_TEST_STYLE}</style>
</head>
<body>
<main>
<h1>Self-test to 47 CFR 11.31 to 11.33</h1>
<p class="verdict">${badge(passed ? "pass" : "fail")}: ${summaryOf(result)}.</p>
<p>Tocsin measured itself. This report is no certification: the unit is not certified under 47 CFR 11.34.</p>
${table("about", [], about)}
<h2>Summary</h2>
${table("summary", ["Clause", "Subject", "Result"], summary)}
<h2>Clause by clause</h2>
${clauses.map(sectionOf).join("\n")}
</main>
<footer><span>Reviewed by</span><span>Date</span></footer>
</body>
</html>
`;
}
