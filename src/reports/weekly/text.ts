/** The report as plain text, for mail and the terminal. */
import { oneLine } from "../../core/base/text.js";
import { outline, type Section } from "./outline.js";
import type { WeeklyReport } from "./weekly.js";

/** A cell's later lines are indented, so that no note can pass for a row or a heading. */
function sectionLines({ title, columns, rows }: Section): string[] {
  const headings = Object.keys(columns);
  const lines = rows.flatMap(({ cells, flagged }) =>
    cells
      .flatMap((cell, column) => (cell ? `${column > 0 ? `${headings[column]}: ` : ""}${cell}`.split("\n") : []))
      .map((line, index) => `${index > 0 ? "    " : flagged ? "! " : "- "}${line}`),
  );
  return ["", title.toUpperCase(), ...(lines.length > 0 ? lines : ["None."])];
}

export function weeklyReportText(report: WeeklyReport): string {
  const { title, period, summary, sections, signatures, footer } = outline(report);
  const review = signatures.length > 0 ? signatures.map((line) => `- ${line}`) : ["Not signed yet."];
  const lines = [title, period, summary, ...sections.flatMap(sectionLines), "", "REVIEW", ...review, "", ...footer];
  return `${lines.map(oneLine).join("\n")}\n`;
}

export function weeklyReportSubject(report: WeeklyReport): string {
  const state = report.missing.length === 0 ? "nothing" : report.missing.length;
  return oneLine(`${report.callSign} EAS report, week of ${report.week}: ${state} missing`);
}
