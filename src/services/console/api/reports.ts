/** The weekly report and the self-test. */
import { createHash } from "node:crypto";
import type { FastifyReply } from "fastify";
import { z } from "zod";
import { type DocumentFormat, StoredDocument } from "../../../io/store/document.js";
import { LogReader } from "../../../io/store/log-reader.js";
import type { SelfTestResult } from "../../../reports/selftest/result.js";
import type { Outline } from "../../../reports/weekly/outline.js";
import type { WeeklyReport } from "../../../reports/weekly/weekly.js";
import { type Context, logged } from "../context.js";
import { notFound, Refusal } from "../http/refusal.js";
import { type Route, route } from "../http/route.js";
import { runJob } from "../jobs/run.js";
import { latestSettings, ownSettings } from "../stations/settings.js";
import { MAIN } from "../stations/sight.js";
import { localDate, spanIn } from "./log.js";

export interface WeeklyView {
  readonly report: WeeklyReport;
  /** The same, as the words and tables of the printed page. */
  readonly outline: Outline;
}

type LastSelfTest = { result: SelfTestResult; page: string } | null;

const selfTestPath = (station: string): string => `console/self-test${station === MAIN ? "" : `-${station}`}.json`;
const SELF_TEST_FORMAT: DocumentFormat<LastSelfTest> = {
  version: 1,
  parse: (value) =>
    z
      .object({ result: z.looseObject({}), page: z.string() })
      .nullable()
      .parse(value) as LastSelfTest,
  fallback: null,
};
const HTML = "text/html; charset=utf-8";

/** A printable page may use its own style sheet, and nothing else. */
function printable(reply: FastifyReply, page: string): string {
  const hash = createHash("sha256")
    .update(/<style>(.*?)<\/style>/s.exec(page)?.[1] ?? "")
    .digest("base64");
  reply.header("content-security-policy", `default-src 'none'; style-src 'sha256-${hash}'; frame-ancestors 'none'`);
  return page;
}

export function reportRoutes(context: Context): Route[] {
  const { unit, flash } = context;
  const ofWeek = z.strictObject({ week: localDate.optional().describe("Any day of it; this week when left out.") });
  const selfTestShape = () => z.object({ result: z.looseObject({ at: z.number(), passed: z.boolean() }).optional() });
  const lastSelfTest = (station: string): Promise<LastSelfTest> =>
    StoredDocument.read(flash, selfTestPath(station), SELF_TEST_FORMAT);
  // Kept, so that only the first report reads all of the log.
  const log = new LogReader(flash);
  let testing = false;

  async function reportOn(week: string | undefined, station: string): Promise<WeeklyReport> {
    const { at } = unit.status();
    const { timeZone } = (await latestSettings(log, unit.settings(), station)).station;
    const { weeklyReport } = await import("../../../reports/weekly/weekly.js");
    return weeklyReport(log, unit.settings(), week ? spanIn("week", week, timeZone).from : at, at, station);
  }

  return [
    route({
      method: "GET",
      path: "/api/reports/weekly",
      access: "viewer",
      scope: "records",
      summary: "A week's tests, alerts, gaps and outages",
      query: ofWeek,
      returns: () => z.object({ report: z.looseObject({ week: z.string() }), outline: z.looseObject({}) }),
      async handle({ query, station }): Promise<WeeklyView> {
        const report = await reportOn(query.week, station);
        return { report, outline: (await import("../../../reports/weekly/outline.js")).outline(report) };
      },
    }),
    route({
      method: "GET",
      path: "/api/reports/weekly/page",
      access: "viewer",
      scope: "records",
      summary: "The weekly report, to print",
      query: ofWeek,
      returns: HTML,
      handle: async ({ query, station, reply }) =>
        printable(
          reply,
          (await import("../../../reports/weekly/page.js")).weeklyReportPage(await reportOn(query.week, station)),
        ),
    }),
    route({
      method: "GET",
      path: "/api/self-test",
      access: "viewer",
      scope: "station",
      summary: "The latest self-test, if there was one",
      returns: selfTestShape,
      handle: async ({ station }) => ({ result: (await lastSelfTest(station))?.result }),
    }),
    route({
      method: "GET",
      path: "/api/self-test/page",
      access: "viewer",
      scope: "station",
      summary: "The latest self-test with its plots, to print",
      returns: HTML,
      async handle({ station, reply }) {
        const last = await lastSelfTest(station);
        if (!last) throw notFound("self-test yet");
        return printable(reply, last.page);
      },
    }),
    route({
      method: "POST",
      path: "/api/self-test",
      access: "operator",
      scope: "station",
      summary: "Run the self-test in software, at the output's levels. It makes no sound",
      returns: selfTestShape,
      async handle({ station: id, caller }) {
        if (testing) throw new Refusal(409, "A self-test is already running.");
        testing = true;
        try {
          const { output, station } = ownSettings(unit.settings(), id);
          const test = await runJob("selfTest", { levels: output.levels, callSign: station.callSign });
          await logged(
            context,
            caller,
            "self-test",
            `ran the self-test, which ${test.result.passed ? "passed" : "failed"}`,
            id,
          );
          await (await StoredDocument.open(flash, selfTestPath(id), SELF_TEST_FORMAT)).save(test);
          return { result: test.result };
        } finally {
          testing = false;
        }
      },
    }),
  ];
}
