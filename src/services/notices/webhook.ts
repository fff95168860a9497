/** One POST for each notice. A redirect is a failure: the notice goes only where the settings say. */
import { createHmac } from "node:crypto";
import { request as plainRequest } from "node:http";
import { request as secureRequest } from "node:https";
import { wrapped } from "../../core/base/ascii.js";
import { minutes } from "../../core/base/time.js";
import type { WebhookSettings } from "../../core/settings/notices.js";
import { ANSWER_TIME, type Channel, type ChannelContext, firstOf, Refusal } from "./channel.js";
import { bodyOf, entryJson, envelope, happeningOf, isTopical, testJson, testWords, titleOf } from "./words.js";

const DISCORD_CHARACTERS = 2000;
/** These blame the body. Any other failure is the server's or the settings', and may pass. */
const REFUSING_STATUSES = [400, 413, 422];

/** In a chat, outside text must not become a link or call everyone. */
function bodiesOf(format: WebhookSettings["format"], json: string, words: string): string[] {
  switch (format) {
    case "json":
      return [json];
    case "text":
      return [words];
    case "slack": {
      const text = words.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
      return [JSON.stringify({ text, mrkdwn: false })];
    }
    case "discord":
      return wrapped(words.replace(/[\\*_~`|[\]]/g, "\\$&"), DISCORD_CHARACTERS).map((content) =>
        JSON.stringify({ content, allowed_mentions: { parse: [] } }),
      );
  }
}

export function openWebhook(settings: WebhookSettings, context: ChannelContext): Channel {
  const { format, signingKey } = settings;
  const combines = format !== "json";
  const url = new URL(settings.url);

  function post(body: string): Promise<void> {
    const headers = {
      "Content-Type": format === "text" ? "text/plain; charset=utf-8" : "application/json",
      "Content-Length": Buffer.byteLength(body),
      "User-Agent": `tocsin/${context.status().version}`,
      ...(signingKey && {
        "X-Tocsin-Signature": `sha256=${createHmac("sha256", signingKey).update(body).digest("hex")}`,
      }),
    };
    const options = {
      method: "POST",
      headers,
      ca: context.authorities,
      agent: false,
      signal: AbortSignal.timeout(ANSWER_TIME),
    };
    return new Promise((resolve, reject) => {
      const request = (url.protocol === "https:" ? secureRequest : plainRequest)(url, options, (response) => {
        const { statusCode = 0, statusMessage } = response;
        const words = `${url.host} answered ${statusCode} ${statusMessage}`;
        response.destroy();
        if (statusCode >= 200 && statusCode < 300) resolve();
        else reject(REFUSING_STATUSES.includes(statusCode) ? new Refusal(words) : new Error(words));
      });
      request.on("error", (error) =>
        reject(error.name === "AbortError" ? new Error(`${url.host} did not answer`) : error),
      );
      request.end(body);
    });
  }

  async function call(json: string, words: string): Promise<void> {
    for (const body of bodiesOf(format, json, words)) await post(body);
  }

  const sendReport: Channel["sendReport"] = async (report) => {
    const { weeklyReportSubject, weeklyReportText } = await import("../../reports/weekly/text.js");
    const text = weeklyReportText(report);
    const about = envelope(
      "weekly-report",
      report.madeAt,
      weeklyReportSubject(report),
      context.subject(report.station),
    );
    await call(JSON.stringify({ ...about, week: report.week, missing: report.missing.length, text }), text);
  };

  return {
    batchOf: combines ? happeningOf : firstOf(1),
    combines,
    longestWait: minutes(5),
    wants: (entry) => isTopical(entry, settings),
    send(happening) {
      const { subject } = context;
      return call(entryJson(happening[0], subject), `${titleOf(happening, subject)}\n${bodyOf(happening, subject)}`);
    },
    sendReport: settings.weeklyReport ? sendReport : undefined,
    async test() {
      await call(testJson(context.status()), testWords(context.status()));
      return `${url.host} took the test.`;
    },
    close: async () => {},
  };
}
